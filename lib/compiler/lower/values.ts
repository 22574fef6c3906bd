// What a JavaScript expression stands for during translation. Only scalars and arrays exist when the kernel runs.
import type { Function as FunctionNode } from 'acorn';

import { quoteAll } from '../../support/errors.js';
import type { StructLayout } from '../../support/struct-layout.js';
import { sentinels } from '../helpers/numbers.js';
import { type Expression, type Variable, literal, variable } from '../ir/nodes.js';
import type { Type } from '../ir/types.js';
import type { IndexCheck } from '../signature.js';
import { type Source, refuse } from '../source.js';
import { type ScalarType, representationOf, typeOfConstant } from './types.js';

export interface Scalar {
  readonly kind: 'scalar';
  readonly type: ScalarType;
  /** An integer's may be wider than its range needs, and a rounded single's is still a float. */
  readonly code: Expression;
  /** Set if it is one integer divided by another, so that it can be rounded exactly. */
  readonly quotient?: readonly [Scalar, Scalar];
  /** Set if it is a work-item's id plus a constant. */
  readonly position?: Pick<IndexCheck, 'id' | 'dimension' | 'shift'> | undefined;
  /** Set for an integer that stands for a whole float: that float, which is saved, and is right where it is huge. */
  readonly asFloat?: Expression;
  /** Set if it may be `undefined`. Its type and code are then what arithmetic makes of that. */
  readonly optional?: Optional | undefined;
}

export interface Optional {
  readonly isPresent: Scalar;
  /** A narrower form of the value, for where it is present. */
  readonly present?: Scalar | undefined;
}

/** How an array's elements are read and written. */
export interface Element {
  readonly name: string;
  readonly type: ScalarType;
  /** Set for a struct, which has no use for the other two. */
  readonly layout?: StructLayout;
  /** What to store for a value. */
  encode(value: Scalar): Expression;
}

/** An array in memory, or a row of one. With no extents it is one struct. */
export interface View {
  readonly kind: 'view';
  readonly element: Element;
  readonly pointer: Expression;
  /** The array's number among the names for bounds errors. */
  readonly id: Scalar;
  /** False for a row whose checked index is out of bounds. */
  readonly isValid: Scalar;
  readonly offset: Scalar;
  readonly extents: readonly Scalar[];
  /** For each dimension but the last. */
  readonly strides: readonly Scalar[];
  readonly isReadOnly: boolean;
  /** The captures that it may be; none for the kernel's own arrays. */
  readonly captures: readonly number[];
  /** How many dimensions have been indexed. */
  readonly axis: number;
}

/** An array literal. Each element is a variable with a type of its own. */
export interface Tuple {
  readonly kind: 'tuple';
  readonly slots: readonly Slot[];
  /** The tuple was copied where paths meet, so a change would not reach the other copy. */
  isFrozen: boolean;
  /** Set for a vector of a struct that was captured by value. */
  readonly field?: string;
  /** The join that made this tuple as a copy. */
  readonly madeBy?: object;
}

/** The row of a nested array literal that an index picks when the kernel runs. */
export interface PickedRow {
  readonly kind: 'row';
  readonly index: Expression;
  /** All rows have one length. */
  readonly rows: readonly (Tuple | PickedRow)[];
  /** Set if it may be `undefined`. */
  readonly isPresent?: Expression;
}

export type ArrayValue = View | Tuple | PickedRow;

export interface Closure {
  readonly kind: 'closure';
  readonly node: FunctionNode;
  readonly source: Source;
  readonly scope: Scope | undefined;
  readonly identity?: Value | undefined;
}

export interface Builtin {
  readonly kind: 'builtin';
  readonly name: string;
  readonly call?: (args: readonly Value[]) => Value;
  readonly construct?: (args: readonly Value[]) => Value;
  readonly members?: Readonly<Record<string, () => Value>>;
}

/** A string, which only a built-in can take. */
export interface Text {
  readonly kind: 'text';
  readonly parts: readonly (string | Value)[];
}

/** `undefined`, or what cannot be known. It is refused when it is used. */
export interface Nothing {
  readonly kind: 'nothing';
  /** Set unless the value is certainly `undefined`: why the paths that lead here have no value in common. */
  readonly conflict?: { readonly problem: string; readonly remedy: string };
}

export type Value = Scalar | ArrayValue | Closure | Builtin | Text | Nothing;

export const nothing: Nothing = { kind: 'nothing' };

export const isArray = (value: Value): value is ArrayValue =>
  (value.kind === 'view' && value.extents.length > 0) || value.kind === 'tuple' || value.kind === 'row';

export const isAbsent = (value: Value | undefined): boolean => value === undefined || value === nothing;

/** A JavaScript variable or a tuple's element. It has a C variable for each representation that it takes. */
export class Slot {
  #variables: Map<Type, Variable> | undefined;
  #presence: Variable | undefined;

  constructor(
    readonly name: string,
    /** The slot is assigned only once. */
    readonly isFixed: boolean,
    /** The same each time that its declaration is lowered for one call. */
    readonly key?: string,
    readonly isConst = false,
  ) {}

  /** Where paths meet, it says whether the slot holds a value. */
  get presence(): Variable {
    return (this.#presence ??= variable(`has_${this.name}`, 'bool', false));
  }

  variableFor(type: Type): Variable {
    let known = this.#variables?.get(type);
    if (!known) (this.#variables ??= new Map()).set(type, (known = variable(this.name, type, this.isFixed)));
    return known;
  }
}

export interface Scope {
  readonly slots: Map<string, Slot>;
  readonly parent: Scope | undefined;
}

/** What each slot holds at one point of the kernel. */
export type Environment = Map<Slot, Value>;

export function scalar(type: ScalarType, code: Expression): Scalar {
  return { kind: 'scalar', type, code };
}

export function sentinelFor(value: number): bigint {
  return Number.isNaN(value) ? sentinels.nan : value > 0 ? sentinels.infinity : sentinels.minusInfinity;
}

/** A fraction is a double here, and takes the device's precision when it is used. */
export function constant(value: number | bigint | boolean): Scalar {
  const type = typeOfConstant(value);
  if (typeof value === 'bigint')
    return scalar(
      type,
      literal(representationOf(type, true), BigInt[value < 2n ** 63n ? 'asIntN' : 'asUintN'](64, value)),
    );
  const isSentinel = type.kind === 'integer' && type.mayBeNonFinite;
  return scalar(
    type,
    literal(representationOf(type, true), isSentinel ? sentinelFor(value as number) : value),
  );
}

export function builtin(name: string, call: NonNullable<Builtin['call']>): Builtin {
  return { kind: 'builtin', name, call };
}

export function describeValue(value: Value): string {
  switch (value.kind) {
    case 'scalar':
      return value.type.kind === 'boolean' || value.type.kind === 'bigint'
        ? `a ${value.type.kind}`
        : 'a number';
    case 'view':
      if (value.extents.length === 0) return 'a struct';
      return value.axis > 0 ? 'a row of an array' : 'an array';
    case 'tuple':
    case 'row':
      return 'an array';
    case 'closure':
      return 'a function';
    case 'builtin':
      return value.name;
    case 'text':
      return 'a string';
    case 'nothing':
      return 'undefined';
  }
}

function remedyFor(value: Value): string {
  if (value.kind === 'view' && value.extents.length === 0) return 'Use one of its fields';
  if (value.kind === 'tuple')
    return 'Take its elements. In two dimensions, a kernel starts with ([y, x], …) =>';
  if (isArray(value)) return 'Index each of its dimensions, as in m[r][c]';
  if (value.kind === 'nothing') return 'Give it a value first';
  if (value.kind === 'builtin' && value.name === 'a reduction') return 'Give it values with combine(value)';
  if (value.kind === 'builtin' && value.members) return `Use one of ${quoteAll(Object.keys(value.members))}`;
  return 'A kernel computes with numbers, bigints and booleans';
}

export function expected(what: string, value: Value | undefined = nothing): never {
  if (value.kind === 'nothing' && value.conflict) refuse(value.conflict.problem, value.conflict.remedy);
  refuse(`This needs ${what}, but gets ${describeValue(value)}`, remedyFor(value));
}

export function scalarOf(value: Value | undefined): Scalar {
  return value?.kind === 'scalar' ? value : expected('a number', value);
}

/** A constant integer from 0 to `most`. */
export function countOf(value: Value | undefined, most: number, subject: string): number {
  const known = value?.kind === 'scalar' ? value.type.constant : undefined;
  if (typeof known === 'number' && Number.isInteger(known) && known >= 0 && known <= most) return known;
  refuse(
    `${subject} must be a constant from 0 to ${most}`,
    'Write it in the kernel, since a captured number can change',
  );
}

export function partsOf({ id, isValid, offset, extents, strides }: View): Scalar[] {
  return [id, isValid, offset, ...extents, ...strides];
}

export function withParts(view: View, pointer: Expression, parts: readonly Scalar[]): View {
  const [id, isValid, offset, ...rest] = parts as [Scalar, Scalar, Scalar, ...Scalar[]];
  const dimensions = view.extents.length;
  return {
    ...view,
    pointer,
    id,
    isValid,
    offset,
    extents: rest.slice(0, dimensions),
    strides: rest.slice(dimensions),
  };
}

// What a JavaScript expression stands for during translation. Only scalars and arrays exist when the kernel runs.
import type { Class, Function as FunctionNode } from 'acorn';

import type { StructLayout } from '../../support/struct-layout.js';
import { sentinels } from '../helpers/numbers.js';
import { type Expression, type Variable, literal, variable } from '../ir/nodes.js';
import type { Type } from '../ir/types.js';
import type { IndexCheck } from '../signature.js';
import type { Source } from '../source.js';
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
  /** Set for a length that has a constant bound once the kernel is built for the values of these. */
  readonly boundBy?: readonly Expression[] | undefined;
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
  /** The same for views that are one object in JavaScript. Undefined where that is not known. */
  readonly identity?: ViewIdentity | undefined;
  /** The view is a subarray, so its indices are not its capture's. */
  readonly isPart?: boolean | undefined;
  /** The view is one vector, whose lanes have names too. */
  readonly isVector?: boolean | undefined;
  /** Set for a typed array that the kernel makes: when and where that happens. */
  readonly allocation?: { readonly serial: number; readonly site: string } | undefined;
}

export interface ViewIdentity {
  readonly capture?: number;
}

/** An ordinary array that the kernel makes. Each element is a variable with a type of its own. */
export interface Tuple {
  readonly kind: 'tuple';
  readonly serial: number;
  /** As many as it has on any path. On one path, those past its length may hold nothing. */
  readonly slots: Slot[];
  readonly length: Slot;
  /** Set if it stands for a typed array. */
  readonly element?: Element | undefined;
  /** Set if it cannot be changed: why not. */
  frozenBecause?: string | undefined;
  /** Set for a vector of a struct that was captured by value. */
  readonly field?: string;
  /** A store at a loop's counter has made it longer. */
  hasGrown?: boolean | undefined;
  /** The kernel tests its elements for being there, so it expects to store past its end too. */
  isSparse?: boolean | undefined;
}

/** An object that the kernel makes. Each field is a variable. */
export interface Instance {
  readonly kind: 'object';
  /** Those that it has on any path. */
  readonly fields: Map<string, Slot>;
  /** Its class or constructor. */
  readonly maker: Closure | undefined;
  /** On some path, its fields were made in another order than that of `fields`. */
  isReordered?: boolean;
  /** The loop in which it last got a new field. */
  filledIn?: readonly string[];
  frozenBecause?: string | undefined;
}

/** What has an identity, and contents that the environment holds. */
export type Heap = Tuple | Instance;

/** An object or an ordinary array from outside the kernel. */
export interface Outside {
  readonly kind: 'outside';
  readonly capture: number;
  /** Set if the capture is a table's column: which of its values this is. */
  readonly row: Scalar | undefined;
  readonly isArray: boolean;
  /** Set for a dynamic parameter, to one of `dynamicKinds`. */
  readonly dynamicKind?: string;
}

/** One of several values, by the path that the kernel has taken. */
export interface Union {
  readonly kind: 'union';
  /** The index of the option. */
  readonly tag: Scalar;
  /** None is a union, and all their code is variables and literals. */
  readonly options: readonly Value[];
  /** The indices that tests have not ruled out. */
  readonly possible: readonly number[];
  /** The device's, which decides the type that a number has among the options. */
  readonly hasDouble: boolean;
}

/** A function or a class. */
export interface Closure {
  readonly kind: 'closure';
  readonly node: FunctionNode | Class;
  readonly source: Source;
  readonly scope: Scope | undefined;
  /** The function from outside that this is or lies in, and whose variables it sees. The library's own have none. */
  readonly outside?: Outside | undefined;
  /** For a constructor or a method that is taken from a class's text: the class. */
  readonly home?: Closure | undefined;
  /** What a class in the kernel extends. */
  readonly parent?: Value | undefined;
  readonly identity?: Value | undefined;
  /** For a function of the library's own: its loops are written out. */
  readonly unrolls?: boolean;
}

/** A property's getter and setter. Only a field holds one. */
export interface Accessor {
  readonly kind: 'accessor';
  readonly get: Value | undefined;
  readonly set: Value | undefined;
}

/** Something that can be read and assigned to. */
export interface Reference {
  read(): Value;
  write(value: Value): void;
}

export interface Builtin {
  readonly kind: 'builtin';
  readonly name: string;
  /** Set if it holds nothing of the path that made it. Two with one key are the same. */
  readonly key?: string | undefined;
  readonly call?: (args: readonly Value[], self: Value) => Value;
  readonly construct?: (args: readonly Value[]) => Value;
  readonly members?: Readonly<Record<string, () => Value>>;
  /** Set if it can be indexed, although it is no array. */
  readonly elementAt?: (index: Value) => Reference;
  /** Set with `elementAt`: an element whose index is never reported, and whether it is there. */
  readonly probe?: (index: Value) => { readonly element: Value; readonly isInside: Expression };
  /** Set for what `keys()`, `values()` and `entries()` give. */
  readonly sequence?: {
    readonly array: Value;
    readonly of: 'keys' | 'values' | 'entries';
    readonly use?: () => void;
  };
}

/** A string or a symbol. Only `console.log` can take one that has values among its parts. */
export interface Text {
  readonly kind: 'text';
  readonly parts: readonly (string | Value)[];
  readonly isSymbol?: boolean;
}

/** A read in one call of its function. */
export interface ReadSite {
  readonly callKey: number;
  readonly source: Source;
  /** Where its text ends. */
  readonly end: number;
}

/** `undefined`, `null`, or what cannot be known. */
export interface Nothing {
  readonly kind: 'nothing';
  readonly isNull?: boolean;
  /** What a hole or a field that is not there holds. Reading it gives `undefined`. */
  readonly isMissing?: boolean;
  /** What the user wrote to get it, for a message. */
  readonly origin?: string;
  /** Set for what a read would give past its array's edge, while the kernel is not known to test for that. */
  readonly untestedRead?: ReadSite;
  /** Set if the paths that lead here have no value in common. It is called when the value is used. */
  readonly conflict?: () => never;
}

export type Value = Scalar | View | Heap | Outside | Union | Closure | Accessor | Builtin | Text | Nothing;

export const nothing: Nothing = { kind: 'nothing' };
export const nullValue: Nothing = { kind: 'nothing', isNull: true };
export const missing: Nothing = { kind: 'nothing', isMissing: true };

export const isHeap = (value: Value): value is Heap => value.kind === 'tuple' || value.kind === 'object';

export const isConflict = (value: Value | undefined): boolean =>
  value?.kind === 'nothing' && value.conflict !== undefined;

/** Certainly `undefined` or `null`. */
export const isNullish = (value: Value): boolean => value.kind === 'nothing' && !value.conflict;

/** Left out, or certainly `undefined`. */
export const isAbsent = (value: Value | undefined): boolean =>
  value === undefined || (value.kind === 'nothing' && !value.conflict && !value.isNull);

/** What a value may be on the path that is being lowered. */
export function optionsOf(value: Value): Value[] {
  return value.kind === 'union' ? value.possible.map((index) => value.options[index] as Value) : [value];
}

/** The only option that is left, if there is just one. */
export function simplest(value: Value): Value {
  return value.kind === 'union' && value.possible.length === 1
    ? (value.options[value.possible[0] as number] as Value)
    : value;
}

/** Without what a read gives past the edge, which a kernel that does not test for it never sees. */
export function withinEdges(value: Value): Value {
  if (value.kind !== 'union') return value;
  const possible = value.possible.filter((index) => !(value.options[index] as Nothing).untestedRead);
  return simplest(
    possible.length === 0 || possible.length === value.possible.length ? value : { ...value, possible },
  );
}

/** An array on every path where it is anything. */
export function isArray(value: Value): boolean {
  if (value.kind === 'union')
    return (
      optionsOf(value).some(isArray) && optionsOf(value).every((each) => isArray(each) || isNullish(each))
    );
  if (value.kind === 'view') return value.extents.length > 0;
  return value.kind === 'tuple' || (value.kind === 'outside' && value.isArray);
}

export const text = (string: string): Text => ({ kind: 'text', parts: [string] });

/** Undefined unless it is a string that is known at translation. */
export function stringOf(value: Value | undefined): string | undefined {
  if (value?.kind !== 'text' || value.isSymbol) return undefined;
  return value.parts.every((part) => typeof part === 'string') ? value.parts.join('') : undefined;
}

let lastSerial = 0;

/** Tells what was made before a loop from what is made in it. */
export const nextSerial = (): number => ++lastSerial;

/** A JavaScript variable, a field or an element. It has a C variable for each representation that it takes. */
export class Slot {
  /** A variable keeps its value alive until its scope ends. A field or an element lives as long as its owner. */
  role: 'variable' | 'ended' | 'field' | 'element' = 'variable';
  /** Set for an array's length. */
  tuple: Tuple | undefined;
  #variables: Map<Type, Variable> | undefined;
  #parts: Map<string, Slot> | undefined;

  constructor(
    readonly name: string,
    /** The slot is assigned only once. */
    readonly isFixed: boolean,
    /** The same each time that its declaration is lowered for one call. */
    readonly key?: string,
    readonly isConst = false,
  ) {}

  static within(role: 'field' | 'element', name: string, key?: string): Slot {
    const slot = new Slot(name, false, key);
    slot.role = role;
    return slot;
  }

  /** Holds a piece of its value after a join: a union's tag or one of its options, or a table's row. */
  part(name: string): Slot {
    let part = this.isFixed ? undefined : this.#parts?.get(name);
    if (!part)
      (this.#parts ??= new Map()).set(
        name,
        (part = new Slot(
          /^\d/.test(name) ? this.name : `${this.name}_${name}`,
          false,
          this.key && `${this.key}|${name}`,
        )),
      );
    return part;
  }

  variableFor(type: Type): Variable {
    let known = this.#variables?.get(type);
    if (!known) (this.#variables ??= new Map()).set(type, (known = variable(this.name, type, this.isFixed)));
    return known;
  }
}

export function emptyTuple(traits: Partial<Tuple> = {}, key?: string): Tuple {
  const length = Slot.within('element', 'length', key);
  return (length.tuple = { ...traits, kind: 'tuple', serial: nextSerial(), slots: [], length });
}

export class Scope {
  readonly slots = new Map<string, Slot>();
  readonly serial = nextSerial();

  constructor(readonly parent: Scope | undefined) {}

  /** From here on, only a closure keeps its variables alive. */
  end(): void {
    for (const slot of this.slots.values()) slot.role = 'ended';
  }
}

/** What each slot holds at one point of the kernel. */
export type Environment = Map<Slot, Value>;

export const contentOf = (environment: Environment, slot: Slot): Value | undefined =>
  environment.get(slot) ?? (slot.role === 'field' ? missing : undefined);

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

/** Undefined unless the function or class itself is from outside the kernel, and does not just lie in one that is. */
export const outsideOf = ({ node, source, outside }: Closure): Outside | undefined =>
  node === source.root ? outside : undefined;

// What each value from outside a kernel stands for in it.
import { deviceFunctionNames, groupFunctionNames } from '../../support/device-names.js';
import { atomicRef } from '../builtins/atomics.js';
import { atomicFence } from '../builtins/fences.js';
import { Exchange } from '../builtins/exchange.js';
import { GroupFunctions } from '../builtins/groups.js';
import { type Expression, binary, cast } from '../ir/nodes.js';
import type { Context, OutsideAccess } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { closureOf } from '../lower/lowering.js';
import { int32, integer } from '../lower/types.js';
import {
  type Accessor,
  type Builtin,
  type Nothing,
  type Outside,
  type Scalar,
  type Value,
  builtin,
  constant,
  isNullish,
  missing,
  nullValue,
  scalar,
  text,
} from '../lower/values.js';
import type { Parameters } from '../parameters.js';
import type { Question } from '../questions.js';
import { type CaptureType, partNames } from '../signature.js';
import { Refusal, type Source, isNativeText, parseFunction, refuse } from '../source.js';
import type { Step, Surroundings } from '../surroundings.js';
import { OutsideMemory } from './memory.js';
import { nativeFunction, pathOf, refuseWithoutScopes } from './names.js';
import { OutsideNumbers } from './numbers.js';

const absences: Record<string, Nothing> = { null: nullValue, missing };

export class Captures implements OutsideAccess {
  readonly exchange: Exchange;
  /** Set for each reduction before the kernel is lowered. */
  readonly reducers = new Map<number, Value>();
  readonly #values = new Map<number, Value>();
  readonly #numbers: OutsideNumbers;
  readonly #memory: OutsideMemory;

  constructor(
    private readonly context: Context,
    parameters: Parameters,
    private readonly surroundings: Surroundings,
  ) {
    this.exchange = new Exchange(context, (type, axis) =>
      parameters.get('scratch', 'scratch', type, { space: 'local', axis }),
    );
    this.#numbers = new OutsideNumbers(context, parameters, surroundings);
    this.#memory = new OutsideMemory(context, parameters, this.#numbers);
  }

  /** The indices of a capture's parts, or with -1 of the capture list's entries, by name. */
  partsOf(parent: number): Map<string, number> {
    return new Map(
      this.context.signature.captures.flatMap((each, index) =>
        each.parent === parent && each.step === undefined ? [[each.name, index]] : [],
      ),
    );
  }

  /** The object that a kernel or a factory takes. */
  objectFor(parent: number): Builtin {
    const members = Array.from(
      this.partsOf(parent),
      ([name, index]) => [name, () => this.valueOf(index)] as const,
    );
    return {
      kind: 'builtin',
      name: 'the capture list',
      members: Object.fromEntries(members.filter(([name]) => !name.startsWith('#'))),
    };
  }

  /** `row` matters only for a column. */
  valueOf(index: number, row?: Scalar): Value {
    const type = this.#typeOf(index);
    if (type.kind === 'alias') return this.valueOf(Number(type.detail));
    // What a factory returns may refer to variables, which exist only on the path that called it.
    if (type.isColumn || type.kind === 'factory' || type.kind === 'vector')
      return this.#make(index, type, type.isColumn ? row : undefined);
    let value = this.reducers.get(index) ?? this.#values.get(index);
    if (!value) this.#values.set(index, (value = this.#make(index, type, undefined)));
    return value;
  }

  variable(owner: Outside, name: string): Value | undefined {
    if (!this.surroundings.canReadScopes) refuseWithoutScopes(this.context, name);
    const value = this.follow(owner, 'variable', name);
    return value === missing ? undefined : value;
  }

  shadows({ capture }: Outside, name: string): boolean {
    return this.surroundings.shadows(capture, name);
  }

  isNamer({ capture }: Outside, name: string): boolean {
    return this.surroundings.isNamer(capture, name);
  }

  follow({ capture, row }: Outside, step: Step, key = ''): Value {
    return this.valueOf(this.surroundings.follow(capture, step, key), row);
  }

  keysOf({ capture }: Outside, withInherited = false): string[] {
    return this.#factOf(capture, 'keys', withInherited ? 'inherited' : '') as string[];
  }

  elementOf(array: Outside, index: Expression): Value {
    const column = this.surroundings.follow(array.capture, 'elements', '');
    const start = array.row && scalarOf(this.follow(array, 'start'));
    const row = scalar(
      integer(0, int32.high),
      start ? binary('+', cast('int', start.code), cast('int', index)) : cast('int', index),
    );
    return this.valueOf(
      column,
      /^(number|bigint|boolean)$/.test(this.#typeOf(column).kind) ? row : this.context.flow.save(row, 'row'),
    );
  }

  overlap(capture: number, other: number): boolean {
    return this.#factOf(capture, 'overlaps', `${other}`) === true;
  }

  hasHoles({ capture }: Outside): boolean {
    return this.#factOf(capture, 'holes', '') === true;
  }

  classOf({ capture }: Outside): string {
    return this.#typeOf(capture).detail;
  }

  nameOf(capture: number): string {
    return pathOf(this.context.signature.captures, capture);
  }

  isCaptured(code: Expression): boolean {
    return this.#numbers.isCaptured(code);
  }

  questionFor(test: Expression): Question | undefined {
    return this.#numbers.questionFor(test);
  }

  answer(question: Question): boolean {
    return this.#factOf(-1, 'answer', JSON.stringify(question)) === true;
  }

  fix(codes: readonly Expression[]): void {
    this.#numbers.fix(codes);
  }

  #typeOf(index: number): CaptureType {
    return this.context.signature.captures[index] as CaptureType;
  }

  #factOf(capture: number, step: Step, key: string): unknown {
    const index = this.surroundings.follow(capture, step, key);
    const { kind, detail } = this.#typeOf(index);
    return kind === 'fact' ? JSON.parse(detail) : this.#refuseUnusable(index);
  }

  #refuseUnusable(index: number): never {
    const refusal = new Refusal(`'${this.nameOf(index)}' ${this.#typeOf(index).detail}.`);
    throw Object.assign(refusal, this.surroundings.causeOf(index));
  }

  #make(capture: number, type: CaptureType, row: Scalar | undefined): Value {
    const { kind, detail } = type;
    switch (kind) {
      case 'number':
      case 'bigint':
      case 'boolean':
        return this.#numbers.valueOf(capture, row);
      case 'global':
      case 'local':
        return this.#memory.array(capture, this.nameOf(capture));
      case 'image':
        return this.#memory.image(
          capture,
          this.nameOf(capture),
          this.partsOf(capture).get(partNames.sampler),
        );
      case 'struct':
        return { ...this.objectFor(capture), name: 'a struct' };
      case 'vector':
        return this.#vector(capture, type.name);
      case 'builtin':
        return this.#builtin(detail);
      case 'object':
        return { kind: 'outside', capture, row, isArray: false, dynamicKind: detail };
      case 'table':
        return { kind: 'outside', capture, row, isArray: true };
      case 'text':
        return { ...text(detail), isSymbol: type.dimensions > 0 };
      case 'absent':
        return absences[detail] ?? { kind: 'nothing', origin: `'${this.nameOf(capture)}'` };
      case 'fact':
        return constant(JSON.parse(detail) as number | boolean);
      case 'accessor':
        return this.#accessor({ kind: 'outside', capture, row, isArray: false });
      case 'mixed':
        return this.#union({ kind: 'outside', capture, row, isArray: false }, Number(detail));
      case 'reduction':
        // The reductions are set up before the kernel is lowered, and this one has only now been found.
        this.context.flow.revisions.require('reduction', [`${capture}`]);
        return refuse("A reduction's operator cannot use a reduction", 'Combine the values in the kernel');
      case 'function':
      case 'factory':
        return this.#function(capture, type, row);
      default:
        return this.#refuseUnusable(capture);
    }
  }

  /** A tuple's slots belong to the path that made it, so each use gets its own. */
  #vector(capture: number, field: string): Value {
    const lanes = Array.from(this.partsOf(capture).values(), (lane) => this.valueOf(lane));
    return this.context.flow.tupleOf(lanes, 'element', {
      frozenBecause: 'This is part of a struct that was captured by value',
      field,
    });
  }

  #accessor(descriptor: Outside): Accessor {
    const [get, set] = ['get', 'set']
      .map((part) => this.follow(descriptor, 'property', part))
      .map((each) => (isNullish(each) ? undefined : each));
    return { kind: 'accessor', get, set };
  }

  #union(column: Outside, count: number): Value {
    const { flow } = this.context;
    const options = Array.from({ length: count }, (_, variant) =>
      this.follow(column, 'variant', `${variant}`),
    );
    const tag = scalar(integer(0, count - 1), scalarOf(this.follow(column, 'tag')).code);
    return flow.save<Value>({
      kind: 'union',
      tag,
      options,
      possible: [...options.keys()],
      hasDouble: flow.hasDouble,
    });
  }

  #function(capture: number, { kind, detail }: CaptureType, row: Scalar | undefined): Value {
    const name = this.nameOf(capture);
    if (isNativeText(detail)) return nativeFunction(name);
    const { sources } = this.context.flow.revisions;
    if (!sources.has(capture)) sources.set(capture, parseFunction(detail, `helper '${name}'`, capture));
    const closure = closureOf(sources.get(capture) as Source, {
      kind: 'outside',
      capture,
      row,
      isArray: false,
    });
    const made = kind === 'factory' ? this.context.call(closure, [this.objectFor(capture)]) : closure;
    if (made.kind !== 'closure')
      refuse(
        `The factory of '${name}' returns no function`,
        'Write deviceFunction({ f }, ({ f }) => (x) => f(x))',
      );
    const identity = this.partsOf(capture).get(partNames.identity);
    return identity === undefined ? made : { ...made, identity: this.valueOf(identity) };
  }

  #builtin(path: string): Value {
    const { context } = this;
    if (path === 'atomicRef') return { ...builtin(path, (args) => atomicRef(context, args)), key: path };
    if (path === 'atomicFence') return { ...builtin(path, (args) => atomicFence(context, args)), key: path };
    if (groupFunctionNames.some((name) => name === path))
      return { ...new GroupFunctions(context, this.exchange).named(path), key: path };
    if (path !== 'sycl') return context.global(path) ?? nativeFunction(path);
    const members = deviceFunctionNames.map((name) => [name, () => this.#builtin(name)] as const);
    return {
      kind: 'builtin',
      name: path,
      key: path,
      members: { ...Object.fromEntries(members), math: () => this.#builtin('sycl.math') },
    };
  }
}

// What each entry of a capture list stands for in the kernel.
import { deviceFunctionNames } from '../support/device-names.js';
import { math } from '../support/math.js';
import { atomicFence, atomicRef } from './builtins/atomics.js';
import { Exchange } from './builtins/exchange.js';
import { GroupFunctions } from './builtins/groups.js';
import { type ImageParts, imageObject } from './builtins/images.js';
import { largestRange } from './builtins/items.js';
import { mathFunction, syclMath } from './builtins/math.js';
import { binary, literal } from './ir/nodes.js';
import type { ValueType } from './ir/types.js';
import type { Context } from './lower/context.js';
import { elementOf, storageTypes } from './lower/elements.js';
import { closureOf } from './lower/lowering.js';
import { structElement } from './lower/structs.js';
import {
  type ScalarType,
  booleanType,
  int32,
  int32Type,
  integer,
  largestExact,
  representationOf,
} from './lower/types.js';
import {
  type Builtin,
  type Scalar,
  type Value,
  type View,
  builtin,
  constant,
  scalar,
} from './lower/values.js';
import { arrayId } from './lower/views.js';
import type { Parameters } from './parameters.js';
import { type CaptureType, type ParameterPlan, partNames } from './signature.js';
import { parseFunction, refuse } from './source.js';

/** By `numberWidths`. */
const numberTypes: readonly ScalarType[] = [
  integer(1, int32.high),
  int32Type,
  integer(-largestExact, largestExact),
  { kind: 'plain', isIntegral: false },
];

const alignedTypes: Record<number, ValueType> = { 1: 'uchar', 2: 'ushort', 4: 'uint' };

export class Captures {
  readonly exchange: Exchange;
  /** Set for each reduction before the kernel is lowered. */
  readonly reducers = new Map<number, Value>();
  readonly #values = new Map<number, Value>();
  readonly #closures = new Map<number, Value>();

  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
  ) {
    this.exchange = new Exchange(context, (type, axis) =>
      parameters.get('scratch', 'scratch', type, { space: 'local', axis }),
    );
  }

  /** The indices of a capture's parts, or with -1 of the kernel's own, by name. */
  partsOf(parent: number): Map<string, number> {
    return new Map(
      this.context.signature.captures.flatMap((each, index) =>
        each.parent === parent ? [[each.name, index]] : [],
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

  valueOf(index: number): Value {
    const type = this.context.signature.captures[index] as CaptureType;
    // What a factory returns may refer to variables, which exist only on the path that called it.
    if (type.kind === 'factory') return this.#function(index, type);
    if (type.kind === 'vector') return this.#vector(index, type.name);
    let value = this.reducers.get(index) ?? this.#values.get(index);
    if (!value) this.#values.set(index, (value = this.#make(index, type)));
    return value;
  }

  #make(capture: number, type: CaptureType): Value {
    const { name, kind, detail, width } = type;
    const passed = (held: ScalarType): Scalar =>
      scalar(
        held,
        this.parameters.get(name, 'value', representationOf(held, this.context.flow.hasDouble), { capture }),
      );
    switch (kind) {
      case 'number':
        return passed({ ...(numberTypes[width] as ScalarType), isLarge: detail === 'large' });
      case 'bigint':
        return passed({ kind, isUnsigned: detail === 'unsigned' });
      case 'boolean':
        return scalar(booleanType, binary('!=', passed(int32Type).code, literal('int', 0)));
      case 'global':
      case 'local':
        return this.#array(capture, type, kind);
      case 'struct':
        return { ...this.objectFor(capture), name: 'a struct' };
      case 'image':
        return this.#image(capture, type);
      case 'builtin':
        return this.#builtin(detail);
      default:
        return this.#function(capture, type);
    }
  }

  /** A tuple's slots belong to the path that made it, so each use gets its own. */
  #vector(capture: number, field: string): Value {
    const lanes = Array.from(this.partsOf(capture).values(), (lane) => this.valueOf(lane));
    return { ...this.context.flow.tupleOf(lanes), isFrozen: true, field };
  }

  #size(capture: number, source: ParameterPlan['source'], axis: number): Scalar {
    const { name } = this.context.signature.captures[capture] as CaptureType;
    const range = integer(0, largestRange(this.context));
    return scalar(
      range,
      this.parameters.get(`${name}_${source}`, source, representationOf(range, false), { capture, axis }),
    );
  }

  #image(capture: number, { name, detail, dimensions, isReadOnly }: CaptureType): Value {
    const sampler = this.partsOf(capture).get(partNames.sampler);
    return imageObject(this.context, {
      name,
      capture,
      isReadOnly,
      channel: detail as ImageParts['channel'],
      image: this.parameters.handle(
        name,
        `${isReadOnly ? 'read' : 'write'}_only image${dimensions}d_t`,
        capture,
      ),
      sampler: sampler === undefined ? undefined : this.parameters.handle('sampler', 'sampler_t', sampler),
      size: Array.from({ length: dimensions }, (_, axis) => this.#size(capture, 'extent', axis)),
    });
  }

  #array(
    capture: number,
    { name, detail, dimensions, width, isReadOnly, layout }: CaptureType,
    space: 'global' | 'local',
  ): View {
    const { context, parameters } = this;
    const size = (source: ParameterPlan['source'], axis = 0): Scalar => this.#size(capture, source, axis);
    // A driver aligns local memory for the pointer's type, and no field is wider than a ulong.
    const storage = layout ? (alignedTypes[layout.alignment] ?? 'ulong') : (storageTypes[detail] ?? 'int');
    return {
      kind: 'view',
      element: layout ? structElement(layout) : elementOf(context.flow, detail),
      pointer: parameters.get(name, 'memory', storage, { space, capture }),
      id: arrayId(context, `'${name}'`),
      isValid: constant(true),
      offset: width > 0 ? size('offset') : constant(0),
      extents: Array.from({ length: dimensions }, (_, axis) => size('extent', axis)),
      strides: Array.from({ length: dimensions - 1 }, (_, axis) => size('stride', axis)),
      isReadOnly,
      captures: [capture],
      axis: 0,
    };
  }

  #function(index: number, { name, kind, detail }: CaptureType): Value {
    let closure = this.#closures.get(index);
    if (!closure)
      this.#closures.set(
        index,
        (closure = closureOf(parseFunction(detail, `helper '${name.replace('#', '')}'`))),
      );
    const made = kind === 'factory' ? this.context.call(closure, [this.objectFor(index)]) : closure;
    if (made.kind !== 'closure')
      refuse(
        `The factory of '${name}' returns no function`,
        'Write deviceFunction({ f }, ({ f }) => (x) => f(x))',
      );
    const identity = this.partsOf(index).get(partNames.identity);
    return identity === undefined ? made : { ...made, identity: this.valueOf(identity) };
  }

  #builtin(name: string): Value {
    const { context } = this;
    const [owner, member] = name.split('.') as [string, string?];
    if (member)
      return mathFunction(
        context,
        member,
        Reflect.get(owner === 'Math' ? Math : math, member) as () => number,
      );
    if (name === 'math') return syclMath(context);
    if (name === 'atomicRef') return builtin(name, (args) => atomicRef(context, args));
    if (name === 'atomicFence') return builtin(name, (args) => atomicFence(context, args));
    if (name !== 'sycl') return new GroupFunctions(context, this.exchange).named(name);
    const members = [...deviceFunctionNames, 'math'].map(
      (each) => [each, () => this.#builtin(each)] as const,
    );
    return { kind: 'builtin', name, members: Object.fromEntries(members) };
  }
}

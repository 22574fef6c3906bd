// The operation that runs a kernel on the host device: the user's own function, over JavaScript's own arrays.
import { type BytesOf, type FunctionOperation, type Memory, Span } from '../../backend/operations.js';
import { generatorFrom } from '../../compiler/generators.js';
import { ownArrayName, partNames } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import { productOf } from '../../support/sizes.js';
import type { StructArray } from '../../support/struct-array.js';
import { type HostArray, type TypedArray, isDetached } from '../../support/typed-arrays.js';
import { type Capture, type CapturedArray, strideOf, textOf } from '../jit/capture.js';
import { type Request, boundsError } from '../jit/request.js';
import type { Variant } from '../jit/variant.js';
import { combinerFor, finished, resume, runTogether } from './host-groups.js';
import { HostGroup, hostItem, pointAt } from './host-items.js';
import { recordsOf } from './host-structs.js';

type Callable = (...args: unknown[]) => unknown;

const generators = new WeakMap<Variant, Map<string, ReturnType<typeof generatorFrom>>>();

class HostRun {
  firstError: SyclError | undefined;
  /** The index of a read that is about to be made, and whose result the kernel tests. */
  #testedKey: string | undefined;
  readonly #conclusions: (() => void)[] = [];

  constructor(
    private readonly request: Request,
    private readonly bytesOf: BytesOf,
  ) {}

  /** The function itself, unless its work-items must be able to pause, or its own arrays must be checked. */
  callable(fn: unknown, subject: string): Callable {
    const { variant } = this.request;
    const { synchronizes, arrayNames, testedReads } = variant.translation;
    const checksOwnArrays =
      variant.signature.checksBounds && (arrayNames.includes(ownArrayName) || testedReads.size > 0);
    if (!synchronizes && !checksOwnArrays) return fn as Callable;
    const known = generators.get(variant) ?? new Map<string, ReturnType<typeof generatorFrom>>();
    const text = textOf(fn);
    if (!known.has(text))
      generators.set(variant, known.set(text, generatorFrom(text, subject, resume, testedReads)));
    const made = (array: TypedArray): object =>
      checksOwnArrays ? this.#checked(ownArrayName, array, () => 0) : array;
    const tested = (index: unknown): unknown => {
      this.#testedKey = String(index);
      return index;
    };
    return known.get(text)?.({ made, tested }) as Callable;
  }

  objectFor(parent: number): Record<string, unknown> {
    const entries = this.request.captures.flatMap((each, index) =>
      each.parent === parent ? [[each.name, this.#valueOf(each, index)]] : [],
    );
    return Object.fromEntries(entries) as Record<string, unknown>;
  }

  conclude(): void {
    for (const conclusion of this.#conclusions) conclusion();
    if (this.firstError) throw this.firstError;
  }

  #valueOf(capture: Capture, index: number): unknown {
    const { kind, value, array, name } = capture;
    if (array)
      return name === partNames.target
        ? this.#elements(array)
        : this.#rows(`'${name}'`, array, this.#elements(array), 0);
    if (kind === 'reduction') return this.#reducer(capture, this.objectFor(index));
    if (kind === 'struct') return this.objectFor(index);
    if (kind === 'vector') return this.#vector(name, value as Float64Array);
    if (kind !== 'function' && kind !== 'factory') return value;
    const parts = this.objectFor(index);
    const own = this.callable(value, `helper '${name.replace('#', '')}'`);
    const helper = kind === 'factory' ? (finished(own(parts)) as Callable) : own;
    const identity = parts[partNames.identity];
    return identity === undefined
      ? helper
      : Object.assign((...args: unknown[]) => helper(...args), { identity });
  }

  /** From its first element to the end of its memory. */
  #elements({ element, memory, offset }: CapturedArray): HostArray {
    const length = (memory?.byteLength ?? 0) / element.bytes;
    if (!(memory instanceof Span))
      return new element.view(new ArrayBuffer(length * element.bytes), 0, length);
    const { buffer, byteOffset } = this.bytesOf(memory.memory as Memory);
    if (!buffer || isDetached(buffer))
      throw new SyclError('invalid', 'An array was transferred away before its kernel ran.');
    return new element.view(buffer, byteOffset + offset * element.bytes, Math.floor(length) - offset);
  }

  #rows(name: string, array: CapturedArray, elements: HostArray, axis: number): object {
    const length = array.extents[axis] as number;
    const rowAt = (row: number): object =>
      this.#rows(name, array, elements.subarray(row * strideOf(array, axis)), axis + 1);
    const isLast = axis === array.extents.length - 1;
    const rows = isLast
      ? this.#row(array, elements.subarray(0, length))
      : Array.from({ length }, (_, row) => rowAt(row));
    if (!this.request.variant.signature.checksBounds) return rows;
    // What an index that is out of bounds reads and writes.
    const spare = (): HostArray => new array.element.view(new ArrayBuffer(array.element.bytes), 0, 1);
    return this.#checked(name, rows, () =>
      isLast ? this.#row(array, spare())[0] : this.#rows(name, array, elements.subarray(0, 0), axis + 1),
    );
  }

  #row({ element: { layout } }: CapturedArray, elements: HostArray): TypedArray | object[] {
    if (!layout) return elements as TypedArray;
    return recordsOf(elements as StructArray, layout, (field, lanes) => this.#vector(field, lanes));
  }

  #vector(field: string, lanes: TypedArray): object {
    if (!this.request.variant.signature.checksBounds) return lanes;
    return this.#checked(`the field '${field}'`, lanes, () => (typeof lanes[0] === 'bigint' ? 0n : 0));
  }

  #checked(name: string, rows: TypedArray | object[], standIn: () => unknown): object {
    const isOutside = (key: string | symbol): boolean => {
      const index = typeof key === 'string' && `${Number(key)}` === key ? Number(key) : undefined;
      if (index === undefined || (index >= 0 && index < rows.length)) return false;
      this.firstError ??= boundsError(name, index, rows.length);
      return true;
    };
    return new Proxy(rows, {
      get: (_, key) => {
        const isTested = key === this.#testedKey;
        this.#testedKey = undefined;
        const value: unknown = !isTested && isOutside(key) ? standIn() : Reflect.get(rows, key);
        return typeof value === 'function' ? (value.bind(rows) as unknown) : value;
      },
      set: (_, key, value) => isOutside(key) || Reflect.set(rows, key, value),
    });
  }

  #reducer({ value, detail }: Capture, parts: Record<string, unknown>): object {
    const target = parts[partNames.target] as Float64Array;
    const combine = combinerFor(parts[partNames.operator] ?? value);
    // One running sum of singles would soon stop growing.
    const total = target instanceof Float32Array ? new Float64Array(1) : target.slice(0, 1);
    total[0] = parts[partNames.identity] as number;
    this.#conclusions.push(
      () => (target[0] = (detail.startsWith('keep') ? combine(target[0], total[0]) : total[0]) as number),
    );
    return { combine: (operand: unknown): void => void (total[0] = combine(total[0], operand) as number) };
  }
}

function runPlain(kernel: Callable, [first = 1, second, third]: readonly number[], captures: object): void {
  for (let i = 0; i < first; i++) {
    if (second === undefined) kernel(i, captures);
    for (let j = 0; j < (second ?? 0); j++) {
      if (third === undefined) kernel([i, j], captures);
      for (let k = 0; k < (third ?? 0); k++) kernel([i, j, k], captures);
    }
  }
}

function runGroups(kernel: Callable, { global, local = [], variant }: Request, captures: object): void {
  const groupRange = global.map((size, i) => size / (local[i] as number));
  const subGroupSize = variant.signature.subGroupSize || 1;
  const localIds = Array.from({ length: productOf(local) }, (_, id) => pointAt(id, local));
  for (let id = 0; id < productOf(groupRange); id++) {
    const groupId = pointAt(id, groupRange);
    const results = localIds.map((localId) =>
      kernel(hostItem(new HostGroup(groupId, groupRange, localId, local), global, subGroupSize), captures),
    );
    if (variant.translation.synchronizes)
      runTogether(
        results.map((result) => resume(result)),
        subGroupSize,
        variant.signature.checksBounds,
      );
    else results.forEach(finished);
  }
}

export function functionOperation(request: Request, fn: unknown): FunctionOperation {
  const run = (bytesOf: BytesOf): void => {
    const host = new HostRun(request, bytesOf);
    const [kernel, captures] = [host.callable(fn, 'the kernel'), host.objectFor(-1)];
    const { shape } = request.variant.signature;
    if (shape === 'single') finished(kernel(captures));
    else if (shape === 'plain')
      runPlain(kernel === fn ? kernel : (...args) => finished(kernel(...args)), request.global, captures);
    else runGroups(kernel, request, captures);
    host.conclude();
  };
  return { kind: 'function', run };
}

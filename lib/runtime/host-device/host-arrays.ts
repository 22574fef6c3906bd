// A kernel's arrays on the host device: JavaScript's own, behind a proxy where their indices are checked.
import { type BytesOf, type Memory, Span } from '../../backend/operations.js';
import { ownArrayName } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import type { StructArray } from '../../support/struct-array.js';
import { withLaneNames } from '../../support/struct-layout.js';
import { type HostArray, type TypedArray, isDetached } from '../../support/typed-arrays.js';
import { type CapturedArray, strideOf } from '../jit/capture.js';
import { boundsError } from '../jit/request.js';
import type { Variant } from '../jit/variant.js';
import { recordsOf } from './host-structs.js';
import type { Callable } from './replicas.js';

export class HostArrays {
  firstError: SyclError | undefined;
  /** The index of an access that is about to be made, and that may pass the edge. */
  #testedKey: string | undefined;
  readonly #originals = new WeakMap<object, object>();

  constructor(
    private readonly variant: Variant,
    private readonly bytesOf: BytesOf,
  ) {}

  get #checksBounds(): boolean {
    return this.variant.signature.checksBounds;
  }

  readonly tested = (index: unknown): unknown => {
    this.#testedKey = String(index);
    return index;
  };

  readonly untested = (index: unknown): unknown => {
    this.#testedKey = undefined;
    return index;
  };

  /** Whether the kernel tests the access that is being made. */
  readonly isTested = (key: string | symbol): boolean => {
    const isTested = key === this.#testedKey;
    if (isTested) this.#testedKey = undefined;
    return isTested;
  };

  readonly unchecked = (value: unknown): unknown => this.#originals.get(value as object) ?? value;

  /** For what the kernel itself has made. */
  readonly made = (value: unknown): unknown =>
    Array.isArray(value) || ArrayBuffer.isView(value)
      ? this.#checked(ownArrayName, value as TypedArray, () => 0)
      : value;

  /** From its first element to the end of its memory. */
  elementsOf({ element, memory, offset }: CapturedArray): HostArray {
    const length = (memory?.byteLength ?? 0) / element.bytes;
    if (!(memory instanceof Span))
      return new element.view(new ArrayBuffer(length * element.bytes), 0, length);
    const { buffer, byteOffset } = this.bytesOf(memory.memory as Memory);
    if (!buffer || isDetached(buffer))
      throw new SyclError('invalid', 'An array was transferred away before its kernel ran.');
    return new element.view(buffer, byteOffset + offset * element.bytes, Math.floor(length) - offset);
  }

  arrayFor(name: string, array: CapturedArray): object {
    return this.#rows(`'${name}'`, array, this.elementsOf(array), 0);
  }

  vectorFor(name: string, lanes: TypedArray): object {
    const named = withLaneNames(Array.isArray(lanes) ? lanes.slice() : lanes);
    return this.#checksBounds
      ? this.#checked(name, named, () => (typeof lanes[0] === 'bigint' ? 0n : 0))
      : named;
  }

  #rows(name: string, array: CapturedArray, elements: HostArray, axis: number): object {
    const length = array.extents[axis] as number;
    const rowAt = (row: number): object =>
      this.#rows(name, array, elements.subarray(row * strideOf(array, axis)), axis + 1);
    const isLast = axis === array.extents.length - 1;
    const rows = isLast
      ? this.#row(array, elements.subarray(0, length))
      : withSubarray(Array.from({ length }, (_, row) => rowAt(row)));
    // What an index that is out of bounds reads and writes.
    const spare = (): HostArray => new array.element.view(new ArrayBuffer(array.element.bytes), 0, 1);
    const standIn = (): unknown =>
      isLast ? this.#row(array, spare())[0] : this.#rows(name, array, elements.subarray(0, 0), axis + 1);
    const checked = this.#checksBounds ? this.#checked(name, rows, standIn) : rows;
    return !isLast && this.variant.translation.usesWholeIndex ? withWholeIndex(checked) : checked;
  }

  #row({ element: { layout } }: CapturedArray, elements: HostArray): TypedArray | object[] {
    if (!layout) return elements as TypedArray;
    return recordsOf(elements as StructArray, layout, (field, lanes) =>
      this.vectorFor(field ? `the field '${field}'` : 'a vector', lanes),
    );
  }

  #checked(name: string, rows: TypedArray | object[], standIn: () => unknown): object {
    const isOutside = (key: string | symbol): boolean => {
      const isTested = this.isTested(key);
      const index = typeof key === 'string' && `${Number(key)}` === key ? Number(key) : undefined;
      if (index === undefined || (index >= 0 && index < rows.length) || isTested) return false;
      this.firstError ??= boundsError(name, index, rows.length);
      return true;
    };
    const call = (method: Callable, key: string | symbol, args: unknown[]): unknown => {
      const result = method.apply(rows, args);
      if (result === rows) return proxy;
      if (key === 'subarray') return this.#checked(name, result as TypedArray, standIn);
      return /^(slice|map|filter|concat|toSorted|toReversed)$/.test(String(key)) ? this.made(result) : result;
    };
    const proxy: object = new Proxy(rows, {
      get(_, key) {
        const value: unknown = isOutside(key) ? standIn() : Reflect.get(rows, key);
        const isMethod = typeof value === 'function' && key !== 'constructor' && !/^\d/.test(String(key));
        return isMethod ? (...args: unknown[]) => call(value as Callable, key, args) : value;
      },
      set: (_, key, value) => isOutside(key) || Reflect.set(rows, key, value),
    });
    if (Array.isArray(rows)) this.#originals.set(proxy, rows);
    return proxy;
  }
}

function withSubarray(rows: object[]): object[] {
  return Object.defineProperty(rows, 'subarray', {
    value: (begin?: number, end?: number) => withSubarray(rows.slice(begin, end)),
  });
}

/** JavaScript turns the index `[r, c]` into the key `'r,c'`. */
function withWholeIndex(rows: object): object {
  const split = (key: string | symbol): [object, string | symbol] => {
    const comma = typeof key === 'string' ? key.indexOf(',') : -1;
    return comma < 0
      ? [rows, key]
      : [Reflect.get(rows, (key as string).slice(0, comma)) as object, (key as string).slice(comma + 1)];
  };
  return new Proxy(rows, {
    get: (_, key) => Reflect.get(...split(key)) as unknown,
    set: (_, key, value) => Reflect.set(...split(key), value),
  });
}

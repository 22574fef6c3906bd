import { clampIndex, isCount } from './checks.js';
import { SyclError, mismatch } from './errors.js';
import { attachState, stateOf } from './hidden-state.js';
import { onIndexing } from './indexing.js';
import { type StructLayout, readValue, writeValue } from './struct-layout.js';

/** A struct's value as it may be given: any of its fields, and any array for a vector. */
export type StructInput<V> = V extends readonly (infer Lane)[]
  ? ArrayLike<Lane extends bigint ? bigint | number : Lane>
  : V extends { readonly byteLength: number; subarray: (...range: never[]) => unknown }
    ? V
    : V extends object
      ? { readonly [Name in keyof V]?: StructInput<V[Name]> }
      : V extends bigint
        ? bigint | number
        : V;

/** The layout of each class that `struct` has made. */
export const layoutsByClass = new WeakMap<object, StructLayout>();

export class StructArrayParts {
  constructor(
    readonly type: object,
    /** Over the same bytes. Wide elements reach further than Node 20's limit for a Uint8Array. */
    readonly words: Uint8Array | Uint32Array,
  ) {}
}

/** Undefined for any other kind of value. */
export function structArrayParts(value: unknown): StructArrayParts | undefined {
  return ArrayBuffer.isView(value) ? undefined : stateOf(value, StructArrayParts);
}

/** Structs that lie side by side, as OpenCL C has them. */
export class StructArray<V = unknown> implements Iterable<V> {
  /** In a kernel, a struct. */
  [index: number]: V;
  /** Only tells the compiler the class. */
  declare readonly [Symbol.toStringTag]: 'StructArray';
  readonly #layout: StructLayout;
  readonly #parts: StructArrayParts;

  /** @internal */
  constructor(buffer: ArrayBufferLike, byteOffset: number, length: number) {
    const layout = layoutsByClass.get(new.target);
    const isBuffer = /ArrayBuffer]$/.test(Object.prototype.toString.call(buffer));
    const isPlace = layout && isBuffer && isCount(byteOffset) && isCount(length);
    if (
      !isPlace ||
      byteOffset + length * layout.byteSize > buffer.byteLength ||
      byteOffset % Math.min(layout.alignment, 8) !== 0
    ) {
      throw new SyclError(
        'invalid',
        'An array of structs has no public constructor. Use struct({ … }).array(length).',
      );
    }
    const bytes = length * layout.byteSize;
    const words =
      layout.alignment >= 4
        ? new Uint32Array(buffer, byteOffset, bytes / 4)
        : new Uint8Array(buffer, byteOffset, bytes);
    this.#layout = layout;
    this.#parts = attachState(this, new StructArrayParts(new.target, words));
  }

  /** The number of structs; 0 once it is freed. */
  get length(): number {
    return this.#parts.words.byteLength / this.#layout.byteSize;
  }

  /** A view of its memory. */
  get bytes(): Uint8Array {
    const { buffer, byteOffset, byteLength } = this.#parts.words;
    return byteLength === 0 ? new Uint8Array(0) : new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** A copy of one struct, as a plain object. */
  get(index: number): V {
    const bytes = this.#bytesAt(index);
    return readValue(this.#layout, new DataView(bytes.buffer, bytes.byteOffset), 0) as V;
  }

  /** Sets the fields that the value has. If any is wrong, none is set. */
  set(index: number, value: StructInput<V>): void {
    const draft = this.#bytesAt(index).slice();
    writeValue(this.#layout, new DataView(draft.buffer), 0, value);
    this.#bytesAt(index).set(draft);
  }

  /** A view of some of the same structs. Indices work as a typed array's do. */
  subarray(begin = 0, end: number = this.length): StructArray<V> {
    const { type, words } = this.#parts;
    const first = clampIndex(begin, this.length, 'begin');
    const count = Math.max(0, clampIndex(end, this.length, 'end') - first);
    if (words.byteLength === 0) return this;
    return new (type as typeof StructArray<V>)(
      words.buffer,
      words.byteOffset + first * this.#layout.byteSize,
      count,
    );
  }

  *[Symbol.iterator](): Iterator<V> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  static {
    onIndexing<StructArray>(this, {
      // A write to a field of the copy would be lost.
      get() {
        throw new SyclError(
          'invalid',
          'Outside a kernel, read a copy of a struct with get(index), and store it with set(index, value).',
        );
      },
      set: (array, index, value) => array.set(index, value),
    });
  }

  #bytesAt(index: unknown): Uint8Array {
    if (!isCount(index) || index >= this.length) {
      throw mismatch('invalid', 'The index', `a whole number below the length, ${this.length}`, index);
    }
    const { buffer, byteOffset } = this.#parts.words;
    const { byteSize } = this.#layout;
    return new Uint8Array(buffer, byteOffset + index * byteSize, byteSize);
  }
}

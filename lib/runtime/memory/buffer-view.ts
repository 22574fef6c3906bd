// A buffer, sub-buffer or reinterpretation: a shape laid over some of a storage's bytes.
import { SyclError, mismatch } from '../../support/errors.js';
import { anyStateOf } from '../../support/hidden-state.js';
import { type Region, box, contiguous } from '../../support/region.js';
import { formatSizes, productOf, sizesOf } from '../../support/sizes.js';
import type { ElementType } from '../../support/typed-arrays.js';
import type { BufferStorage } from './buffer-storage.js';

/** Some elements of a view. */
export interface Selection {
  readonly offset: readonly number[];
  readonly range: readonly number[];
  /** From the start of the storage. */
  readonly region: Region;
}

function padded(sizes: readonly number[], filler: number): [number, number, number] {
  return [filler, filler, ...sizes].slice(-3) as [number, number, number];
}

export class BufferView {
  readonly byteSize: number;
  readonly whole: Selection;
  isDisposed = false;

  constructor(
    readonly storage: BufferStorage,
    readonly element: ElementType,
    readonly range: readonly number[],
    readonly byteOffset: number,
  ) {
    this.byteSize = productOf(range) * element.bytes;
    this.whole = { offset: range.map(() => 0), range, region: contiguous(byteOffset, this.byteSize) };
  }

  requireOpen(): void {
    this.storage.resource.requireOpen();
    if (this.isDisposed) {
      throw new SyclError('invalid', `This view of buffer '${this.storage.name}' has been disposed.`);
    }
  }

  /** Without a range it reaches to the end of each dimension. */
  select(givenOffset: unknown, givenRange: unknown): Selection {
    if (givenOffset === undefined && givenRange === undefined) return this.whole;
    const offset = givenOffset === undefined ? this.whole.offset : sizesOf(givenOffset, 'The offset');
    const range =
      givenRange === undefined
        ? this.range.map((size, i) => Math.max(0, size - (offset[i] ?? 0)))
        : sizesOf(givenRange, 'The range');
    const sameDimensions = offset.length === this.range.length && range.length === this.range.length;
    if (
      !sameDimensions ||
      this.range.some((size, i) => (offset[i] as number) + (range[i] as number) > size)
    ) {
      throw new SyclError(
        'invalid',
        `The range ${formatSizes(range)} at offset ${formatSizes(offset)} does not lie within buffer ` +
          `'${this.storage.name}', whose range is ${formatSizes(this.range)}.`,
      );
    }
    return { offset, range, region: this.#regionOf(offset, range) };
  }

  #regionOf(offset: readonly number[], range: readonly number[]): Region {
    const { bytes } = this.element;
    if (productOf(range) === 0) return contiguous(this.byteOffset, 0);
    if (range.length === 1) {
      return contiguous(this.byteOffset + (offset[0] as number) * bytes, (range[0] as number) * bytes);
    }
    const [, height, width] = padded(this.range, 1);
    const [slice, row, column] = padded(offset, 0);
    const [slices, rows, columns] = padded(range, 1);
    return box({
      offset: this.byteOffset + ((slice * height + row) * width + column) * bytes,
      rowBytes: columns * bytes,
      rows,
      slices,
      rowPitch: width * bytes,
      slicePitch: height * width * bytes,
    });
  }
}

/** Throws unless `value` is a buffer that has not been disposed. */
export function openBuffer(value: unknown): BufferView {
  const view = anyStateOf(value);
  if (!(view instanceof BufferView))
    throw mismatch('invalid', 'The buffer', "a Buffer of sycl-node (not Node's own)", value);
  view.requireOpen();
  return view;
}

import { checkOptions, isCount, isPlainObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import {
  Coordinates,
  NdShape,
  endOfIds,
  indicesOf,
  formatSizes,
  productOf,
  sizesOf,
} from '../../support/sizes.js';
import type { Shape } from './kernel-types.js';

/** A `Range`, a number, or an array of 1 to 3 numbers. The last dimension is contiguous. */
export type RangeLike = Range | number | readonly number[];

/** An `Id`, a number, or an array of 1 to 3 numbers. */
export type IdLike = Id | number | readonly number[];

/** What `new Range` takes. */
export type RangeSizes = [RangeLike] | [number, number] | [number, number, number];

/** An extent in 1 to 3 dimensions. */
export class Range<Sizes extends RangeSizes = RangeSizes> extends Coordinates {
  constructor(...sizes: Sizes) {
    super(sizesOf(sizes.length === 1 ? sizes[0] : sizes, 'A range'));
  }

  /** The number of elements. */
  get size(): number {
    return productOf([...this]);
  }
}

/** A position in 1 to 3 dimensions. */
export class Id extends Coordinates {
  constructor(...indices: [IdLike] | [number, number] | [number, number, number]) {
    super(indicesOf(indices.length === 1 ? indices[0] : indices, 'An id'));
  }
}

/** For `NdRange`. */
export interface NdRangeOptions {
  /** A TypeScript kernel gets sub-groups of this many work-items. By default the device chooses. */
  subGroupSize?: number;
  /** The global id of the first work-item, in the range's order of dimensions. By default it is all zeros. */
  offset?: IdLike;
}

function groupFor(global: readonly number[], local: unknown): readonly number[] {
  const group = sizesOf(local, 'The local range', 'nd_range');
  const both = (): string =>
    `The global range ${formatSizes(global)} and the local range ${formatSizes(group)}`;
  if (global.length !== group.length)
    throw new SyclError('nd_range', `${both()} differ in their dimensions.`);
  if (global.every((size, i) => size % (group[i] as number) === 0)) return group;
  throw new SyclError(
    'nd_range',
    `${both()} do not fit: each local size must divide the global one. Round the global range up to a ` +
      'multiple, or pass a plain range.',
  );
}

function offsetFor(global: readonly number[], given: unknown): readonly number[] {
  const offset = indicesOf(given, 'The offset', 'nd_range');
  const both = (): string => `The global range ${formatSizes(global)} and the offset ${formatSizes(offset)}`;
  if (global.length !== offset.length)
    throw new SyclError('nd_range', `${both()} differ in their dimensions.`);
  if (Number.isSafeInteger(endOfIds(global, offset))) return offset;
  throw new SyclError('nd_range', `${both()} are too large: their sum must be below 2^53.`);
}

/** SYCL has the offset as the third argument, and the local range is easily left out. */
function checkPlaces(local: unknown, options: unknown): void {
  if (isPlainObject(local))
    throw new SyclError(
      'nd_range',
      'The local range comes before the options. With an offset it may be null: new NdRange(global, null, { offset }).',
    );
  if (typeof options === 'number' || Array.isArray(options) || options instanceof Coordinates)
    throw new SyclError(
      'invalid',
      'The offset of an NdRange is an option: new NdRange(global, local, { offset }).',
    );
}

/** A range that is divided into work-groups. */
export class NdRange<const S extends Shape = RangeLike> {
  readonly #shape: NdShape;

  /** `local`, the size of a work-group, must divide `global` in each dimension. */
  constructor(global: S, local: RangeLike, options?: NdRangeOptions);
  /** With an offset, `null` leaves the work-groups to the library. */
  constructor(global: S, local: RangeLike | null, options: NdRangeOptions & { offset: IdLike });
  constructor(global: S, local: RangeLike | null, options?: NdRangeOptions) {
    checkPlaces(local, options);
    const { subGroupSize, offset } = checkOptions(options, ['subGroupSize', 'offset'], 'NdRange');
    if (subGroupSize !== undefined && (!isCount(subGroupSize) || subGroupSize === 0))
      throw mismatch('nd_range', 'The sub-group size', 'a whole number, 1 or more', subGroupSize);
    const whole = sizesOf(global, 'The global range', 'nd_range');
    if (local === null && offset === undefined)
      throw new SyclError('nd_range', 'The local range can be null only with an offset. Pass a plain range.');
    const group = local === null ? undefined : groupFor(whole, local);
    const start = offset === undefined ? undefined : offsetFor(whole, offset);
    this.#shape = attachState(this, new NdShape(whole, group, subGroupSize, start));
  }

  get globalRange(): Range {
    return new Range(this.#shape.global);
  }

  /** Throws if the work-groups are left to the library. */
  get localRange(): Range {
    return new Range(this.#local);
  }

  /** The number of work-groups in each dimension. Throws if they are left to the library. */
  get groupRange(): Range {
    return new Range(this.#shape.global.map((size, i) => size / (this.#local[i] as number)));
  }

  /** The global id of the first work-item. */
  get offset(): Id {
    return new Id(this.#shape.offset ?? this.#shape.global.map(() => 0));
  }

  get #local(): readonly number[] {
    if (this.#shape.local) return this.#shape.local;
    throw new SyclError(
      'nd_range',
      'This NdRange has no local range: its work-groups are picked at each launch.',
    );
  }

  static {
    showAs(this, 'NdRange', (range) => {
      const { global, local = null, offset, subGroupSize } = range.#shape;
      return { global, local, ...(offset && { offset }), ...(subGroupSize && { subGroupSize }) };
    });
  }
}

import { checkOptions, isCount } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { Coordinates, NdShape, formatSizes, productOf, sizesOf } from '../../support/sizes.js';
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
    super(sizes, 'A range');
  }

  /** The number of elements. */
  get size(): number {
    return productOf([...this]);
  }
}

/** A position in 1 to 3 dimensions. */
export class Id extends Coordinates {
  constructor(...indices: [IdLike] | [number, number] | [number, number, number]) {
    super(indices, 'An id');
  }
}

/** For `NdRange`. */
export interface NdRangeOptions {
  /** A TypeScript kernel gets sub-groups of this many work-items. By default the device chooses. */
  subGroupSize?: number;
}

/** A range that is divided into work-groups. */
export class NdRange<const S extends Shape = RangeLike> {
  readonly #shape: NdShape;

  /** `local`, the size of a work-group, must divide `global` in each dimension. */
  constructor(global: S, local: RangeLike, options?: NdRangeOptions) {
    const { subGroupSize } = checkOptions(options, ['subGroupSize'], 'NdRange');
    if (subGroupSize !== undefined && (!isCount(subGroupSize) || subGroupSize === 0))
      throw mismatch('nd_range', 'The sub-group size', 'a whole number, 1 or more', subGroupSize);
    const whole = sizesOf(global, 'The global range', 'nd_range');
    const group = sizesOf(local, 'The local range', 'nd_range');
    const both = `The global range ${formatSizes(whole)} and the local range ${formatSizes(group)}`;
    if (whole.length !== group.length) throw new SyclError('nd_range', `${both} differ in their dimensions.`);
    if (whole.some((size, i) => size % (group[i] as number) !== 0)) {
      throw new SyclError(
        'nd_range',
        `${both} do not fit: each local size must divide the global one. Round the global range up to a ` +
          'multiple, or pass a plain range.',
      );
    }
    this.#shape = attachState(this, new NdShape(whole, group, subGroupSize));
  }

  get globalRange(): Range {
    return new Range(this.#shape.global);
  }

  get localRange(): Range {
    return new Range(this.#shape.local);
  }

  /** The number of work-groups in each dimension. */
  get groupRange(): Range {
    return new Range(this.#shape.global.map((size, i) => size / (this.#shape.local[i] as number)));
  }
}

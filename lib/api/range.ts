import { checkCount, checkOptions, isCount } from '../support/checks.js';
import { type ErrorCode, SyclError, mismatch } from '../support/errors.js';

/** A `Range`, a number, or an array of 1 to 3 numbers. The last dimension is contiguous. */
export type RangeLike = Range | number | readonly number[];

/** An `Id`, a number, or an array of 1 to 3 numbers. */
export type IdLike = Id | number | readonly number[];

export function productOf(sizes: readonly number[]): number {
  let product = 1;
  for (const size of sizes) product *= size;
  return product;
}

export function formatSizes(sizes: readonly number[]): string {
  return `[${sizes.join(', ')}]`;
}

// A loop mostly repeats its range, and its pending commands can share one array.
let latestSingle: readonly number[] = [0];

/** The numbers of anything that stands for a range or an id, in an array that nobody changes. */
export function sizesOf(value: unknown, subject: string, code: ErrorCode = 'invalid'): readonly number[] {
  if (typeof value === 'number') {
    if (value !== latestSingle[0]) latestSingle = [checkCount(value, subject, code)];
    return latestSingle;
  }
  const isList = Array.isArray(value) ? value.length >= 1 && value.length <= 3 : value instanceof Coordinates;
  const sizes = isList ? [...(value as Iterable<unknown>)] : undefined;
  if (!sizes?.every(isCount)) throw mismatch(code, subject, '1 to 3 whole numbers, each 0 or more', value);
  if (!Number.isSafeInteger(productOf(sizes))) {
    throw new SyclError(code, `${subject} ${formatSizes(sizes)} is too large: it has over 2^53 elements.`);
  }
  return sizes;
}

/** What `Range` and `Id` share. */
export abstract class Coordinates implements Iterable<number> {
  readonly [dimension: number]: number;
  readonly #values: readonly number[];

  protected constructor(given: readonly unknown[], subject: string) {
    this.#values = sizesOf(given.length === 1 ? given[0] : given, subject);
    Object.freeze(Object.assign(this, this.#values));
  }

  /** 1, 2 or 3. */
  get dimensions(): number {
    return this.#values.length;
  }

  /** The same as `this[dimension]`, but throws for a dimension that there is not. */
  get(dimension: number): number {
    const value = isCount(dimension) ? this.#values[dimension] : undefined;
    if (value === undefined)
      throw mismatch('invalid', 'The dimension', `below ${this.dimensions}`, dimension);
    return value;
  }

  [Symbol.iterator](): Iterator<number> {
    return this.#values.values();
  }

  toString(): string {
    return formatSizes(this.#values);
  }
}

/** An extent in 1 to 3 dimensions. */
export class Range extends Coordinates {
  constructor(...sizes: [RangeLike] | [number, number] | [number, number, number]) {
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

interface NdShape {
  readonly global: readonly number[];
  readonly local: readonly number[];
  readonly subGroupSize: number | undefined;
}

export let shapeOf: (range: NdRange) => NdShape;

/** A range that is divided into work-groups. */
export class NdRange {
  readonly #shape: NdShape;

  /** `local`, the size of a work-group, must divide `global` in each dimension. */
  constructor(global: RangeLike, local: RangeLike, options?: NdRangeOptions) {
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
    this.#shape = { global: whole, local: group, subGroupSize };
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

  static {
    shapeOf = (range) => range.#shape;
  }
}

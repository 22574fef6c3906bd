// Ranges and ids as plain arrays of 1 to 3 numbers.
import { checkCount, isCount } from './checks.js';
import { type ErrorCode, SyclError, mismatch } from './errors.js';
import { stateOf } from './hidden-state.js';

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

/** The numbers of anything that stands for an id, in an array that nobody changes. */
export function indicesOf(value: unknown, subject: string, code: ErrorCode = 'invalid'): readonly number[] {
  if (typeof value === 'number') {
    if (value !== latestSingle[0]) latestSingle = [checkCount(value, subject, code)];
    return latestSingle;
  }
  const isList = Array.isArray(value) ? value.length >= 1 && value.length <= 3 : value instanceof Coordinates;
  const sizes = isList ? [...(value as Iterable<unknown>)] : undefined;
  if (!sizes?.every(isCount)) throw mismatch(code, subject, '1 to 3 whole numbers, each 0 or more', value);
  return sizes;
}

/** The same for a range. */
export function sizesOf(value: unknown, subject: string, code: ErrorCode = 'invalid'): readonly number[] {
  const sizes = indicesOf(value, subject, code);
  if (sizes.length > 1 && !Number.isSafeInteger(productOf(sizes))) {
    throw new SyclError(code, `${subject} ${formatSizes(sizes)} is too large: it has over 2^53 elements.`);
  }
  return sizes;
}

/** What `Range` and `Id` share. */
export abstract class Coordinates implements Iterable<number> {
  readonly [dimension: number]: number;
  readonly #values: readonly number[];

  protected constructor(values: readonly number[]) {
    this.#values = values;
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

/** The least multiple of `step` that is not below `count`. */
export function roundUp(count: number, step: number): number {
  return Math.ceil(count / step) * step;
}

export function largestDivisor(size: number, limit: number): number {
  let divisor = Math.max(1, Math.floor(Math.min(size, limit)));
  while (size % divisor !== 0) divisor--;
  return divisor;
}

/** One more than the highest global id in any dimension. */
export function endOfIds(global: readonly number[], offset: readonly number[]): number {
  return global.reduce((end, size, i) => Math.max(end, size + (offset[i] as number)), 0);
}

/** The state of an `NdRange`. */
export class NdShape {
  constructor(
    readonly global: readonly number[],
    /** Undefined leaves the work-groups to the library. */
    readonly local: readonly number[] | undefined,
    readonly subGroupSize: number | undefined,
    readonly offset: readonly number[] | undefined,
  ) {}
}

/** Undefined unless the value is an `NdRange`. */
export function ndShapeOf(range: unknown): NdShape | undefined {
  return typeof range === 'number' ? undefined : stateOf(range, NdShape);
}

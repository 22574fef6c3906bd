// What is known of a JavaScript number, bigint or boolean, and so how C can hold it.
import type { ValueType } from '../ir/types.js';

export interface Whole {
  readonly kind: 'whole';
  readonly low: number;
  readonly high: number;
  /** It may also be NaN or infinite. */
  readonly isExtended: boolean;
}

/** A `'single'` or a `'double'` comes from an array of that precision. A `'plain'` adapts to a single. */
export interface Fraction {
  readonly kind: 'plain' | 'single' | 'double';
  /** It has nothing after the point. */
  readonly isWhole: boolean;
}

export type ScalarType = (
  Whole | Fraction | { readonly kind: 'boolean' } | { readonly kind: 'bigint'; readonly isUnsigned: boolean }
) & {
  readonly constant?: number | bigint | boolean | undefined;
};

export const int32 = { low: -(2 ** 31), high: 2 ** 31 - 1 };
export const largestUint32 = 2 ** 32 - 1;
/** Past this, JavaScript's own whole numbers are rounded. */
export const largestExact = 2 ** 53;
/** The largest double that a long holds. */
export const largestLong = 2 ** 63 - 1024;

export const booleanType: ScalarType = { kind: 'boolean' };

export function whole(low: number, high: number, isExtended = false): Whole {
  return { kind: 'whole', low, high, isExtended };
}

export const int32Type = whole(int32.low, int32.high);

export function magnitudeOf({ low, high }: Whole): number {
  return Math.max(-low, high);
}

export function typeOfConstant(constant: number | bigint | boolean): ScalarType {
  if (typeof constant === 'boolean') return { kind: 'boolean', constant };
  if (typeof constant === 'bigint') return { kind: 'bigint', isUnsigned: constant >= 2n ** 63n, constant };
  if (!Number.isFinite(constant)) return { kind: 'whole', low: 0, high: 0, isExtended: true, constant };
  const isWhole = Number.isInteger(constant);
  const fitsLong = isWhole && Math.abs(constant) <= largestExact && !Object.is(constant, -0);
  return fitsLong
    ? { kind: 'whole', low: constant, high: constant, isExtended: false, constant }
    : { kind: 'plain', isWhole, constant };
}

export function isNumber(type: ScalarType): type is Whole | Fraction {
  return type.kind !== 'boolean' && type.kind !== 'bigint';
}

function isFraction(type: ScalarType): type is Fraction {
  return isNumber(type) && type.kind !== 'whole';
}

export function hasNoFraction(type: ScalarType): boolean {
  return !isFraction(type) || type.isWhole;
}

export function integerTypeFor(low: number, high: number): ValueType {
  if (low >= int32.low && high <= int32.high) return 'int';
  return low >= 0 && high <= largestUint32 ? 'uint' : 'long';
}

export function representationOf(type: ScalarType, hasDouble: boolean): ValueType {
  switch (type.kind) {
    case 'whole':
      return type.isExtended ? 'long' : integerTypeFor(type.low, type.high);
    case 'boolean':
      return 'bool';
    case 'bigint':
      return type.isUnsigned ? 'ulong' : 'long';
    default:
      return type.kind === 'single' || !hasDouble ? 'float' : 'double';
  }
}

const ranks = { whole: 0, plain: 1, single: 2, double: 3, boolean: 0, bigint: 0 };

/** The kind in which arithmetic on these numbers is done, if it may give a fraction. */
export function fractionKindOf(...types: readonly ScalarType[]): Fraction['kind'] {
  const rank = types.reduce((most, { kind }) => Math.max(most, ranks[kind]), ranks.plain);
  return rank === ranks.plain ? 'plain' : rank === ranks.single ? 'single' : 'double';
}

/** A type that covers both. Undefined for unlike things, such as a number and a boolean. */
export function join(a: ScalarType, b: ScalarType): ScalarType | undefined {
  if (
    a === b ||
    (a.constant !== undefined && Object.is(a.constant, b.constant) && a.kind === b.kind && isWithin(b, a))
  )
    return a;
  if (a.kind === 'whole' && b.kind === 'whole') {
    return whole(Math.min(a.low, b.low), Math.max(a.high, b.high), a.isExtended || b.isExtended);
  }
  if (isNumber(a) && isNumber(b))
    return { kind: fractionKindOf(a, b), isWhole: hasNoFraction(a) && hasNoFraction(b) };
  if (a.kind === 'bigint' && b.kind === 'bigint')
    return { kind: 'bigint', isUnsigned: a.isUnsigned || b.isUnsigned };
  return a.kind === b.kind ? booleanType : undefined;
}

export function isWithin(inner: ScalarType, outer: ScalarType): boolean {
  if (outer.constant !== undefined && !Object.is(inner.constant, outer.constant)) return false;
  switch (outer.kind) {
    case 'whole':
      return (
        inner.kind === 'whole' &&
        inner.low >= outer.low &&
        inner.high <= outer.high &&
        (outer.isExtended || !inner.isExtended)
      );
    case 'boolean':
      return inner.kind === 'boolean';
    case 'bigint':
      return inner.kind === 'bigint' && (outer.isUnsigned || !inner.isUnsigned);
    default:
      return (
        isNumber(inner) && ranks[inner.kind] <= ranks[outer.kind] && (!outer.isWhole || hasNoFraction(inner))
      );
  }
}

const highs = [int32.high, largestUint32, largestExact, largestLong];
const lows = [0, int32.low, -largestExact, -largestLong];

/** A range that has grown in a loop jumps to the next of a few sizes, so that the search for it ends soon. */
export function widen(first: ScalarType, grown: ScalarType): ScalarType {
  if (first.kind !== 'whole' || grown.kind !== 'whole' || grown === first) return grown;
  const low = grown.low < first.low ? (lows.find((each) => each <= grown.low) ?? -largestLong) : grown.low;
  const high =
    grown.high > first.high ? (highs.find((each) => each >= grown.high) ?? largestLong) : grown.high;
  return whole(low, high, grown.isExtended);
}

// What is known of a JavaScript number, bigint or boolean, and so how C can hold it.
import type { ValueType } from '../ir/types.js';
import { isLargeWhole } from '../signature.js';

export interface IntegerType {
  readonly kind: 'integer';
  readonly low: number;
  readonly high: number;
  /** NaN and the infinities are possible too, and are held as sentinels. */
  readonly mayBeNonFinite: boolean;
}

/** A `'single'` or a `'double'` comes from an array of that precision. A `'plain'` adapts to a single. */
export interface FloatType {
  readonly kind: 'plain' | 'single' | 'double';
  /** The value has no fractional part. */
  readonly isIntegral: boolean;
}

export type ScalarType = (
  | IntegerType
  | FloatType
  | { readonly kind: 'boolean' }
  | { readonly kind: 'bigint'; readonly isUnsigned: boolean }
) & {
  readonly constant?: number | bigint | boolean | undefined;
  /** A whole constant or capture beyond 32 bits has gone into it, so it does not adapt to a single. */
  readonly isLarge?: boolean | undefined;
};

export const int32 = { low: -(2 ** 31), high: 2 ** 31 - 1 };
export const largestUint32 = 2 ** 32 - 1;
/** Past this, JavaScript's own integers are rounded. */
export const largestExact = 2 ** 53;
/** The largest double that a long holds. */
export const largestLong = 2 ** 63 - 1024;

/** From here on, whole floats are not worked out as integers. */
export const hugeWhole = 2 ** 62;

export const booleanType: ScalarType = { kind: 'boolean' };

export function integer(low: number, high: number, mayBeNonFinite = false): IntegerType {
  return { kind: 'integer', low, high, mayBeNonFinite };
}

export const int32Type = integer(int32.low, int32.high);

export function magnitudeOf({ low, high }: IntegerType): number {
  return Math.max(-low, high);
}

export function typeOfConstant(constant: number | bigint | boolean): ScalarType {
  if (typeof constant === 'boolean') return { kind: 'boolean', constant };
  if (typeof constant === 'bigint') return { kind: 'bigint', isUnsigned: constant >= 2n ** 63n, constant };
  if (!Number.isFinite(constant)) return { kind: 'integer', low: 0, high: 0, mayBeNonFinite: true, constant };
  const isIntegral = Number.isInteger(constant);
  const fitsLong = isIntegral && Math.abs(constant) <= largestExact && !Object.is(constant, -0);
  const isLarge = isLargeWhole(constant);
  return fitsLong
    ? { kind: 'integer', low: constant, high: constant, mayBeNonFinite: false, constant, isLarge }
    : { kind: 'plain', isIntegral, constant, isLarge };
}

export function isNumber(type: ScalarType): type is IntegerType | FloatType {
  return type.kind !== 'boolean' && type.kind !== 'bigint';
}

function isFloatType(type: ScalarType): type is FloatType {
  return isNumber(type) && type.kind !== 'integer';
}

export function isIntegralType(type: ScalarType): boolean {
  return !isFloatType(type) || type.isIntegral;
}

export function integerTypeFor(low: number, high: number): ValueType {
  if (low >= int32.low && high <= int32.high) return 'int';
  return low >= 0 && high <= largestUint32 ? 'uint' : 'long';
}

export function representationOf(type: ScalarType, hasDouble: boolean): ValueType {
  switch (type.kind) {
    case 'integer':
      return type.mayBeNonFinite ? 'long' : integerTypeFor(type.low, type.high);
    case 'boolean':
      return 'bool';
    case 'bigint':
      return type.isUnsigned ? 'ulong' : 'long';
    default:
      return type.kind === 'single' || !hasDouble ? 'float' : 'double';
  }
}

const ranks = { integer: 0, plain: 1, single: 2, double: 3, boolean: 0, bigint: 0 };

/** The kind in which arithmetic on these numbers is done, if it may give a fraction. */
export function floatKindOf(...types: readonly ScalarType[]): FloatType['kind'] {
  const rank = types.reduce((most, { kind }) => Math.max(most, ranks[kind]), ranks.plain);
  if (rank === ranks.plain) return 'plain';
  return rank === ranks.single && !types.some(({ isLarge }) => isLarge) ? 'single' : 'double';
}

/** A constant such as 1e30 stands for "more than any", and a variable that starts with it may still be a single. */
function keepsDigits({ isLarge, constant }: ScalarType): boolean {
  return isLarge === true && !(Math.abs(constant as number) > largestExact);
}

/** A type that covers both. Undefined for unlike things, such as a number and a boolean. */
export function join(a: ScalarType, b: ScalarType): ScalarType | undefined {
  if (
    a === b ||
    (a.constant !== undefined && Object.is(a.constant, b.constant) && a.kind === b.kind && isWithin(b, a))
  )
    return a;
  const isLarge = keepsDigits(a) || keepsDigits(b);
  if (a.kind === 'integer' && b.kind === 'integer') {
    const range = integer(
      Math.min(a.low, b.low),
      Math.max(a.high, b.high),
      a.mayBeNonFinite || b.mayBeNonFinite,
    );
    return { ...range, isLarge };
  }
  if (isNumber(a) && isNumber(b)) {
    const kind = floatKindOf({ ...a, isLarge }, { ...b, isLarge });
    return { kind, isIntegral: isIntegralType(a) && isIntegralType(b), isLarge };
  }
  if (a.kind === 'bigint' && b.kind === 'bigint')
    return { kind: 'bigint', isUnsigned: a.isUnsigned || b.isUnsigned };
  return a.kind === b.kind ? booleanType : undefined;
}

export function isWithin(inner: ScalarType, outer: ScalarType): boolean {
  if (outer.constant !== undefined && !Object.is(inner.constant, outer.constant)) return false;
  if (keepsDigits(inner) && !outer.isLarge && outer.kind !== 'double') return false;
  switch (outer.kind) {
    case 'integer':
      return (
        inner.kind === 'integer' &&
        inner.low >= outer.low &&
        inner.high <= outer.high &&
        (outer.mayBeNonFinite || !inner.mayBeNonFinite)
      );
    case 'boolean':
      return inner.kind === 'boolean';
    case 'bigint':
      return inner.kind === 'bigint' && (outer.isUnsigned || !inner.isUnsigned);
    default:
      return (
        isNumber(inner) &&
        ranks[inner.kind] <= ranks[outer.kind] &&
        (!outer.isIntegral || isIntegralType(inner))
      );
  }
}

const highs = [int32.high, largestUint32, largestExact, largestLong];
const lows = [0, int32.low, -largestExact, -largestLong];

/** A range that has grown in a loop jumps to the next of a few sizes, so that the search for it ends soon. */
export function widen(first: ScalarType, grown: ScalarType): ScalarType {
  if (first.kind !== 'integer' || grown.kind !== 'integer' || grown === first) return grown;
  const low = grown.low < first.low ? (lows.find((each) => each <= grown.low) ?? -largestLong) : grown.low;
  const high =
    grown.high > first.high ? (highs.find((each) => each >= grown.high) ?? largestLong) : grown.high;
  return { ...integer(low, high, grown.mayBeNonFinite), isLarge: grown.isLarge };
}

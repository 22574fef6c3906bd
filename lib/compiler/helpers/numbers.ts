// What JavaScript means and C has no word for.
import { type ValueType, bitsTypeOf } from '../ir/types.js';
import type { HelperText } from './reader.js';

/**
 * An integer that may be NaN or infinite, such as `a % b`, is a long with these values set aside. Their low
 * halves are zero, as JavaScript's conversion to 32 bits gives. None is the least long, whose division by -1 traps.
 */
export const sentinels = {
  nan: -(2n ** 63n) + 2n ** 32n,
  minusInfinity: -(2n ** 63n) + 2n ** 33n,
  infinity: 2n ** 63n - 2n ** 32n,
};

const [nan, below, above] = Object.values(sentinels).map((value) => `${value}n`);

/** How a floating type's bits are laid out. */
export function formatOf(T: ValueType): { Bits: ValueType; fractionBits: number; bias: number } {
  return {
    Bits: bitsTypeOf(T),
    ...(T === 'float' ? { fractionBits: 23, bias: 127 } : { fractionBits: 52, bias: 1023 }),
  };
}

export const onOne = (from: ValueType, result: ValueType, body: string): HelperText => ({
  parameters: { x: from },
  result,
  body,
});

export const onTwo = (T: ValueType, body: string): HelperText => ({
  parameters: { a: T, b: T },
  result: T,
  body,
});

// From 2^63 on, every float is a multiple of 2^32. A double's bits are shifted, as a call would stop vector code.
const lowBitsOfLargeDouble = `
  const bits = as_ulong(x), shift = ((bits >> 52) & 2047) - 1075;
  const low = shift < 32 ? uint(bits << shift) : 0;
  return int(x < 0 ? -low : low);`;

/** Vector code works out both sides of a choice, so the divisor itself must be harmless. */
const harmlessDivisor = (T: ValueType): string => `(b == 0${T === 'long' ? ' || b == -1' : ''} ? 1 : b)`;

/** Each takes the type that it is for. */
export const numberHelpers = {
  is_finite: () => onOne('long', 'bool', `return x > ${below} && x < ${above};`),
  is_truthy: () => onOne('long', 'bool', `return x != 0 && x != ${nan};`),
  widen: () => onOne('int', 'long', 'return (long(uint(x >> 31)) << 32) | long(uint(x));'),
  from_sentinels: (T) =>
    onOne('long', T, `return is_finite(x) ? ${T}(x) : x == ${nan} ? NaN : x > 0 ? Infinity : -Infinity;`),
  to_sentinels: (T) =>
    onOne(T, 'long', `return isfinite(x) ? long(x) : isnan(x) ? ${nan} : x > 0 ? ${above} : ${below};`),
  over_zero: () => onOne('long', 'long', `return x == 0 ? ${nan} : x > 0 ? ${above} : ${below};`),

  // The first case is the usual one, and has an instruction of its own in every vector unit.
  to_int32: (T) =>
    onOne(
      T,
      'int',
      `if (fabs(x) < ${2 ** 31}) return int(x);
      if (fabs(x) < ${2 ** 63}) return int(long(x));
      ${T === 'float' ? 'return 0;' : lowBitsOfLargeDouble}`,
    ),

  // C fuses a product into a sum only within one expression.
  unfused: () => ({ ...onOne('double', 'double', 'return x;'), traits: { cost: 0 } }),

  half_up: (T) =>
    onOne(T, T, 'const below = floor(x); return copysign(x - below >= 0.5 ? below + 1 : below, x);'),
  sign: (T) => onOne(T, T, 'return x > 0 ? 1 : x < 0 ? -1 : x;'),

  // The two choices differ only for a NaN or for zeros of both signs, and then their bits give JavaScript's answer.
  least: (T) =>
    onTwo(T, `return as_${T}(as_${bitsTypeOf(T)}(a < b ? a : b) | as_${bitsTypeOf(T)}(b < a ? b : a));`),
  greatest: (T) =>
    onTwo(
      T,
      `const both = as_${T}(as_${bitsTypeOf(T)}(a > b ? a : b) & as_${bitsTypeOf(T)}(b > a ? b : a));
      return isnan(a) || isnan(b) ? NaN : both;`,
    ),

  raise: (T) => ({
    ...onTwo(T, 'return isnan(b) || (fabs(a) == 1 && isinf(b)) ? NaN : pow(a, b);'),
    traits: { cost: 80 },
  }),

  // pow() may miss a result that is exact.
  power: (T) => ({
    parameters: { base: T, exponent: 'long' },
    result: T,
    traits: { cost: 40 },
    body: `let product = ${T}(1), factor = base, rest = exponent < 0 ? -ulong(exponent) : ulong(exponent);
      while (rest != 0) {
        if ((rest & 1) != 0) product *= factor;
        factor *= factor;
        rest >>= 1;
      }
      return ${T === 'ulong' ? 'product' : 'exponent < 0 ? 1 / product : product'};`,
  }),

  trailing_zeros: () => onOne('uint', 'uint', 'return popcount(~x & (x - 1));'),

  // A half has 10 bits after its leading one, and its least normal value is 2^-14.
  round_half(T) {
    const { Bits, fractionBits, bias } = formatOf(T);
    return onOne(
      T,
      T,
      `const exponent = clamp((as_${Bits}(fabs(x)) >> ${fractionBits}) - ${bias}, -14, 16) - 10;
      const steps = rint(x * as_${T}((${bias} - exponent) << ${fractionBits}));
      const rounded = steps * as_${T}((${bias} + exponent) << ${fractionBits});
      return fabs(rounded) > 65504 ? copysign(Infinity, x) : rounded;`,
    );
  },

  // For vector code, which divides doubles at once and longs one by one. `b` is not zero.
  long_quotient: () =>
    onTwo(
      'long',
      `const top = double(a), bottom = double(b);
      if (fabs(top) < ${2 ** 53} && fabs(bottom) < ${2 ** 53}) return long(top / bottom);
      return a / b;`,
    ),

  big_divide: (T) =>
    onTwo(
      T,
      `const quotient = a / ${harmlessDivisor(T)};
      return b == 0 ? 0 : ${T === 'long' ? 'b == -1 ? long(-ulong(quotient)) : ' : ''}quotient;`,
    ),
  big_remainder: (T) => onTwo(T, `return a % ${harmlessDivisor(T)};`),
  big_shift: (T) => ({
    parameters: { a: T, left: 'long' },
    result: T,
    body: `if (left >= 0) return left > 63 ? 0 : ${T}(ulong(a) << left);
      return left < -63 ? (a >> 63) >> 1 : a >> -left;`,
  }),
} satisfies Record<string, (T: ValueType) => HelperText>;

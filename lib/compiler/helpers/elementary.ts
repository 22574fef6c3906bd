// The elementary functions for vector code, where drivers' own are several times slower. Each keeps OpenCL's bound on
// the error and its special values. All lanes take one path, and special cases are selected at the end.
import type { ValueType } from '../ir/types.js';
import { formatOf, onOne, onTwo } from './numbers.js';
import { economized, factorial, horner, partsOf } from './polynomials.js';
import type { HelperText } from './reader.js';

const byType = <V>(T: ValueType, ofFloat: V, ofDouble: V): V => (T === 'float' ? ofFloat : ofDouble);
const alternating = (power: number): number => (power % 2 === 0 ? 1 : -1);

/** `x` less `count` times a constant. */
const reduced = (x: string, count: string, parts: readonly number[]): string =>
  parts.reduce((rest, part) => `(${rest} - ${count} * ${part})`, x);

const ln2Parts = (T: ValueType): number[] => partsOf('ln2', 2, byType(T, 14, 40));

/** e^r - 1 - r, for r within ln(2) / 2 of zero. */
function expBeyondLinear(T: ValueType, r: string): string {
  const tail = economized((power) => 1 / factorial(power + 2), byType(T, 5, 11), -0.35, 0.35);
  return `${r} * ${r} * ${horner(tail, r)}`;
}

const expMinusOne = (T: ValueType, r: string): string => `(${r} + ${expBeyondLinear(T, r)})`;

/** Declares `name` as `value` times 2^n. Two factors reach the subnormal numbers and infinity, which one could not. */
function scaled(T: ValueType, name: string, value: string): string {
  const { Bits, fractionBits, bias } = formatOf(T);
  const power = (exponent: string): string => `as_${T}(${Bits}(${exponent} + ${bias}) << ${fractionBits})`;
  return `const whole = int(n), part = whole >> 1, ${name} = ${value} * ${power('part')} * ${power('whole - part')};`;
}

const returnScaled = (T: ValueType, value: string): string =>
  `${scaled(T, 'value', value)} return isnan(x) ? x : value;`;

/** `x` within what gives neither 0 nor infinity, and a little more. A NaN becomes a number. */
const limited = (limit: number): string =>
  `const above = x > ${-limit} ? x : ${-limit}, y = above < ${limit} ? above : ${limit};`;

/** Declares `e` and `m`, for which a positive `x` is 2^e times m, and m is between the roots of 1/2 and of 2. */
function split(T: ValueType, x: string): string {
  const { Bits, fractionBits, bias } = formatOf(T);
  const lowest = byType(T, '0x3f3504f3', '0x3fe6a09e667f3bcdn');
  return `const isTiny = ${x} < ${2 ** (1 - bias)};
    const bits = as_${Bits}(isTiny ? ${x} * ${2 ** 64} : ${x}), exponent = (bits - ${lowest}) >> ${fractionBits};
    const e = ${T}(int(exponent)) - (isTiny ? ${T}(64) : 0), m = as_${T}(bits - (exponent << ${fractionBits}));`;
}

/** Declares `f` and `rest`, whose sum is the logarithm of `m`. */
function logOfM(T: ValueType): string {
  if (T === 'float') {
    const tail = economized((power) => -alternating(power) / (power + 2), 9, -0.293, 0.415);
    return `const f = m - 1, rest = f * f * ${horner(tail, 'f')};`;
  }
  // The logarithm is 2 atanh(s), and 2s is f - sf.
  const tail = economized((power) => 2 / (2 * power + 3), 7, 0, 0.0295);
  return `const f = m - 1, s = f / (m + 1), z = s * s, rest = s * (z * ${horner(tail, 'z')} - f);`;
}

const logarithm = (T: ValueType, result: string): HelperText =>
  onOne(
    T,
    T,
    `${split(T, 'x')} ${logOfM(T)}
    return x > 0 && x < Infinity ? ${result} : x == 0 ? -Infinity : x < 0 ? NaN : x;`,
  );

/** Beyond this, the parts of π/2 are too few, and the driver's function takes over. */
const largestAngle = (T: ValueType): number => byType(T, 2 ** 15, 2 ** 20);
const halfPiParts = (T: ValueType): number[] =>
  T === 'float' ? partsOf('halfPi', 5, 9) : partsOf('halfPi', 4, 32);

/** The sine of `r`, whose size is at most `limit`. */
function sineOf(count: number, limit: number): string {
  const tail = economized((power) => -alternating(power) / factorial(2 * power + 3), count, 0, limit ** 2);
  return `(r + r * z * ${horner(tail, 'z')})`;
}

/** `turns` is the integer of half turns whose parity gives the sign, and `quarters` is what to take off `x`. */
function sineLike(T: ValueType, name: 'sin' | 'cos', turns: string, quarters: string): HelperText {
  const { Bits } = formatOf(T);
  return onOne(
    T,
    T,
    `const a = fabs(x), turns = ${turns}, quarters = ${quarters};
    const r = ${reduced('a', 'quarters', halfPiParts(T))}, z = r * r;
    const flip = ${Bits}(int(turns)) << ${byType(T, 31, 63)};
    const sign = ${name === 'sin' ? `flip ^ as_${Bits}(x) ^ as_${Bits}(a)` : 'flip'};
    let value = as_${T}(as_${Bits}(${sineOf(byType(T, 5, 9), 1.58)}) ^ sign);
    if (!(a < ${largestAngle(T)})) value = driver_${name}(x);
    return value;`,
  );
}

/** The angle of the point (`across`, `up`), neither of which is negative. They are not both zero or both infinite. */
function angleOf(up: string, across: string): string {
  const tail = economized((power) => -alternating(power) / (2 * power + 3), 5, 0, 0.172);
  return `const isSteep = ${up} > ${across}, low = isSteep ? ${across} : ${up}, high = isSteep ? ${up} : ${across};
    const ratio = low / high, isFar = ratio > ${Math.SQRT2 - 1}, t = isFar ? (ratio - 1) / (ratio + 1) : ratio, z = t * t;
    const near = t + t * z * ${horner(tail, 'z')}, flat = isFar ? ${Math.PI / 4} + near : near;
    const angle = isSteep ? ${Math.PI / 2} - flat : flat;`;
}

/** Declares `usual`, which is m 2^e to the power `b`. */
function powerOfFloats(): string {
  const logarithm = economized((power) => (Math.LOG2E * alternating(power)) / (power + 1), 13, -0.293, 0.415);
  const exponential = economized((power) => Math.LN2 ** (power + 1) / factorial(power + 1), 7, -0.5, 0.5);
  return `const f = double(m - 1), x = double(b) * (double(e) + f * ${horner(logarithm, 'f')});
    ${limited(200)}
    const n = rint(y), r = y - n;
    const usual = float((1 + r * ${horner(exponential, 'r')}) * as_double(long(int(n) + 1023) << 52));`;
}

/** The same, where each name that ends in `Low` is what its partner lost by rounding. */
function powerOfDoubles(): string {
  const [ln2, ln2Low] = ln2Parts('double');
  const tail = economized((power) => 2 / (2 * power + 5), 8, 0, 0.0295);
  const twoThirdsLow = 2 ** -53 / 3;
  return `const f = m - 1, d = m + 1, s = f / d, sLow = (fma(-s, d, f) - s * (m - (d - 1))) * (0.5 - 0.5 * s);
    const z = s * s, zLow = fma(s, s, -z) + 2 * s * sLow, cube = z * s, cubeLow = fma(z, s, -cube) + zLow * s + z * sLow;
    const term = cube * ${2 / 3}, higher = cube * (${twoThirdsLow} + z * ${horner(tail, 'z')});
    const termLow = fma(cube, ${2 / 3}, -term) + cubeLow * ${2 / 3} + higher;
    const ofM = 2 * s + term, ofMLow = 2 * s - ofM + term + (2 * sLow + termLow);
    const sum = e * ${ln2} + ofM, sumLow = e * ${ln2} - sum + ofM + (ofMLow + e * ${ln2Low});
    const log = sum + sumLow, x = b * log, xLow = fma(b, log, -x) + b * (sum - log + sumLow);
    ${limited(747)}
    const n = rint(y * ${Math.LOG2E}), most = y - n * ${ln2}, rLow = (x == y ? xLow : 0) - n * ${ln2Low}, r = most + rLow;
    ${scaled('double', 'usual', `(1 + (most + (rLow + ${expBeyondLinear('double', 'r')})))`)}`;
}

const definitions = {
  vector_exp: (T) =>
    onOne(
      T,
      T,
      `${limited(byType(T, 105, 747))}
      const n = rint(y * ${Math.LOG2E}), r = ${reduced('y', 'n', ln2Parts(T))};
      ${returnScaled(T, `(1 + ${expMinusOne(T, 'r')})`)}`,
    ),
  vector_exp2: (T) =>
    onOne(
      T,
      T,
      `${limited(byType(T, 152, 1077))}
      const n = rint(y), r = (y - n) * ${Math.LN2};
      ${returnScaled(T, `(1 + ${expMinusOne(T, 'r')})`)}`,
    ),

  vector_log(T) {
    const [high, low] = ln2Parts(T);
    return logarithm(T, `e * ${high} + (f + (e * ${low} + rest))`);
  },
  vector_log2: (T) => logarithm(T, `e + (f * ${Math.LOG2E} + rest * ${Math.LOG2E})`),

  // Each works with more than its type's precision, so that a power that is exact comes out so.
  vector_pow: (T) =>
    onTwo(
      T,
      `const size = fabs(a); ${split(T, 'size')} ${byType(T, powerOfFloats, powerOfDoubles)()}
      const isIntegral = rint(b) == b, isOdd = isIntegral && rint(b * 0.5) != b * 0.5;
      const extreme = (size < 1) == (b < 0) ? ${T}(Infinity) : 0;
      const magnitude = size == 1 ? 1 : size == 0 || isinf(size) || isinf(b) ? extreme : usual;
      const hasNoRoot = a < 0 && a > -Infinity && !isIntegral;
      return a == 1 || b == 0 ? 1 : isnan(a) || isnan(b) || hasNoRoot ? NaN : isOdd ? copysign(magnitude, a) : magnitude;`,
    ),

  // A quotient that is small enough is at most one too large, and then the fused remainder is exact.
  vector_fmod: (T) =>
    onTwo(
      T,
      `const top = fabs(a), bottom = fabs(b), times = trunc(top / bottom), rest = fma(-times, bottom, top);
      let value = copysign(rest < 0 ? rest + bottom : rest, a);
      if (!(times < ${2 ** formatOf(T).fractionBits} && bottom < Infinity)) value = driver_fmod(a, b);
      return value;`,
    ),

  vector_sin: (T) => sineLike(T, 'sin', `rint(a * ${1 / Math.PI})`, 'turns + turns'),
  vector_cos: (T) => sineLike(T, 'cos', `rint(a * ${1 / Math.PI} - 0.5) + 1`, 'turns + turns - 1'),
} satisfies Record<string, (T: ValueType) => HelperText>;

const definitionsForFloats = {
  vector_tan() {
    const cosine = economized((power) => -alternating(power) / factorial(2 * power + 2), 4, 0, 0.63);
    return onOne(
      'float',
      'float',
      `const a = fabs(x), quarters = rint(a * ${2 / Math.PI}), isOdd = (int(quarters) & 1) != 0;
      const r = ${reduced('a', 'quarters', halfPiParts('float'))}, z = r * r;
      const sine = ${sineOf(3, 0.79)}, cosine = 1 + z * ${horner(cosine, 'z')};
      let value = as_float(as_int((isOdd ? -cosine : sine) / (isOdd ? sine : cosine)) ^ as_int(x) ^ as_int(a));
      if (!(a < ${largestAngle('float')})) value = driver_tan(x);
      return value;`,
    );
  },

  vector_atan: () =>
    onOne(
      'float',
      'float',
      `const size = fabs(x), one = float(1); ${angleOf('size', 'one')} return copysign(angle, x);`,
    ),

  vector_atan2: () =>
    onTwo(
      'float',
      `const areInfinite = isinf(a) && isinf(b);
      const up = areInfinite ? 1 : fabs(a), across = areInfinite || (a == 0 && b == 0) ? 1 : fabs(b);
      ${angleOf('up', 'across')}
      return copysign(signbit(b) ? ${Math.PI} - angle : angle, a);`,
    ),

  // With e^2x - 1 as t, it is t / (t + 2).
  vector_tanh: () =>
    onOne(
      'float',
      'float',
      `const a = fabs(x), y = 2 * (a > 10 ? 10 : a), n = rint(y * ${Math.LOG2E}), r = ${reduced('y', 'n', ln2Parts('float'))};
      const power = as_float((int(n) + 127) << 23), t = power * ${expMinusOne('float', 'r')} + (power - 1);
      return isnan(x) ? x : copysign(t / (t + 2), x);`,
    ),
} satisfies Record<string, () => HelperText>;

/** These work in double precision, which makes up for what the steps lose. */
const definitionsOnDoubles = {
  vector_hypot: () =>
    onTwo(
      'float',
      'return isinf(a) || isinf(b) ? Infinity : float(sqrt(double(a) * double(a) + double(b) * double(b)));',
    ),
} satisfies Record<string, () => HelperText>;

export const elementaryHelpers = { ...definitions, ...definitionsForFloats, ...definitionsOnDoubles };

/** The helper for one of OpenCL C's functions. */
export function replacementFor(
  intrinsic: string,
  type: ValueType,
  hasDouble: boolean,
): keyof typeof elementaryHelpers | undefined {
  const name = `vector_${intrinsic}`;
  if (intrinsic === 'pow' && !hasDouble) return undefined;
  const isForFloats = name in definitionsForFloats || (hasDouble && name in definitionsOnDoubles);
  return name in definitions || (type === 'float' && isForFloats)
    ? (name as keyof typeof elementaryHelpers)
    : undefined;
}

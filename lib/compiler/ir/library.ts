// OpenCL C for what JavaScript means and C has no word for. A program gets only the functions that it calls.

/**
 * A whole number that may be NaN or infinite, such as `a % b`, is a long with these values set aside. Their low
 * halves are zero, as JavaScript's conversion to 32 bits gives. None is the least long, whose division by -1 traps.
 */
export const sentinels = {
  nan: -(2n ** 63n) + 2n ** 32n,
  minusInfinity: -(2n ** 63n) + 2n ** 33n,
  infinity: 2n ** 63n - 2n ** 32n,
};

const [nan, below, above] = Object.values(sentinels).map((value) => `${value}L`);

const lowBitsOfLargeDouble = `const ulong bits = as_ulong(x), shift = (bits >> 52 & 2047) - 1075;
  const uint low = shift < 32 ? (uint)(bits << shift) : 0;
  return (int)(x < 0 ? -low : low);`;

/** Each takes the words after its name: a type, and for atomics an address space. */
const templates: Record<string, (type: string, space: string) => string> = {
  is_finite: () => `bool @(long x) {
  return x > ${below} && x < ${above};
}`,
  is_truthy: () => `bool @(long x) {
  return x != 0 && x != ${nan};
}`,
  widen: () => `long @(int x) {
  return upsample(x >> 31, (uint)x);
}`,
  extended_to: (T) => `${T} @(long x) {
  return js_is_finite(x) ? (${T})x : x == ${nan} ? NAN : x > 0 ? INFINITY : -INFINITY;
}`,
  extended_from: (T) => `long @(${T} x) {
  return isfinite(x) ? (long)x : isnan(x) ? ${nan} : x > 0 ? ${above} : ${below};
}`,
  over_zero: () => `long @(long x) {
  return x == 0 ? ${nan} : x > 0 ? ${above} : ${below};
}`,
  floor_divide: (T) => `${T} @(${T} a, ${T} b) {
  return a / b - (a % b != 0 && (a < 0) != (b < 0));
}`,
  ceil_divide: (T) => `${T} @(${T} a, ${T} b) {
  return a / b + (a % b != 0 && (a < 0) == (b < 0));
}`,
  // From 2^63 on, every float is a multiple of 2^32. A double's bits are shifted, as a call would stop vector code.
  to_int32: (T) => `int @(${T} x) {
  if (fabs(x) < 0x1p63f) return (int)(long)x;
  ${T === 'float' ? 'return 0;' : lowBitsOfLargeDouble}
}`,
  // C fuses a product into a sum only within one expression.
  unfused: () => `double @(double x) {
  return x;
}`,
  round: (T) => `${T} @(${T} x) {
  const ${T} below = floor(x);
  return copysign(x - below >= 0.5f ? below + 1 : below, x);
}`,
  sign: (T) => `${T} @(${T} x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}`,
  min: (T) => `${T} @(${T} a, ${T} b) {
  return (a < b) | (a != a) | ((a == b) & (signbit(a) != 0)) ? a : b;
}`,
  max: (T) => `${T} @(${T} a, ${T} b) {
  return (a > b) | (a != a) | ((a == b) & (signbit(a) == 0)) ? a : b;
}`,
  pow: (T) => `${T} @(${T} x, ${T} y) {
  return isnan(y) || (fabs(x) == 1 && isinf(y)) ? NAN : pow(x, y);
}`,
  // pow() may miss a result that is exact.
  power: (T) => `${T} @(${T} base, long exponent) {
  ${T} result = 1;
  for (ulong rest = abs(exponent); rest != 0; rest >>= 1) {
    if (rest & 1) result *= base;
    base *= base;
  }
  return ${T === 'ulong' ? 'result' : 'exponent < 0 ? 1 / result : result'};
}`,
  trailing_zeros: () => `uint @(uint x) {
  return popcount(~x & (x - 1));
}`,
  round_half: (T) => `${T} @(${T} x) {
  ushort bits;
  vstore_half_rte(x, 0, (private half*)&bits);
  return vload_half(0, (private half*)&bits);
}`,
  // Vector code works out both sides of a choice, so the divisor itself must be harmless.
  big_divide: (T) => `${T} @(${T} a, ${T} b) {
  const ${T} quotient = a / (b == 0${T === 'long' ? ' || b == -1' : ''} ? 1 : b);
  return b == 0 ? 0 : ${T === 'long' ? 'b == -1 ? (long)-(ulong)quotient : ' : ''}quotient;
}`,
  big_remainder: (T) => `${T} @(${T} a, ${T} b) {
  return a % (b == 0${T === 'long' ? ' || b == -1' : ''} ? 1 : b);
}`,
  big_shift: (T) => `${T} @(${T} a, long left) {
  if (left >= 0) return left > 63 ? 0 : (${T})((ulong)a << left);
  return left < -63 ? a >> 63 >> 1 : a >> -left;
}`,
  check: () => `bool @(global int* misses, int array, long index, long extent) {
  if (index >= 0 && index < extent) return true;
  if (atomic_cmpxchg(misses, 0, array + 1) == 0) {
    ((global long*)misses)[1] = index;
    ((global long*)misses)[2] = extent;
  }
  return false;
}`,
  ...Object.fromEntries(
    Object.entries({ add: 'old + x', sub: 'old - x', min: 'js_min_T(old, x)', max: 'js_max_T(old, x)' }).map(
      ([name, result]) => [`atomic_${name}`, (T: string, space: string) => floatAtomic(T, space, result)],
    ),
  ),
};

function floatAtomic(T: string, space: string, result: string): string {
  const [bits, prefix] = T === 'float' ? ['int', 'atomic'] : ['long', 'atom'];
  return `${T} @(volatile ${space} ${bits}* p, ${T} x) {
  ${bits} seen = 0, expected;
  do {
    expected = seen;
    const ${T} old = as_${T}(expected);
    seen = ${prefix}_cmpxchg(p, expected, as_${bits}(${result.replace('_T', `_${T}`)}));
  } while (seen != expected);
  return as_${T}(seen);
}`;
}

const reference = /\bjs_([a-z0-9_]+?)(?:_(u?int|u?long|float|double))?(?:_(global|local))?(?=\()/g;

/** The definitions of the functions that some code calls, each after those that it needs. */
export function definitionsFor(code: string, defined = new Map<string, string>()): string[] {
  for (const [name, template = '', type = '', space = ''] of code
    .replace(/"(\\.|[^"\\])*"/g, '')
    .matchAll(reference)) {
    if (defined.has(name)) continue;
    const text = (templates[template] as (typeof templates)[string])(type, space);
    definitionsFor(text, defined);
    defined.set(name, `static ${text.replace('@', name)}\n`);
  }
  return [...defined.values()];
}

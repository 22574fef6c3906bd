// The error of a kernel's math functions in units in the last place (ulps), over inputs where it is likely to be worst.
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { functionFrom, runKernel } from './run-kernel.js';

/** OpenCL's bounds, for floats and doubles alike. */
export const boundsInUlps = {
  ...{ exp: 3, exp2: 3, exp10: 3, expm1: 3, log: 3, log2: 3, log10: 3, log1p: 2 },
  ...{ sin: 4, cos: 4, tan: 5, asin: 4, acos: 4, atan: 5, atan2: 6 },
  ...{ sinh: 4, cosh: 4, tanh: 5, asinh: 4, acosh: 4, atanh: 5 },
  ...{
    pow: 16,
    hypot: 4,
    cbrt: 2,
    sqrt: 3,
    rsqrt: 2,
    fmod: 0,
    floor: 0,
    ceil: 0,
    trunc: 0,
    rint: 0,
    round: 0,
  },
};

const formats = {
  Float32Array: { fractionBits: 23, leastExponent: -126, mostExponent: 127 },
  Float64Array: { fractionBits: 52, leastExponent: -1022, mostExponent: 1023 },
};

const ownerOf = (name) => (name in Math ? 'Math' : 'math');
const referenceFor = (name) => Math[name] ?? sycl.math[name];
const takesTwo = (name) => ['atan2', 'pow', 'hypot', 'fmod'].includes(name);

/** Pairs of operands: every pair of special values, and then `count` of each kind of random ones. */
function operandsFor(Type, count, seed) {
  const { fractionBits, leastExponent, mostExponent } = formats[Type.name];
  const least = 2 ** (leastExponent - fractionBits);
  const sizes = [
    0,
    least,
    2 ** leastExponent,
    0.5,
    1,
    2,
    3,
    2.5,
    10,
    2 ** fractionBits + 1,
    2 ** mostExponent,
    Infinity,
  ];
  const specials = [NaN, ...sizes.flatMap((size) => [size, -size])];
  const pairs = specials.flatMap((a) => specials.map((b) => [a, b]));

  const words = fc.sample(fc.noBias(fc.nat(2 ** 31 - 1)), { seed, numRuns: 4 * count });
  const unit = (n) => (words[2 * n] + words[2 * n + 1] / 2 ** 31) / 2 ** 31;
  const between = (u, low, high) => low + u * (high - low);
  const anySize = (u, n) =>
    (n % 2 ? -1 : 1) * 2 ** between(u, leastExponent - fractionBits, mostExponent + 1);
  for (let n = 0; n < count; n++) {
    const [u, v] = [unit(2 * n), unit(2 * n + 1)];
    const base = between(u, 0.7, 1.42);
    pairs.push(
      [anySize(u, n), anySize(v, n >> 1)],
      [between(u, -1, 1), between(v, -1, 1)],
      [between(u, -12, 12), between(v, -12, 12)],
      [between(u, leastExponent - fractionBits, mostExponent) * Math.LN2, Math.round(between(v, -9, 9))],
      // Next to the zeros of sin and cos, and powers that are nearly too large.
      [(Math.round(2 ** between(u, 0, 21)) * Math.PI) / 2, between(v, 0, 7)],
      [base, (between(v, -1, 1) * mostExponent) / Math.log2(base)],
    );
  }
  return [0, 1].map((side) => Type.from(pairs, (pair) => pair[side]));
}

function errorInUlps(Type, actual, expected) {
  const { fractionBits, leastExponent } = formats[Type.name];
  const [rounded] = Type.of(expected);
  if (Object.is(actual, rounded)) return 0;
  if (!Number.isFinite(actual) || !Number.isFinite(rounded) || expected === 0) return Infinity;
  const exponent = Math.max(leastExponent, Math.floor(Math.log2(Math.abs(expected))));
  return Math.abs(actual - expected) / 2 ** (exponent - fractionBits);
}

/** For each function, its largest error against JavaScript's, and where that is. */
export async function largestErrors(Type, names, { count, seed }) {
  const [x, y] = operandsFor(Type, count, seed);
  const lines = names.map(
    (name, n) =>
      `out[${n} * x.length + i] = ${ownerOf(name)}.${name}(x[i]${takesTwo(name) ? ', y[i]' : ''});`,
  );
  const kernel = functionFrom(`(i, { x, y, out, math }) => {\n${lines.join('\n')}\n}`);
  const captures = { x, y, out: new Type(names.length * x.length), math: sycl.math };
  const { out } = await runKernel(x.length, captures, kernel);
  return names.map((name, n) => {
    let worst = { name, ulps: 0 };
    for (let i = 0; i < x.length; i++) {
      const operands = takesTwo(name) ? [x[i], y[i]] : [x[i]];
      const [actual, expected] = [out[n * x.length + i], referenceFor(name)(...operands)];
      const ulps = errorInUlps(Type, actual, expected);
      if (ulps > worst.ulps) worst = { name, ulps, operands, actual, expected };
    }
    return worst;
  });
}

import test from 'ava';
import * as sycl from 'sycl-node';

import { device, queue, refusal, sequence, testIf } from '../support/device.js';
import {
  FractionArray,
  allPairs,
  checkAgainstJavaScript,
  checkCases,
  hasDoubles,
  isWithin,
  runKernel,
  testWithDoubles,
} from '../support/run-kernel.js';

const wholes = [0, 1, -1, 2, 3, -7, 31, 32, 33, 150, 65536, 16777217, 2 ** 31 - 1, -(2 ** 31)];
const awkward = [
  0,
  -0,
  0.5,
  -0.5,
  1.5,
  2.5,
  -2.5,
  3,
  -7.25,
  254.5,
  300,
  2 ** 31,
  -1e10,
  NaN,
  Infinity,
  -Infinity,
];

// The low 32 bits and the nearest single pin a whole number down, also on a device without doubles.
const wholeResults = [Int32Array, FractionArray];

const wholeCases = [
  (a, b) => a + b,
  (a, b) => a - b,
  (a, b) => a * (b >> 12),
  (a) => -a,
  (a, b) => a % b,
  (a) => a % 8,
  (a, b) => Math.floor(a / b),
  (a, b) => Math.trunc(a / b),
  (a) => Math.floor(a / 4),
  (a, b) => (a / b) | 0,
  (a, b) => Math.floor((a * 1000 + 1) / b),
  (a, b) => (a * 65537) % b,
  (a, b) => (a + b) >> 1,
  (a, b) => (a & b) + (a | b) - (a ^ ~b),
  (a, b) => a << b,
  (a, b) => a >> b,
  (a, b) => a >>> b,
  (a, b) => Math.imul(a, b),
  (a) => Math.clz32(a) + Math.abs(a) * Math.sign(a),
  (a, b) => Math.min(a, b, 5) + Math.max(a, b),
  (a, b) => (a % 10) ** (b & 7),
  (a, b) => (a < b) + 2 * (a >>> 0 > (b | 0)) + 4 * (a - b < 0),
  (a, b) => (a && b) + (a || b),
  (a, b) => {
    const rest = a % b;
    return Number.isNaN(rest) ? -1 : rest + 1;
  },
  (a, b) => {
    let quotient = 0;
    if (a !== 3) quotient = Math.floor(a / b);
    return quotient - 1;
  },
  (a) => {
    let total = 0;
    for (let n = 0; n < 5; n++) total += a;
    return total;
  },
];

for (const Type of [Int32Array, Uint32Array]) {
  test(`whole-number arithmetic on ${Type.name} values is exact`, (t) =>
    checkCases(t, { inputs: allPairs(Type, wholes), storeIn: wholeResults }, wholeCases));
}

test('division, remainder and indexing follow JavaScript where C would not', async (t) => {
  const captures = {
    n: Int32Array.of(7, 2, -7, 3, 150, 6, 5, 0),
    large: Uint32Array.of(4000000001),
    x: Float32Array.of(5.5),
    fractions: new Float32Array(6),
    integers: new Int32Array(8).fill(9),
  };
  const { fractions, integers } = await runKernel(1, captures, (i, { n, large, x, fractions, integers }) => {
    fractions[0] = n[0] / n[1];
    fractions[1] = x[0] % n[1];
    fractions[2] = n[6] % n[7];
    fractions[3] = Math.floor(n[2] / n[7]);
    fractions[4] = x[1 / n[1]];
    fractions[5] = n[n[5] / n[1]];
    integers[0] = Math.trunc(n[2] / n[1]);
    integers[1] = Math.floor(large[0] / n[3]);
    integers[2] = n[4] % n[5];
    integers[3] = n[2] % n[3];
    integers[4] = n[6] % n[7];
    integers[5] = (n[6] / n[7]) | 0;
    integers[3 + n[0] / n[1]] = -1;
  });
  t.deepEqual([...fractions], [3.5, 1.5, NaN, -Infinity, NaN, 3]);
  t.deepEqual([...integers], [-3, 1333333333, 0, -1, 0, 0, 9, 9]);
});

test('a store converts as its typed array does', (t) => {
  const inputs = [
    FractionArray.from([...awkward, 255.5, 127.9, -128.9, 65536.5, 2 ** 32, 2 ** 63, 1e20]),
    Int32Array.from(sequence(awkward.length + 7, (i) => wholes[i % wholes.length])),
  ];
  const narrow = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array];
  const storeIn = [...narrow, Int32Array, Uint32Array, Float32Array];
  return checkCases(t, { inputs, storeIn }, [(x) => x, (x, n) => n, (x, n) => n * 1025, (x, n) => n > 2]);
});

const unroundedCases = [
  (x) => Math.round(x),
  (x) => Math.floor(x),
  (x) => Math.ceil(x),
  (x) => Math.trunc(x),
  (x) => Math.sign(x),
  (x) => Math.abs(x),
  (x, y) => Math.min(x, y),
  (x, y) => Math.max(x, y),
  (x, y) => x % y,
  (x) => x | 0,
  (x) => ~~x >> 8,
  (x) => (x >>> 0) % 1000,
  (x, y) => x || y,
  (x, y) => x && y,
  (x, y) => (x < y) + 2 * (x >= y) + 4 * (x === y) + 8 * (x !== y) + 16 * !x,
  (x) => Number.isNaN(x) + 2 * Number.isFinite(x) + 4 * Number.isInteger(x),
];

test('singles round, compare and convert as JavaScript does', (t) => {
  // Adding a half and rounding down is wrong for the last two.
  const inputs = allPairs(Float32Array, [...awkward, 0.5 - 2 ** -25, 2 ** 23 + 1]);
  return checkCases(t, { inputs, storeIn: [Float32Array] }, unroundedCases);
});

testWithDoubles('doubles are the same as in JavaScript, bit for bit', (t) => {
  const inputs = allPairs(Float64Array, [...awkward, 0.1, 1 / 3, 0.49999999999999994, 2 ** 52 + 1]);
  return checkCases(t, { inputs, storeIn: [Float64Array], matches: Object.is }, [
    ...unroundedCases,
    (x, y) => x + y,
    (x, y) => x / y,
    (x) => -x,
    (x) => x / 10,
    (x) => Math.sqrt(x),
    (x) => Math.fround(x),
    // A fused multiply-add would keep the rounding error of the product.
    (x, y) => x * y - y * x,
    (x, y) => x * y + 0.1,
    (x) => (x | 0) / 3 + 0.1,
    (x) => x * Number.EPSILON + Number.MIN_VALUE,
    (x) => Math.min(x, Number.MAX_SAFE_INTEGER) - Number.MAX_VALUE,
    (x) => ((x >>> 0) + 1) * 2 ** 40 * 2 ** 40,
  ]);
});

const mathCases = [
  (x, y) => (x / y) * Math.PI + x ** 2,
  (x) => x * (Math.E + Math.LN2 + Math.LN10 + Math.LOG2E + Math.LOG10E + Math.SQRT2 + Math.SQRT1_2),
  (x, y) => x ** y,
  (x, y) => Math.pow(y, x),
  (x, y) => Math.atan2(x, y),
  (x, y) => Math.hypot(x, y),
  (x, y) => Math.hypot(x, y, 2),
  (x) => Math.sqrt(x),
  (x) => Math.cbrt(x),
  (x) => Math.exp(x),
  (x) => Math.expm1(x),
  (x) => Math.log(x),
  (x) => Math.log1p(x),
  (x) => Math.log2(x),
  (x) => Math.log10(x),
  (x) => Math.sin(x),
  (x) => Math.cos(x),
  (x) => Math.tan(x),
  (x) => Math.asin(x),
  (x) => Math.acos(x),
  (x) => Math.atan(x),
  (x) => Math.sinh(x),
  (x) => Math.cosh(x),
  (x) => Math.tanh(x),
  (x) => Math.asinh(x),
  (x) => Math.acosh(x),
  (x) => Math.atanh(x),
];

// C's pow gives 1 for 1 ** NaN and for (-1) ** Infinity, where JavaScript gives NaN.
const mathInputs = [0, 0.25, -0.75, 1, -1, 2, 3.5, NaN, Infinity];

test('all of Math works on singles, also without fp64', (t) => {
  const inputs = allPairs(Float32Array, mathInputs);
  return checkCases(t, { inputs, storeIn: [Float32Array], matches: isWithin(32 * 2 ** -23) }, mathCases);
});

testWithDoubles('all of Math works on doubles', (t) => {
  const inputs = allPairs(Float64Array, mathInputs);
  return checkCases(t, { inputs, storeIn: [Float64Array], matches: isWithin(32 * 2 ** -52) }, mathCases);
});

testWithDoubles('only arithmetic on singles and no doubles is single precision', async (t) => {
  const captures = { single: Float32Array.of(1), double: Float64Array.of(1), tiny: 2 ** -30 };
  const out = new Float64Array(5);
  const results = await runKernel(1, { ...captures, out }, (i, { single, double, tiny, out }) => {
    out[0] = single[0] + tiny;
    out[1] = Math.fround(i + 1) + tiny;
    out[2] = single[0] + double[0] * tiny;
    out[3] = double[0] + tiny;
    out[4] = i + 1 + tiny;
  });
  const precise = 1 + 2 ** -30;
  const rounded = device.backend === 'host' ? precise : 1;
  t.deepEqual([...results.out], [rounded, rounded, precise, precise, precise]);
});

testIf(!hasDoubles, 'a lack of fp64')('a Float64Array is refused on a device without fp64', (t) => {
  const x = sycl.mallocShared(Float64Array, 1, queue);
  const launch = () =>
    queue.singleTask({ x }, ({ x }) => {
      x[0] += 1;
    });
  t.throws(launch, refusal('kernel_not_supported', /fp64/));
});

test('bigints are 64 bits wide, and unsigned when they come from a BigUint64Array', (t) => {
  const values = [0n, 1n, -1n, 7n, -9n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];
  const inputs = [...allPairs(BigInt64Array, values), ...allPairs(BigUint64Array, values)];
  return checkCases(t, { inputs, extra: -(2n ** 40n), storeIn: [BigInt64Array, BigUint64Array] }, [
    (a, b) => a * b + a - b,
    (a, b) => (b === 0n ? 0n : a / b),
    (a, b) => (b === 0n ? 0n : a % b),
    (a, b) => (a & b) ^ (~a | -b),
    (a, b) => (a << (b & 63n)) + (a >> (b & 63n)),
    (a, b) => (a < b ? 1n : 0n),
    (a) => BigInt.asIntN(8, a) + BigInt.asUintN(33, a),
    (a) => BigInt(Number(a % 1000n) * 3),
    (a, b, u, v) => (v === 0n ? u : u / v),
    (a, b, u) => (u >> 60n) + (u % 10n),
    (a, b, u, v) => (u < v ? 1n : 0n),
    (a, b, u) => (u ^ (u >> 30n)) * 0xbf58476d1ce4e5b9n,
    (a, b, u, v, captured) => (a >> 1n) / captured,
  ]);
});

test('a captured number may change between whole, large and fractional', async (t) => {
  const kernel = (i, { a, isNegated, out }) => {
    out[i] = isNegated ? 1 - a * 2 : a % 4;
  };
  for (const a of [3, -5, 2 ** 31, 2 ** 40, 0.75, NaN, Infinity, 7]) {
    for (const isNegated of [false, true]) {
      await checkAgainstJavaScript(t, 1, { a, isNegated, out: new FractionArray(1) }, kernel);
    }
  }
});

testWithDoubles('doubles past 2^63 keep their low 32 bits', (t) => {
  const large = [2 ** 63 + 2 ** 11, 1e20, 2 ** 70 + 3 * 2 ** 18, 2 ** 83 + 2 ** 31, 2 ** 84 + 2 ** 32, 1e300];
  const from = Float64Array.from([...large, ...large.map((x) => -x), Infinity, NaN]);
  const captures = { from, to: new Int32Array(from.length) };
  return checkAgainstJavaScript(t, from.length, captures, (i, { from, to }) => (to[i] = from[i] | 0));
});

test('the extreme of a whole number and one that is not finite keeps all its digits', (t) => {
  const x = Uint32Array.of(2 ** 32 - 1, 2 ** 24 + 1, 5, 0);
  const captures = { x, out: new Uint32Array(6 * 16), sycl };
  return checkAgainstJavaScript(t, 16, captures, (i, { x, out, sycl }) => {
    const [whole, other] = [x[i & 3], i < 4 ? Infinity : i < 8 ? -Infinity : i < 12 ? NaN : 7];
    const extremes = [
      Math.min(whole, other),
      Math.max(other, whole),
      sycl.math.fmin(other, whole),
      sycl.math.fmax(whole, other),
      Math.floor(Math.min(Infinity, whole * 1024) / 1024),
      Math.max(-Infinity, -whole) < -6 ? 1 : 2,
    ];
    extremes.forEach((each, k) => (out[6 * i + k] = each !== each ? 11 : each === Infinity ? 12 : each));
  });
});

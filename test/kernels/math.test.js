import test from 'ava';
import * as sycl from 'sycl-node';

import { functionFrom, isWithin, runKernel } from '../support/run-kernel.js';

// Each row is a name, its arguments, and the result.
const onFractions = [
  ['rsqrt', [4], 0.5],
  ['fma', [2, 3, 0.5], 6.5],
  ['mad', [2, 3, 0.5], 6.5],
  ['clamp', [5, -1, 2.5], 2.5],
  ['clamp', [-5, -1, 2.5], -1],
  ['mix', [2, 6, 0.25], 3],
  ['step', [1, 0.5], 0],
  ['step', [1, 1], 1],
  ['smoothstep', [0, 4, 1], 0.15625],
  ['erf', [0.5], 0.5204998778130465],
  ['erf', [-2], -0.9953222650189527],
  ['erfc', [1], 0.15729920705028513],
  ['tgamma', [5], 24],
  ['tgamma', [-0.5], -2 * Math.sqrt(Math.PI)],
  ['lgamma', [10], Math.log(362880)],
  ['exp2', [3.5], 2 ** 3.5],
  ['exp10', [2], 100],
  ['sinpi', [0.25], Math.SQRT1_2],
  ['cospi', [1], -1],
  ['tanpi', [0.25], 1],
  ['degrees', [1], 180 / Math.PI],
  ['radians', [90], Math.PI / 2],
  ['fmin', [NaN, 2], 2],
  ['fmax', [1, NaN], 1],
  ['fmod', [-5.5, 2], -1.5],
  ['fabs', [-1.5], 1.5],
  ['fdim', [5, 1.5], 3.5],
  ['fdim', [1.5, 5], 0],
  ['copysign', [3, -0], -3],
  ['rint', [2.5], 2],
  ['rint', [-3.5], -4],
  ['ldexp', [1.5, 4], 24],
  ['isnan', [NaN], true],
  ['isinf', [-Infinity], true],
  ['isinf', [NaN], false],
  ['isfinite', [1], true],
  ['sqrt', [2.25], 1.5],
  ['sin', [1], Math.sin(1)],
];

const onBits = [
  ['popcount', [0xf00000ff], 12],
  ['clz', [0x00010000], 15],
  ['clz', [0], 32],
  ['ctz', [0x80000000], 31],
  ['ctz', [0], 32],
  ['mulHi', [0xffffffff, 0xfffffffe], 0xfffffffd],
  ['rotate', [0xc0000001, 1], 0x80000003],
  ['rotate', [0x12345678, 32], 0x12345678],
];

const wrongRows = (rows, results, tolerance) =>
  rows
    .map((row, n) => [...row, results[n]])
    .filter(([, , expected, actual]) => !isWithin(tolerance)(Number(actual), Number(expected)));

test('sycl.math works on the host', (t) => {
  const rows = [...onFractions, ...onBits];
  const results = rows.map(([name, operands]) => sycl.math[name](...operands));
  t.deepEqual(wrongRows(rows, results, 1e-12), []);
});

test('sycl.math works in a kernel', async (t) => {
  // The arguments come from arrays, so that nothing is worked out during translation.
  const operandsOf = (rows) => rows.flatMap(([, operands]) => [...operands, 0, 0].slice(0, 3));
  const calls = (rows, from, to) =>
    rows.map(([name, operands], n) => {
      return `${to}[${n}] = sycl.math.${name}(${operands.map((_, k) => `${from}[${3 * n + k}]`)});`;
    });
  const captures = {
    x: Float32Array.from(operandsOf(onFractions)),
    n: Uint32Array.from(operandsOf(onBits)),
    fractions: new Float32Array(onFractions.length),
    bits: new Uint32Array(onBits.length),
    sycl,
  };
  const body = [...calls(onFractions, 'x', 'fractions'), ...calls(onBits, 'n', 'bits')].join('\n');
  const kernel = functionFrom(`(i, { x, n, fractions, bits, sycl }) => {\n${body}\n}`);
  const { fractions, bits } = await runKernel(1, captures, kernel);
  t.deepEqual(wrongRows(onFractions, fractions, 1e-5), []);
  t.deepEqual(wrongRows(onBits, bits, 0), []);
});

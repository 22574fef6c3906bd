import test from 'ava';
import fc from 'fast-check';
import { exclusiveScan, inclusiveScan, reduce } from 'sycl-node/algorithms';

import {
  allTypes,
  assertSame,
  hold,
  isBig,
  isFloat,
  randomArray,
  takesAll,
  testInForms,
} from '../support/algorithms.js';
import { isSimulated, queue, shared } from '../support/device.js';

/** Composes maps x → ax + b modulo 2^16, each packed in 32 bits. It is associative, but not commutative. */
function compose(f, g) {
  const a = (f >>> 16) * (g >>> 16);
  const b = (g >>> 16) * (f & 0xffff) + (g & 0xffff);
  return ((a << 16) | (b & 0xffff)) >>> 0;
}

const references = {
  plus: (a, b) => a + b,
  minimum: (a, b) => (typeof a === 'bigint' ? (b < a ? b : a) : Math.min(a, b)),
  maximum: (a, b) => (typeof a === 'bigint' ? (b > a ? b : a) : Math.max(a, b)),
  multiplies: (a, b) => (typeof a === 'bigint' ? a * b : Math.imul(a, b)),
  bit_xor: (a, b) => a ^ b,
  logical_or: (a, b) => (a || b ? 1 : 0),
};

const usual = [
  [Uint32Array, compose],
  [Float32Array, 'plus'],
  [Int8Array, 'plus'],
  [Float64Array, 'minimum'],
  [BigUint64Array, 'maximum'],
];
const every = [
  [Uint32Array, compose],
  [Uint32Array, 'bit_xor'],
  [Int16Array, 'logical_or'],
  ...allTypes.flatMap((Type) => ['plus', 'minimum', 'maximum'].map((name) => [Type, name])),
];

function inputFor(Type, operator, size) {
  const values = randomArray(Type, size);
  // Odd factors never lose the maps before them, and small whole floats add exactly in any order.
  if (operator === compose) return values.map((value) => value | 0x10000);
  if (operator === 'multiplies') return values.map((value) => value | (isBig(Type) ? 1n : 1));
  if (!isFloat(Type)) return values;
  return operator === 'plus'
    ? values.map((_, i) => (i * i) % 7)
    : values.map((value, i) => (i < size - 2 ? value || 0 : value));
}

const stored = (Type, value) => Type.of(value)[0];

testInForms(
  'reduce gives what JavaScript does',
  takesAll ? every : usual,
  async (t, Type, operator, sizes) => {
    const combine = references[operator] ?? operator;
    const wraps = isBig(Type) || operator === 'bit_xor';
    for (const [turn, size] of sizes.entries()) {
      const values = inputFor(Type, operator, size);
      const init =
        size === 0 || turn % 2 ? (isBig(Type) ? 5n : operator === 'logical_or' ? 0 : 65541) : undefined;
      const expected = [...(init === undefined ? [] : [init]), ...values].reduce(
        combine,
        ...(operator === 'logical_or' ? [0] : []),
      );
      t.is(
        await reduce(queue, hold(values, turn).data, operator, { init }),
        wraps ? stored(Type, expected) : expected,
        `size ${size}`,
      );
    }
  },
);

function scanned(values, combine, init) {
  const sums = values.slice();
  for (let i = 0; i < sums.length; i++)
    sums[i] =
      i > 0 ? combine(sums[i - 1], values[i]) : init === undefined ? values[0] : combine(init, values[0]);
  return sums;
}

const scanCases = takesAll ? [...every, [Int32Array, 'multiplies'], [BigInt64Array, 'multiplies']] : usual;

testInForms('scans give what JavaScript does, also in place', scanCases, async (t, Type, operator, sizes) => {
  const combine = references[operator] ?? operator;
  const init = stored(Type, isBig(Type) ? 5n : operator === 'logical_or' ? 0 : 65541);
  for (const [turn, size] of sizes.entries()) {
    const values = inputFor(Type, operator, size);
    const [input, output] = [hold(values, turn), hold(new Type(size), turn + 1)];
    const first = inclusiveScan(queue, input.data, output.data, operator);
    exclusiveScan(queue, input.data, input.data, operator, { init, dependsOn: first });
    assertSame(
      t,
      await output.read(),
      scanned(values, combine, operator === 'logical_or' ? 0 : undefined),
      `inclusive, ${size}`,
    );
    assertSame(
      t,
      await input.read(),
      [init, ...scanned(values, combine, init)].slice(0, -1),
      `exclusive, ${size}`,
    );
  }
});

test('the defaults are plus and its identity, for any floats and any part of an array', async (t) => {
  const arrays = fc.array(fc.integer({ min: -1000, max: 1000 }), {
    maxLength: 2000,
    size: isSimulated ? 'medium' : 'max',
  });
  const property = fc.asyncProperty(arrays, fc.nat(9), async (list, start) => {
    const values = shared(Float32Array, list).subarray(start);
    const sums = [0, ...scanned(values, references.plus)];
    t.is(await reduce(queue, values), sums.at(-1));
    await exclusiveScan(queue, values, values).wait();
    t.deepEqual([...values], sums.slice(0, -1));
  });
  await fc.assert(property, { seed: 7, numRuns: 20 });
});

test('a float sum gives the same bits each time, and stays accurate', async (t) => {
  const values = shared(
    Float32Array,
    Float32Array.from({ length: isSimulated ? 3000 : 1_000_003 }, (_, i) => 1 / (1 + (i % 997))),
  );
  const sums = await Promise.all([1, 2, 3, 4].map(() => reduce(queue, values)));
  t.is(new Set(sums).size, 1);
  t.true(Math.abs(sums[0] / values.reduce(references.plus) - 1) < 1e-5);
});

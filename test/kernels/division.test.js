// Division and square root of singles are correctly rounded, although a GPU's own are not.
import test from 'ava';
import * as sycl from 'sycl-node';
import { histogram } from 'sycl-node/algorithms';
import fc from 'fast-check';

import { isSimulated, queue, sequence, shared } from '../support/device.js';
import { allPairs, checkCases } from '../support/run-kernel.js';

const count = isSimulated ? 500 : 20_000;
const exactly = { storeIn: [Float32Array], matches: Object.is };

/** Seeded singles with any digits, from 2^-reach to 2^reach. */
function singles(seed, reach) {
  const parts = fc.tuple(
    fc.integer({ min: 2 ** 23, max: 2 ** 24 - 1 }),
    fc.integer({ min: -reach, max: reach - 1 }),
    fc.constantFrom(1, -1),
  );
  const samples = fc.sample(fc.noBias(parts), { seed, numRuns: count });
  return Float32Array.from(samples, ([digits, power, sign]) => sign * digits * 2 ** (power - 23));
}

test('an exact multiple divides to a whole number', (t) =>
  checkCases(t, { inputs: [Float32Array.from(sequence(1000, (i) => 41 * i))], extra: 41, ...exactly }, [
    (x) => Math.floor(x / 41),
    (x, by) => Math.floor(x / by),
    (x, by) => Math.trunc(-x / by),
    (x) => x / 64,
    (x) => {
      x /= 41;
      return x;
    },
  ]));

test('quotients and roots are the nearest singles', (t) =>
  checkCases(t, { inputs: [singles(1, 60), singles(2, 60), singles(3, 126)], ...exactly }, [
    (a, b) => a / b,
    (a) => 1 / a,
    (a) => a / 3,
    (a, b, c) => Math.sqrt(Math.abs(c)),
    (a, b, c) => sycl.math.sqrt(c),
  ]));

test('so are those that lie next to a tie or a power of two', (t) => {
  const steps = [0, 1, 2, 3, 4095, 4096, 2 ** 22 - 1, 2 ** 22, 2 ** 22 + 1, 2 ** 23 - 2, 2 ** 23 - 1];
  const values = steps.flatMap((step) => [1 + step / 2 ** 23, 2 + step / 2 ** 22]);
  return checkCases(t, { inputs: allPairs(Float32Array, values), ...exactly }, [
    (a, b) => a / b,
    (a) => Math.sqrt(a),
  ]);
});

test('zeros, infinities and NaNs divide as in JavaScript', (t) =>
  checkCases(
    t,
    { inputs: allPairs(Float32Array, [0, -0, 3, -7, 2 ** 100, Infinity, -Infinity, NaN]), ...exactly },
    [(a, b) => a / b, (a) => Math.sqrt(a)],
  ));

test('a histogram puts the start of each bin in that bin', async (t) => {
  const values = shared(
    Float32Array,
    sequence(41 * 128, (i) => i),
  );
  const bins = shared(Uint32Array, new Uint32Array(128));
  await histogram(queue, values, bins, { min: 0, max: values.length }).wait();
  t.deepEqual([...bins], Array(128).fill(41));
});

test('a histogram of singles has the bins of double precision on any device', async (t) => {
  const ranges = [
    [0, 1, 10],
    [-3e38, 3e38, 3],
    [-1e300, 1e300, 2],
    [1e8, 1e8 + 64, 1000],
    [-0.3, 0.9, 4097],
  ];
  for (const [min, max, binCount] of ranges) {
    const starts = sequence(binCount + 1, (bin) => min + (bin * (max - min)) / binCount);
    const near = starts.flatMap((start) => [start, start * (1 - 2 ** -23), start * (1 + 2 ** -23)]);
    const values = shared(Float32Array, [...near, 0, 0.7, -5, NaN, Infinity, -Infinity]);
    const [bins, expected] = [shared(Uint32Array, new Uint32Array(binCount)), new Uint32Array(binCount)];
    for (const value of values.filter((each) => each >= min && each < max)) {
      expected[Math.min(binCount - 1, Math.floor(((value - min) * binCount) / (max - min)))]++;
    }
    await histogram(queue, values, bins, { min, max }).wait();
    t.deepEqual(bins, expected, `from ${min} to ${max}`);
  }
});

// Math.random in kernels. The seeds are fixed, and each bound is passed by chance less than once in 10,000 seeds.
import test from 'ava';
import * as sycl from 'sycl-node';

import { device, isSimulated, refusal, sequence } from '../support/device.js';

const [items, draws] = [isSimulated ? 512 : 8192, 8];
const host = sycl.Device.select(sycl.filterSelector('host'));

async function launch(queue) {
  const out = new Float32Array(items * draws);
  await queue
    .parallelFor(items, (i) => {
      for (let k = 0; k < draws; k++) out[i * draws + k] = Math.random();
    })
    .wait();
  return out;
}

/** How many standard deviations the counts of some cells are from what chance would give. */
function surprise(cells, count) {
  const counts = new Array(count).fill(0);
  for (const cell of cells) counts[cell]++;
  const expected = cells.length / count;
  const chiSquared = counts.reduce((sum, each) => sum + (each - expected) ** 2 / expected, 0);
  return Math.abs(chiSquared - (count - 1)) / Math.sqrt(2 * (count - 1));
}

const pairSurprise = (a, b) =>
  surprise(
    Array.from(b, (x, k) => 16 * Math.floor(16 * a[k]) + Math.floor(16 * x)),
    256,
  );

const seeded = new sycl.Queue(device, { seed: 1 });
const [first, second] = [await launch(seeded), await launch(seeded)];

test('the numbers are uniform in [0, 1), in their high and their low bits', (t) => {
  t.true(first.every((x) => x >= 0 && x < 1));
  t.true(
    surprise(
      Array.from(first, (x) => Math.floor(256 * x)),
      256,
    ) < 4.5,
  );
  t.true(
    surprise(
      Array.from(first, (x) => (x * 2 ** 24) & 255),
      256,
    ) < 4.5,
  );
});

test('draws, neighbouring work-items, launches and seeds are independent', async (t) => {
  for (const shift of [1, draws - 1, draws, draws + 1, 2 * draws])
    t.true(pairSurprise(first, first.subarray(shift)) < 4.5, `shift ${shift}`);
  const nextSeed = await launch(new sycl.Queue(device, { seed: 2 }));
  for (const other of [second, second.subarray(draws), nextSeed]) t.true(pairSurprise(first, other) < 4.5);
  t.true(pairSurprise(second, nextSeed) < 4.5);
});

test('a seed gives the same numbers on the host device, and counts only launches that draw', async (t) => {
  const queue = new sycl.Queue(host, { seed: 1n });
  t.deepEqual(await launch(queue), first);
  await queue.singleTask(() => {}).wait();
  sycl.kernelSource(queue, 1, () => Math.random());
  t.deepEqual(await launch(queue), second);
});

test('the numbers follow the work-item, in any kind of launch', async (t) => {
  const { random } = Math;
  const pair = () => random() - 2 * Math.random();
  const launches = [
    (queue, out) => queue.parallelFor([2, 4], ([r, c]) => void (out[4 * r + c] = pair())),
    (queue, out) =>
      queue.parallelFor(8, { out, sum: sycl.reduction(new Int32Array(1), 'plus') }, (i, { out, sum }) =>
        sum.combine((out[i] = pair())),
      ),
    (queue, out) =>
      queue.parallelFor(new sycl.NdRange([2, 4], [2, 2]), (item) => {
        const before = random();
        sycl.groupBarrier(item.group);
        out[item.globalLinearId] = before - 2 * random();
      }),
  ];
  const expected = Float32Array.from(sequence(8, (i) => first[i * draws] - 2 * first[i * draws + 1]));
  for (const on of [device, host]) {
    for (const submit of launches) {
      const out = new Float32Array(8);
      await submit(new sycl.Queue(on, { seed: 1 }), out).wait();
      t.deepEqual(out, expected);
    }
  }
});

test('queues with no seed differ, and a seed must be whole', async (t) => {
  t.notDeepEqual(await launch(new sycl.Queue(device)), await launch(new sycl.Queue(device)));
  t.throws(() => new sycl.Queue({ seed: 'one' }), refusal('invalid', /seed/));
});

import test from 'ava';
import * as sycl from 'sycl-node';

import { device, queue, sequence, shared, testIf } from '../support/device.js';
import { FractionArray, runKernel } from '../support/run-kernel.js';

const count = 64;
const ascending = (a, b) => Number(a - b);

test('atomics on 32-bit integers and singles lose no update', async (t) => {
  const captures = {
    signed: Int32Array.of(0, 0, 0, -100, -1, 0, 0, -1, 0),
    unsigned: Uint32Array.of(5, 2 ** 32 - 1),
    singles: Float32Array.of(0, 0, 0, -100),
    tickets: new Int32Array(count),
    swapped: new Int32Array(count),
    atomicRef: sycl.atomicRef,
  };
  const kernel = (i, { signed, unsigned, singles, tickets, swapped, atomicRef }) => {
    tickets[i] = atomicRef(signed, 0).fetchAdd(1);
    atomicRef(signed, 1, { order: 'relaxed', scope: 'device' }).fetchSub(i);
    atomicRef(signed, 2).fetchMin(10 - i);
    atomicRef(signed, 3).fetchMax(i - 70);
    atomicRef(signed, 4).fetchAnd(~(1 << (i % 8)));
    atomicRef(signed, 5).fetchOr(1 << (i % 8));
    atomicRef(signed, 6).fetchXor(i + 1);
    swapped[i] = atomicRef(signed, 7).exchange(i);

    const total = atomicRef(signed, 8);
    let seen = total.load();
    while (!total.compareExchangeWeak(seen, seen + 3)) seen = total.load();

    atomicRef(unsigned, 0).fetchMax(2 ** 31 + i);
    atomicRef(unsigned, 1).fetchMin(2 ** 31 - 9 + i);
    atomicRef(singles, 0).fetchAdd(0.25);
    atomicRef(singles, 1).fetchSub(i);
    atomicRef(singles, 2).fetchMin(0.5 - i);
    atomicRef(singles, 3).fetchMax(i - 70.5);
  };
  const { signed, unsigned, singles, tickets, swapped } = await runKernel(count, captures, kernel);
  t.deepEqual([...signed.subarray(0, 7), signed[8]], [64, -2016, -53, -7, -256, 255, 64, 192]);
  t.deepEqual([...unsigned], [2 ** 31 + 63, 2 ** 31 - 9]);
  t.deepEqual([...singles], [16, -2016, -62.5, -7.5]);
  t.deepEqual([...tickets].sort(ascending), sequence(count));
  t.deepEqual([...swapped, signed[7]].sort(ascending), [-1, ...sequence(count)]);
});

testIf(device.has('atomic64'), 'atomic64')('atomics work on 64 bits', async (t) => {
  const captures = {
    signed: BigInt64Array.of(0n, 0n, 0n),
    unsigned: BigUint64Array.of(1n, 0n),
    fractions: FractionArray.of(0, 0),
    winners: new Int32Array(count),
    sycl,
  };
  const kernel = (i, { signed, unsigned, fractions, winners, sycl }) => {
    sycl.atomicRef(signed, 0).fetchAdd(1n << 40n);
    sycl.atomicRef(signed, 1).fetchMin(-BigInt(i) << 33n);
    winners[i] = sycl.atomicRef(signed, 2).compareExchangeStrong(0n, 1n << 50n) ? 1 : 0;
    sycl.atomicRef(unsigned, 0).fetchMax(1n << BigInt(i));
    sycl.atomicRef(unsigned, 1).fetchOr(1n << BigInt(i));
    sycl.atomicRef(fractions, 0).fetchAdd(i + 0.5);
    sycl.atomicRef(fractions, 1).fetchMax(i + 0.5);
  };
  const { signed, unsigned, fractions, winners } = await runKernel(count, captures, kernel);
  t.deepEqual([...signed], [2n ** 46n, -63n << 33n, 2n ** 50n]);
  t.deepEqual([...unsigned], [2n ** 63n, 2n ** 64n - 1n]);
  t.deepEqual([...fractions], [2048, 63.5]);
  t.is(winners.filter(Boolean).length, 1);
});

test('a histogram is gathered in local memory, and merged', async (t) => {
  const values = sequence(count, (i) => ((i * i) % 11) % 8);
  const [x, bins] = [shared(Uint8Array, values), shared(Uint32Array, new Uint32Array(8))];
  const event = queue.submit((h) => {
    const partial = new sycl.LocalAccessor(Uint32Array, 8, h);
    h.parallelFor(
      new sycl.NdRange(count, 8),
      { x, bins, partial, sycl },
      (item, { x, bins, partial, sycl }) => {
        const own = item.getLocalId(0);
        sycl.atomicRef(partial, own).store(0);
        sycl.groupBarrier(item.group);
        sycl.atomicRef(partial, x[item.getGlobalId(0)], { scope: 'work_group' }).fetchAdd(1);
        sycl.atomicFence('acq_rel', 'work_group');
        sycl.groupBarrier(item.group);
        sycl.atomicRef(bins, own).fetchAdd(partial[own]);
      },
    );
  });
  await event.wait();
  t.deepEqual(
    [...bins],
    sequence(8, (bin) => values.filter((value) => value === bin).length),
  );
});

test('the last work-item to arrive sees what all others have released', async (t) => {
  const captures = {
    parts: new Int32Array(count),
    arrived: new Int32Array(1),
    total: new Int32Array(1),
    sycl,
  };
  const kernel = (item, { parts, arrived, total, sycl }) => {
    const i = item.getGlobalId(0);
    sycl.atomicRef(parts, i).store(i + 1);
    sycl.atomicFence('seq_cst', 'system');
    if (sycl.atomicRef(arrived, 0, { order: 'acq_rel' }).fetchAdd(1) < parts.length - 1) return;
    let sum = 0;
    for (let k = 0; k < parts.length; k++) sum += sycl.atomicRef(parts, k).load('seq_cst', 'device');
    total[0] = sum + (item.subGroup.localLinearRange > 0 ? 0 : 1);
  };
  const { total } = await runKernel(new sycl.NdRange(count, 4), captures, kernel);
  t.is(total[0], (count * (count + 1)) / 2);
});

// Atomics lose no update, and carry other writes from one work-group to another.
import { atomicRef, groupBarrier } from '../../api/kernel/device-functions.js';
import { NdRange } from '../../api/kernel/range.js';
import { LocalAccessor } from '../../api/memory/accessor.js';
import { mallocShared } from '../../api/memory/usm.js';
import type { Queue } from '../../api/queue/queue.js';
import {
  type Check,
  expectValues,
  groupSize,
  itemCount,
  scrambled,
  sequence,
  sharedFloats,
  sharedInts,
} from './check.js';

async function narrow(queue: Queue): Promise<void> {
  const count = itemCount(queue) / 8;
  const [totals, fractions] = [sharedInts(queue, [0, 0, 0, 0]), sharedFloats(queue, [0])];
  const tickets = sharedInts(
    queue,
    sequence(count, () => -1),
  );
  await queue
    .parallelFor(count, (i) => {
      tickets[i] = atomicRef(totals, 0).fetchAdd(1);
      atomicRef(totals, 1).fetchMin(-i);
      atomicRef(totals, 2).fetchMax(i);
      atomicRef(totals, 3).fetchOr(1 << (i % 20));
      atomicRef(fractions, 0).fetchAdd(0.25);
    })
    .wait();
  expectValues('the integers', totals, [count, 1 - count, count - 1, 2 ** 20 - 1]);
  expectValues('the sum of floats', fractions, [count / 4]);
  expectValues(
    'the tickets',
    tickets.toSorted(),
    sequence(count, (i) => i),
  );
}

async function wide(queue: Queue): Promise<void> {
  const count = itemCount(queue);
  const totals = mallocShared(BigInt64Array, 2, queue).fill(0n);
  await queue
    .parallelFor(count, (i) => {
      atomicRef(totals, 0).fetchAdd(0xffff_ffffn);
      atomicRef(totals, 1).fetchMax(BigInt(i) << 33n);
    })
    .wait();
  expectValues('the totals', totals, [BigInt(count) * 0xffff_ffffn, BigInt(count - 1) << 33n]);
}

async function local(queue: Queue): Promise<void> {
  const size = groupSize(queue);
  const input = scrambled(itemCount(queue), size);
  const [values, bins] = [
    sharedInts(queue, input),
    sharedInts(
      queue,
      sequence(size, () => 0),
    ),
  ];
  const event = queue.submit((h) => {
    const captures = { values, bins, own: new LocalAccessor(Int32Array, size, h), atomicRef, groupBarrier };
    h.parallelFor(
      new NdRange(input.length, size),
      captures,
      (item, { values, bins, own, atomicRef, groupBarrier }) => {
        own[item.getLocalId(0)] = 0;
        groupBarrier(item.group);
        atomicRef(own, values[item.getGlobalId(0)]!, { scope: 'work_group' }).fetchAdd(1);
        groupBarrier(item.group);
        atomicRef(bins, item.getLocalId(0)).fetchAdd(own[item.getLocalId(0)]!);
      },
    );
  });
  await event.wait();
  expectValues(
    'the bins',
    bins,
    sequence(size, (bin) => input.filter((value) => value === bin).length),
  );
}

/** Each group writes a part and takes a ticket. Whichever comes last must see every part, so no group waits. */
async function betweenGroups(queue: Queue): Promise<void> {
  const size = groupSize(queue);
  const groups = itemCount(queue) / size;
  const parts = sharedInts(
    queue,
    sequence(groups, () => 0),
  );
  const [arrived, stale] = [sharedInts(queue, [0]), sharedInts(queue, [0])];
  for (let round = 1; round <= 50; round++) {
    [arrived[0], stale[0]] = [0, -1];
    await queue
      .parallelFor(new NdRange(groups * size, size), (item) => {
        if (!item.group.leader()) return;
        const group = item.getGroup(0);
        parts[group] = round;
        if (atomicRef(arrived, 0, { order: 'acq_rel', scope: 'device' }).fetchAdd(1) < groups - 1) return;
        let missed = 0;
        for (let other = 0; other < groups; other++) missed += parts[other] === round ? 0 : 1;
        stale[0] = missed;
      })
      .wait();
    expectValues(`stale parts in round ${round}`, stale, [0]);
  }
}

export const atomicChecks: readonly Check[] = [
  { title: '32-bit integers and floats', run: narrow },
  { title: '64-bit integers', needs: 'atomic64', run: wide },
  { title: 'In local memory', run: local },
  { title: 'Acquire and release between work-groups', run: betweenGroups },
];

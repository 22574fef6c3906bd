import { setTimeout as sleep } from 'node:timers/promises';

import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, gate, queue, refusal, sequence, shared } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const { add, assign, multiply } = await commonKernels(queue);

test('a task never runs inside submit', async (t) => {
  let hasRun = false;
  const event = queue.hostTask(() => (hasRun = true));
  t.false(hasRun);
  t.throws(() => event.waitSync(), refusal('invalid', /host task/));
  await event.wait();
  t.true(hasRun);
});

test('a kernel behind a gated task sees its writes', async (t) => {
  const { open, opened } = gate();
  const buffer = new sycl.Buffer(Int32Array, 2);
  queue.submit((h) => {
    const accessor = buffer.getAccess(h);
    h.hostTask(async () => {
      await opened;
      accessor.data.set([3, 4]);
    });
  });
  queue.submit((h) => h.parallelFor(2, multiply, [buffer.getAccess(h), 10]));
  await sleep(5);
  open();
  t.deepEqual(await contents(buffer), [30, 40]);
});

test("a task's data starts at the accessor's offset, and ends with the task", async (t) => {
  const buffer = new sycl.Buffer(Int32Array.from(sequence(9)), [3, 3]);
  let accessor;
  queue.submit((h) => h.parallelFor(9, add, [buffer.getAccess(h), 10]));
  queue.submit((h) => {
    accessor = buffer.getAccess(h, 'read_write', { offset: [1, 1] });
    h.hostTask(() => accessor.data.reverse());
  });
  t.deepEqual(await contents(buffer), [10, 11, 12, 13, 18, 17, 16, 15, 14]);
  t.throws(() => accessor.data, refusal('invalid'));
});

test('in order: upload, kernel, host task, kernel, download', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const value = sycl.mallocShared(Int32Array, 1, inOrder);
  const results = new Int32Array(100);
  for (let round = 0; round < results.length; round++) {
    inOrder.memcpy(value, Int32Array.of(4));
    inOrder.singleTask(multiply, [value, 3]);
    inOrder.hostTask(() => (value[0] += 2));
    inOrder.singleTask(multiply, [value, 5]);
    inOrder.memcpy(results.subarray(round), value);
  }
  await inOrder.wait();
  t.deepEqual([...new Set(results)], [70]);
});

test("a reader on another queue sees each round's value", async (t) => {
  const other = new sycl.Queue();
  const value = new sycl.Buffer(Int32Array, 1);
  const seen = shared(Int32Array, new Int32Array(1000));
  for (let round = 0; round < 1000; round++) {
    queue.submit((h) => h.singleTask(add, [value.getAccess(h), 1]));
    other.submit((h) => h.singleTask(assign, [seen.subarray(round, round + 1), value.getAccess(h, 'read')]));
  }
  await other.wait();
  t.deepEqual(
    [...seen],
    sequence(1000, (i) => i + 1),
  );
});

test('a task may submit and wait for other work', async (t) => {
  const value = shared(Int32Array, [1]);
  await queue.hostTask(() => queue.singleTask(add, [value, 1]).wait()).wait();
  t.is(value[0], 2);
});

test('a very long chain behind a task needs no deep stack', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const [a, b] = [Int32Array.of(0), Int32Array.of(0)];
  inOrder.hostTask(() => (a[0] = 7));
  for (let i = 0; i < 50_000; i++) inOrder.submit(() => {});
  inOrder.copy(a, b);
  t.throws(() => inOrder.waitSync(), refusal('invalid'));
  await inOrder.wait();
  t.is(b[0], 7);
});

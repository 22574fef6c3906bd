// What is copied, when and by which thread, on drivers with memory of their own.
import test from 'ava';
import * as sycl from 'sycl-node';
import { sort } from 'sycl-node/algorithms';

import {
  contents,
  device,
  kernelsOf,
  mechanisms,
  queue,
  sequence,
  shared,
  testIf,
} from '../support/device.js';
import { countsOf, imitatedVendor } from '../support/imitation.js';
import { slowKernel } from '../support/slow-kernel.js';

const { add, addTo } = await kernelsOf(`
  kernel void add(global int* a, int value) { a[get_global_id(0)] += value; }
  kernel void addTo(global int* a, global const int* b) { a[get_global_id(0)] += b[get_global_id(0)]; }`);

const length = 4096;
const bytes = 4 * length;
const ints = () => sycl.mallocShared(Int32Array, length, queue);

const testCopied = testIf(/copied/.test(mechanisms['shared USM']), 'copied shared USM');
const testBlocking = testIf(imitatedVendor === 'nvidia', 'copies that block');
const testMigrating = testIf(imitatedVendor === 'intel', 'shared USM that migrates');

for (const inOrder of [false, true]) {
  testCopied(
    `a chain copies what it writes once each way, and its input once (inOrder: ${inOrder})`,
    async (t) => {
      const on = new sycl.Queue({ inOrder });
      const [sums, input] = [ints(), ints().fill(3)];
      const counts = await countsOf(async () => {
        let last = [];
        for (let i = 0; i < 300; i++)
          last = on.parallelFor(length, addTo, [sums, input], inOrder ? [] : last);
        await on.wait();
      });
      t.like(counts, { uploadedBytes: 2 * bytes, downloadedBytes: bytes });
      t.is(sums[length - 1], 900);
    },
  );
}

testCopied('a chain that grows over turns of the event loop stays on the device too', async (t) => {
  const slow = await slowKernel(queue, 200);
  const a = ints();
  const counts = await countsOf(async () => {
    let last = slow();
    for (let i = 0; i < 20; i++) {
      last = queue.parallelFor(length, add, [a, 1], last);
      await new Promise(setImmediate);
    }
    await last.wait();
  });
  t.like(counts, { uploadedBytes: bytes, downloadedBytes: bytes });
  t.is(a[0], 20);
});

testCopied('a sort copies its array once each way', async (t) => {
  const a = ints();
  await sort(queue, a).wait();
  a.set(sequence(length, (i) => length - 1 - i));
  t.like(await countsOf(() => sort(queue, a).wait()), { uploadedBytes: bytes, downloadedBytes: bytes });
  t.deepEqual([...a], sequence(length));
});

testCopied('what is filled is not uploaded', async (t) => {
  const [scratch, sums] = [ints(), ints()];
  const counts = await countsOf(() =>
    queue.parallelFor(length, addTo, [sums, scratch], queue.fill(scratch, 2)).wait(),
  );
  t.is(counts.uploadedBytes, bytes);
  t.is(sums[0], 2);
});

testCopied('a wait for one frame does not wait for the next', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const slow = await slowKernel(inOrder, 1000);
  const [first, second, weights] = [ints(), ints(), ints().fill(1)];
  const early = inOrder.parallelFor(length, addTo, [first, weights]);
  const busy = slow();
  inOrder.parallelFor(length, addTo, [second, weights]);
  await early.wait();
  t.deepEqual([first[0], busy.status === 'complete'], [1, false]);
  await inOrder.wait();
});

testCopied('a wait for a command does not wait for a later one that is awaited too', async (t) => {
  const slow = await slowKernel(new sycl.Queue(), 1000);
  const a = ints();
  const early = queue.parallelFor(length, add, [a, 1], (await slowKernel(queue, 50))());
  const late = slow(early);
  const lateEnd = late.wait();
  await new Promise((resolve) => setTimeout(resolve, 5));
  await early.wait();
  t.deepEqual([a[0], late.status === 'complete'], [1, false]);
  await lateEnd;
});

testCopied('rows that later commands write come back with the whole array, in one copy', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const a = ints();
  const counts = await countsOf(() => {
    for (let i = 0; i < 500; i++) inOrder.parallelFor(length, add, [a, 1]);
    for (let i = 0; i < 500; i++) inOrder.fill(a.subarray(i, i + 1), i);
    return inOrder.wait();
  });
  t.like(counts, { uploads: 1, downloads: 1 });
  t.deepEqual([a[7], a[999]], [7, 500]);
});

for (const inOrder of [false, true]) {
  testBlocking(`no kind of copy holds the JS thread (inOrder: ${inOrder})`, async (t) => {
    const on = new sycl.Queue({ inOrder });
    const slow = await slowKernel(on, 50);
    const [source, target] = [Int32Array.from(sequence(length)), new Int32Array(length)];
    const onDevice = sycl.mallocDevice(Int32Array, length, on);
    const [usm, ordinary] = [ints(), new Int32Array(length)];
    const matrix = new sycl.Buffer(Int32Array.from(sequence(16)), [4, 4]);
    const corner = new Int32Array(4);
    const counts = await countsOf(async () => {
      on.copy(onDevice, target, on.copy(source, onDevice, slow()));
      on.parallelFor(length, add, [usm, 1], slow());
      on.parallelFor(length, (i) => (ordinary[i] += 2), slow());
      on.submit((h) => h.copy(matrix.getAccess(h, 'read', { offset: [2, 2], range: [2, 2] }), corner));
      await on.wait();
    });
    t.is(counts.blockedMainThreadMilliseconds, 0);
    t.true(counts.blockedMilliseconds > 0);
    t.deepEqual([target, usm[9], ordinary[9], [...corner]], [source, 1, 2, [10, 11, 14, 15]]);
  });
}

testBlocking('a copy behind a slow kernel does not hold up another', async (t) => {
  const slow = await slowKernel(queue, 1000);
  const [a, b] = sequence(2, () => sycl.mallocDevice(Int32Array, length, queue));
  const late = queue.copy(new Int32Array(length), a, slow());
  await new sycl.Queue().copy(new Int32Array(length), b).wait();
  t.not(late.status, 'complete');
  await late.wait();
});

testBlocking("a copy's times are its own, and follow those of the kernel before it", async (t) => {
  const timed = new sycl.Queue({ enableProfiling: true, inOrder: true });
  const kernel = (await slowKernel(timed, 20))();
  const copy = timed.copy(new Int32Array(2 ** 24), sycl.mallocDevice(Int32Array, 2 ** 24, timed));
  const [start, end] = ['command_start', 'command_end'].map((moment) => copy.getProfilingInfo(moment));
  t.true(start >= kernel.getProfilingInfo('command_end'));
  // No memory moves 64 MiB in a tenth of a millisecond.
  t.true(end - start > 100_000n);
});

testMigrating('copies between shared USM and an accessor move the newest bytes', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const usm = shared(Int32Array, [1, 2, 3, 4]);
  const buffer = new sycl.Buffer(Int32Array, 4);
  const intoBuffer = () => inOrder.submit((h) => h.copy(usm, buffer.getAccess(h, 'write')));
  intoBuffer();
  t.deepEqual(await contents(buffer), [1, 2, 3, 4]);
  inOrder.parallelFor(4, add, [usm, 10]);
  intoBuffer();
  t.deepEqual(await contents(buffer), [11, 12, 13, 14]);

  inOrder.submit((h) => h.parallelFor(4, add, [buffer.getAccess(h), 100]));
  inOrder.submit((h) => h.copy(buffer.getAccess(h, 'read'), usm));
  await inOrder.parallelFor(4, add, [usm, 1]).wait();
  t.deepEqual([...usm], [112, 113, 114, 115]);
});

testMigrating('a buffer over shared USM, and another context, get its newest bytes', async (t) => {
  const usm = shared(Int32Array, [1, 2, 3, 4]);
  await queue.parallelFor(4, add, [usm, 10]).wait();
  const buffer = new sycl.Buffer(usm);
  queue.submit((h) => h.parallelFor(4, add, [buffer.getAccess(h), 100]));
  await buffer.dispose();

  const other = new sycl.Queue(device, { context: new sycl.Context(device), inOrder: true });
  const there = new sycl.Buffer(Int32Array, 4);
  const added = queue.parallelFor(4, add, [usm, 1000]);
  other.submit((h) => {
    h.dependsOn(added);
    h.copy(usm, there.getAccess(h, 'write'));
  });
  t.deepEqual(await contents(there), [1111, 1112, 1113, 1114]);
});

test("device USM is in the device's memory, however many devices its context has", async (t) => {
  for (const context of [queue.context, new sycl.Context(device)]) {
    const on = new sycl.Queue(device, { context, inOrder: true });
    const result = new Int32Array(length);
    const counts = await countsOf(async () => {
      const pointer = sycl.mallocDevice(Int32Array, length, on);
      await on.copy(pointer, result, on.fill(pointer, 7)).wait();
    });
    t.deepEqual([counts.deviceBytesInHostMemory, result[length - 1]], [0, 7]);
  }
});

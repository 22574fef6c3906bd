import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, device, kernelsOf, queue, refusal, sequence } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const { add, addFrom, assign, multiply } = await commonKernels(queue);
const addTo = (buffer, by) => queue.submit((h) => h.parallelFor(buffer.size, add, [buffer.getAccess(h), by]));

test('dispose waits and writes back', async (t) => {
  const data = Int32Array.of(1, 2, 3, 4);
  const buffer = new sycl.Buffer(data);
  t.deepEqual([buffer.size, buffer.byteSize, [...buffer.range]], [4, 16, [4]]);
  queue.submit((h) => h.parallelFor(4, multiply, [buffer.getAccess(h), 10]));
  queue.submit((h) => h.parallelFor(4, add, [new sycl.Accessor(buffer, h), 1]));
  await buffer[Symbol.asyncDispose]();
  t.deepEqual([...data], [11, 21, 31, 41]);
  await buffer.dispose();
  t.throws(() => addTo(buffer, 1), refusal('invalid', /disposed/));
  await t.throwsAsync(buffer.getHostAccess(), refusal('invalid', /disposed/));
});

test('a buffer without data starts as zeros', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, [2, 2]);
  queue.submit((h) => h.parallelFor(2, add, [buffer.getAccess(h, 'read_write', { range: [1, 2] }), 7]));
  t.deepEqual(await contents(buffer), [7, 7, 0, 0]);
});

test('with writeBack: false the array is never changed', async (t) => {
  const data = Int32Array.of(1, 2);
  const buffer = new sycl.Buffer(data, { writeBack: false });
  const copy = new sycl.Buffer(Int32Array, 2);
  queue.submit((h) => h.parallelFor(2, assign, [copy.getAccess(h, 'write'), buffer.getAccess(h, 'read')]));
  addTo(buffer, 5);
  const accessor = buffer.getHostAccessSync();
  accessor.data[0] *= 10;
  accessor.release();
  t.deepEqual(
    [await contents(buffer), await contents(copy)],
    [
      [60, 7],
      [1, 2],
    ],
  );
  buffer.disposeSync();
  t.deepEqual([...data], [1, 2]);
});

test('setFinalData redirects or cancels the write-back', async (t) => {
  const [data, final] = [Int32Array.of(1, 2), Int32Array.of(0, 0, 9)];
  for (const target of [null, final]) {
    const buffer = new sycl.Buffer(data);
    buffer.setFinalData(target);
    addTo(buffer, 5);
    await buffer.dispose();
  }
  t.deepEqual(
    [[...data], [...final]],
    [
      [1, 2],
      [6, 7, 9],
    ],
  );
  t.throws(() => new sycl.Buffer(data).setFinalData(new Int32Array(1)), refusal('invalid', /at least 2/));
  t.throws(() => new sycl.Buffer(data).setFinalData(new Float32Array(2)), refusal('invalid', /Int32Array/));
});

test('a view has its own final data, and disposing it leaves the root alone', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.from(sequence(6)));
  const part = buffer.subBuffer(2, 3);
  const final = new Int32Array(3);
  part.setFinalData(final);
  addTo(buffer, 10);
  await part.dispose();
  t.deepEqual([...final], [12, 13, 14]);
  t.throws(() => addTo(part, 1), refusal('invalid', /view.*disposed/));
  t.deepEqual(await contents(buffer), [10, 11, 12, 13, 14, 15]);
  const other = buffer.subBuffer(0, 1);
  await buffer.dispose();
  t.throws(() => addTo(other, 1), refusal('invalid', /disposed/));
});

test('updateHost and useHostPtr bring the contents to the array itself', async (t) => {
  const data = Int32Array.of(1, 2);
  const buffer = new sycl.Buffer(data, 2, { useHostPtr: true });
  buffer.setFinalData(null);
  addTo(buffer, 5);
  await queue.submit((h) => h.updateHost(buffer.getAccess(h, 'read'))).wait();
  t.deepEqual([...data], [6, 7]);
  const accessor = await buffer.getHostAccess();
  t.is(accessor.data.buffer, data.buffer);
  accessor.release();
  t.throws(() => new sycl.Buffer(data, { useHostPtr: true, writeBack: false }), refusal('invalid'));
});

test('a host accessor holds back what conflicts with it, and nothing else', async (t) => {
  const buffer = new sycl.Buffer(new Int32Array(4));
  const accessor = await buffer.getHostAccess('read_write', { offset: 2 });
  const held = addTo(buffer, 1);
  const other = new sycl.Buffer(Int32Array, 4);
  await addTo(other, 1).wait();
  t.is(held.status, 'submitted');
  accessor.data[0] = 50;
  accessor[Symbol.dispose]();
  t.throws(() => accessor.data, refusal('invalid', /released/));
  t.deepEqual(await contents(buffer), [1, 1, 51, 1]);
});

test('a blocking wait behind a live host accessor throws, names the buffer and loses nothing', async (t) => {
  const data = Int32Array.of(1);
  const buffer = new sycl.Buffer(data, { name: 'prices' });
  const accessor = buffer.getHostAccessSync();
  const event = addTo(buffer, 1);
  const waits = [
    () => event.waitSync(),
    () => queue.waitSync(),
    () => queue.disposeSync(),
    () => buffer.disposeSync(),
    () => buffer.getHostAccessSync('write', { noInit: true }),
  ];
  for (const wait of waits) t.throws(wait, refusal('invalid', /host accessor of buffer 'prices'/));
  accessor.release();
  buffer.disposeSync();
  t.is(data[0], 2);
});

test('a sub-buffer is reached from its own start, at any offset', async (t) => {
  for (const start of [256, 3]) {
    const buffer = new sycl.Buffer(new Int32Array(1024));
    const part = buffer.subBuffer(start, 128);
    queue.submit((h) =>
      h.parallelFor(20, addFrom, [part.getAccess(h, 'read_write', { offset: 100, range: 20 }), 100, 1]),
    );
    t.deepEqual(
      await contents(buffer),
      sequence(1024, (i) => Number(i >= start + 100 && i < start + 120)),
    );
  }
});

test('a ranged fill changes only its range', async (t) => {
  for (const noInit of [false, true]) {
    const buffer = new sycl.Buffer(new Int32Array(12).fill(9));
    queue.submit((h) => h.fill(buffer.getAccess(h, 'write', { offset: 3, range: 4, noInit }), 5));
    t.deepEqual(await contents(buffer), [9, 9, 9, 5, 5, 5, 5, 9, 9, 9, 9, 9]);
  }
});

test("'write' keeps the elements that it does not touch", async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(1, 2, 3));
  const source = new sycl.Buffer(Int32Array.of(8));
  queue.submit((h) => h.singleTask(assign, [buffer.getAccess(h, 'write'), source.getAccess(h, 'read')]));
  t.deepEqual(await contents(buffer), [8, 2, 3]);
});

test('boxes are copied row after row, also between shapes', async (t) => {
  const cube = new sycl.Buffer(Int32Array.from(sequence(27)), [3, 3, 3]);
  const sheet = new sycl.Buffer(Int32Array, [3, 5]);
  const corner = { offset: [1, 1, 1], range: [2, 2, 2] };
  queue.submit((h) =>
    h.copy(cube.getAccess(h, 'read', corner), sheet.getAccess(h, 'write', { offset: [1, 1], range: [2, 4] })),
  );
  t.deepEqual(await contents(sheet), [0, 0, 0, 0, 0, 0, 13, 14, 16, 17, 0, 22, 23, 25, 26]);

  const accessor = await cube.getHostAccess('read_write', corner);
  t.deepEqual([...accessor.data], [13, 14, 16, 17, 22, 23, 25, 26]);
  accessor.data.fill(-1, 6);
  accessor.release();
  t.deepEqual((await contents(cube)).slice(23), [23, 24, -1, -1]);
});

test('reinterpret shares bytes and dependencies', async (t) => {
  const buffer = new sycl.Buffer(new Uint8Array(8));
  addTo(buffer.reinterpret(Int32Array), 0x0201);
  t.deepEqual(await contents(buffer), [1, 2, 0, 0, 1, 2, 0, 0]);
  t.deepEqual([...buffer.reinterpret(Int16Array, [2, 2]).range], [2, 2]);
  t.throws(() => buffer.reinterpret(Int32Array, 3), refusal('invalid'));
  t.throws(() => buffer.subBuffer(1, 4).reinterpret(Int32Array), refusal('invalid', /aligned/));
});

test('a kernel on wide vectors works on an array at any address', async (t) => {
  const { wide } = await kernelsOf(
    'kernel void wide(global int* v) { ((global int16*)v)[get_global_id(0)] += 1; }',
  );
  for (const start of [0, 1, 4, 8]) {
    const data = new Int32Array(start + 64).subarray(start);
    const buffer = new sycl.Buffer(data);
    addTo(buffer, 1);
    queue.submit((h) => h.parallelFor(4, wide, [buffer.getAccess(h)]));
    addTo(buffer, 1);
    await buffer.dispose();
    t.deepEqual([...new Set(data)], [3]);
  }
});

test('an empty buffer works', async (t) => {
  const buffer = new sycl.Buffer(new Int32Array(0));
  addTo(buffer, 1);
  t.deepEqual(await contents(buffer), []);
  await buffer.dispose();
});

test('bad buffers and accessors are refused', (t) => {
  const buffer = new sycl.Buffer(Int32Array, [4, 4]);
  const access =
    (...args) =>
    () =>
      queue.submit((h) => buffer.getAccess(h, ...args));
  t.throws(() => new sycl.Buffer([1, 2]), refusal('invalid', /typed array/));
  t.throws(() => new sycl.Buffer(Int32Array), refusal('invalid', /range/));
  t.throws(() => new sycl.Buffer(Int32Array, NaN), refusal('invalid', /NaN/));
  t.throws(() => new sycl.Buffer(new Int32Array(3), [2, 2]), refusal('invalid', /only 3/));
  t.throws(access('readwrite'), refusal('invalid', /'read_write'/));
  t.throws(access('read', { noInit: true }), refusal('invalid', /noInit/));
  t.throws(access('read', { offset: [3, 0], range: [2, 4] }), refusal('invalid', /within/));
  t.throws(access('read', { range: 4 }), refusal('invalid', /within/));
  t.throws(() => buffer.subBuffer([0, 0], [2, 2]), refusal('invalid', /contiguous/));
  t.throws(() => queue.submit((h) => h.fill(buffer.getAccess(h, 'read'), 1)), refusal('accessor', /'read'/));
  t.throws(() => queue.submit((h) => buffer.getAccess(h).data), refusal('invalid', /host task/));
  const limit = device.getInfo('max_mem_alloc_size');
  const huge = new sycl.Buffer(Uint8Array, limit + 1);
  t.throws(
    () => queue.submit((h) => h.fill(huge.getAccess(h), 0)),
    refusal('memory_allocation', new RegExp(`${limit}`)),
  );
});

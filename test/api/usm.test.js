import test from 'ava';
import * as sycl from 'sycl-node';

import { device, gate, kernelsOf, queue, refusal, sequence, shared } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const { add, addFrom, assign } = await commonKernels(queue);
const { both } = await kernelsOf(`kernel void both(global int* a, global int* b) {
  a[get_global_id(0)] += 1;
  b[get_global_id(0)] += 10;
}`);

const allocators = { shared: sycl.mallocShared, host: sycl.mallocHost, device: sycl.mallocDevice };

async function download(pointer, on) {
  const values = new Int32Array(pointer.length);
  await on.memcpy(values, pointer).wait();
  return [...values];
}

// The setting is read at each allocation. It rules out the better mechanisms, so each driver is tested on all that it has.
for (const mechanism of ['extension', 'svm', 'buffers']) {
  for (const [kind, malloc] of Object.entries(allocators)) {
    const title = (text) => `${kind} USM up to '${mechanism}': ${text}`;
    const inOrder = new sycl.Queue({ inOrder: true });
    const allocate = (values) => {
      process.env.SYCL_NODE_USM = mechanism;
      const pointer = malloc(Int32Array, values.length, inOrder);
      delete process.env.SYCL_NODE_USM;
      inOrder.copy(Int32Array.from(values), pointer);
      return pointer;
    };

    test(title('kernels, copies and fills'), async (t) => {
      const a = allocate([1, 2, 3, 4]);
      const b = allocate([0, 0, 0, 0, 9]);
      inOrder.prefetch(a);
      inOrder.memAdvise(a, 0);
      inOrder.parallelFor(4, add, [a, 10]);
      inOrder.memcpy(b, a);
      inOrder.fill(b.subarray(1, 2), -5);
      inOrder.memset(b.subarray(2, 3), 1);
      t.deepEqual(await download(b, inOrder), [11, -5, 0x01010101, 14, 9]);
      t.is(sycl.getPointerType(a.subarray(1)), kind);
      t.is(sycl.getPointerDevice(a), device);
    });

    test(title('subarrays at any offset are arguments'), async (t) => {
      const values = allocate(sequence(600));
      inOrder.parallelFor(3, add, [values.subarray(1, 4), 1000]);
      inOrder.parallelFor(3, add, [values.subarray(256).subarray(0, 3), 1000]);
      inOrder.parallelFor(2, assign, [values.subarray(597), values]);
      inOrder.parallelFor(2, both, [values.subarray(7, 9), values.subarray(9, 11)]);
      inOrder.parallelFor(1, both, [values.subarray(21), values.subarray(21)]);
      const changed = (await download(values, inOrder)).flatMap((value, i) =>
        value === i ? [] : [[i, value]],
      );
      // prettier-ignore
      t.deepEqual(Object.fromEntries(changed), {
        1: 1001, 2: 1002, 3: 1003, 7: 8, 8: 9, 9: 19, 10: 20, 21: 32, 256: 1256, 257: 1257, 258: 1258, 597: 0, 598: 1001,
      });
    });

    test(title('unordered commands on different elements do not disturb each other'), async (t) => {
      const values = allocate(sequence(64, () => 0));
      await inOrder.wait();
      for (let i = 0; i < 64; i++) queue.singleTask(addFrom, [values, i, i]);
      await queue.wait();
      t.deepEqual(await download(values, queue), sequence(64));
    });

    test(title('copies to and from buffers'), async (t) => {
      const values = allocate([1, 2, 3, 4]);
      const data = new Int32Array(9);
      const buffer = new sycl.Buffer(data, [3, 3]);
      inOrder.submit((h) => h.copy(values, buffer.getAccess(h, 'write', { offset: [1, 1] })));
      inOrder.submit((h) => h.copy(buffer.getAccess(h, 'read', { offset: [0, 2] }), values));
      t.deepEqual(await download(values, inOrder), [0, 2, 4, 4]);
      await buffer.dispose();
      t.deepEqual([...data], [0, 0, 0, 0, 1, 2, 0, 3, 4]);
    });

    test(title('free waits for commands, and later use throws'), async (t) => {
      const values = allocate([1, 2]);
      const part = values.subarray(1);
      const { open, opened } = gate();
      const out = new Int32Array(2);
      inOrder.hostTask(() => opened);
      inOrder.parallelFor(2, add, [values, 1]);
      inOrder.memcpy(out, values);
      sycl.free(values);
      t.is(values.length, 0);
      t.is(sycl.getPointerType(values), 'unknown');
      for (const use of [
        () => queue.singleTask(add, [part, 1]),
        () => queue.fill(values, 0),
        () => sycl.free(values),
      ]) {
        t.throws(use, refusal('invalid', /freed/));
      }
      open();
      await inOrder.wait();
      t.deepEqual([...out], [2, 3]);
    });

    test(title('an empty allocation works'), async (t) => {
      const empty = allocate([]);
      inOrder.parallelFor(0, add, [empty, 1]);
      inOrder.fill(empty, 1);
      t.deepEqual(await download(empty, inOrder), []);
      sycl.free(empty);
    });
  }
}

test('shared USM is a real typed array of zeros, which the host may change between commands', async (t) => {
  const values = sycl.mallocShared(Int32Array, 3, queue);
  t.true(values instanceof Int32Array);
  t.deepEqual([...values], [0, 0, 0]);
  for (let round = 1; round <= 3; round++) {
    values[1] = 10 * round;
    await queue.parallelFor(3, add, [values, 1]).wait();
    t.deepEqual([...values], [round, 10 * round + 1, round]);
  }
});

test('writable views that overlap are right or refused', async (t) => {
  const values = shared(Int32Array, [0, 0, 0]);
  try {
    await queue.singleTask(both, [values, values.subarray(1)]).wait();
    t.deepEqual([...values], [1, 10, 0]);
  } catch (error) {
    t.is(error.code, 'feature_not_supported');
    t.regex(error.message, /'b' and 'a'.*overlap/);
  }
});

test('fill takes every element type', async (t) => {
  const cases = [
    [Int8Array, -128],
    [Uint8ClampedArray, 255],
    [Uint16Array, 65535],
    [Float32Array, -0.5],
    [Float64Array, Math.PI],
    [BigInt64Array, -(2n ** 63n)],
    [BigUint64Array, 2n ** 64n - 1n],
  ];
  for (const [Type, value] of cases) {
    for (const array of [sycl.mallocShared(Type, 5, queue), new Type(5)]) {
      await queue.fill(array.subarray(1, 4), value).wait();
      t.deepEqual(array, new Type(5).fill(value, 1, 4));
    }
  }
});

test('ordinary arrays are copied when the command runs, not when it is submitted', async (t) => {
  const [a, b] = [new Uint8Array(3), new Uint8Array(3)];
  const task = queue.hostTask(() => a.set([1, 2, 3]));
  await queue.copy(a, b, task).wait();
  t.deepEqual([...b], [1, 2, 3]);
});

test('bad sizes and operands are refused', (t) => {
  const values = shared(Int32Array, [1, 2, 3, 4]);
  const limit = device.getInfo('max_mem_alloc_size');
  for (const malloc of Object.values(allocators)) {
    for (const count of [-1, NaN, 1.5, '4', Infinity])
      t.throws(() => malloc(Int32Array, count, queue), refusal('invalid'));
    t.throws(() => malloc(Array, 1, queue), refusal('invalid', /typed-array class/));
    t.throws(
      () => malloc(Uint8Array, limit + 1, queue),
      refusal('memory_allocation', new RegExp(`${limit}`)),
    );
  }
  t.throws(() => queue.memcpy(new Int32Array(3), values), refusal('invalid', /too small.*12.*16/));
  t.throws(() => queue.copy(values, new Float32Array(4)), refusal('invalid', /memcpy/));
  t.throws(() => queue.copy(values.subarray(0, 2), values.subarray(1)), refusal('invalid', /overlap/));
  t.throws(() => queue.fill(values, 1.5), refusal('invalid', /whole number/));
  t.throws(() => queue.memset(values, 256), refusal('invalid', /0 to 255/));
  t.throws(() => queue.memcpy([0, 0, 0, 0], values), refusal('invalid', /typed array/));
  t.throws(() => sycl.free(values.subarray(1)), refusal('invalid', /whole allocation/));
  t.throws(() => sycl.free(new Int32Array(1)), refusal('invalid', /USM/));
  const resizable = new Int32Array(new ArrayBuffer(16, { maxByteLength: 32 }));
  t.throws(() => queue.memcpy(resizable, values), refusal('invalid', /resizable/));
  t.deepEqual([...values], [1, 2, 3, 4]);
});

test("another context's USM is no argument, but its shared memory can be copied", async (t) => {
  const other = new sycl.Queue({ context: new sycl.Context(device) });
  const foreign = shared(Int32Array, [5], other);
  t.throws(() => queue.singleTask(add, [foreign, 1]), refusal('kernel_argument', /another context/));
  t.throws(
    () => queue.fill(sycl.mallocDevice(Int32Array, 1, other), 1),
    refusal('invalid', /another context/),
  );
  t.throws(() => other.singleTask(add, [foreign, 1]), refusal('invalid', /another context/));
  const own = shared(Int32Array, [0]);
  const copied = queue.memcpy(
    own,
    foreign,
    queue.hostTask(() => sycl.free(foreign)),
  );
  await copied.wait();
  t.is(own[0], 5);
});

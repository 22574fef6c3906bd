import koffi from 'koffi';
import * as sycl from 'sycl-node';

import { cl, list, referenceCount, release } from '../../examples/lib/opencl.js';
import {
  contents,
  device,
  queue,
  refusal,
  mechanisms,
  shared,
  testIf,
  testOnOpenCl as test,
} from '../support/device.js';
import { checkNativeEvents } from '../support/interop.js';
import { commonKernels, commonSource } from '../support/kernels.js';

const { add } = await commonKernels(queue);
const { context } = queue;
const nativeContext = sycl.getNative(context);

test('platforms and devices come back as the same objects', (t) => {
  t.is(sycl.makePlatform('opencl', sycl.getNative(device.platform)), device.platform);
  t.is(sycl.makeDevice('opencl', sycl.getNative(device)), device);
  t.deepEqual(sycl.makeContext('opencl', nativeContext).devices, context.devices);
});

test('queues, bundles and kernels work after a round trip', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const adopted = sycl.makeQueue('opencl', sycl.getNative(inOrder), context);
  await inOrder.dispose();
  const built = await sycl.KernelBundle.fromSource(context, commonSource).build();
  const bundle = sycl.makeKernelBundle('opencl', sycl.getNative(built), context);
  built.dispose();
  const kernel = sycl.makeKernel('opencl', sycl.getNative(add), context);
  t.is(sycl.getNative(kernel), sycl.getNative(add));
  t.true(adopted.isInOrder);

  const value = shared(Int32Array, [1]);
  adopted.singleTask(kernel, [value, Int32Array.of(2)]);
  await adopted.singleTask(bundle.getKernel('multiply'), [value, Int32Array.of(5)]).wait();
  t.is(value[0], 15);
});

test('a native event stands for a running, a held and a finished command', async (t) => {
  const value = await checkNativeEvents(t, add, (event) => cl.waitForEvents(1, list(event)));
  const finished = queue.singleTask(add, [value, 1]);
  await finished.wait();
  t.is(sycl.getNative(finished), sycl.getNative(finished));
  t.is(sycl.makeEvent('opencl', sycl.getNative(finished), context).status, 'complete');
});

test('a user event holds its dependants, and its failure stops them', async (t) => {
  for (const status of [0, -5]) {
    const handle = cl.createUserEvent(nativeContext);
    const event = sycl.makeEvent('opencl', handle, context);
    const value = shared(Int32Array, [0]);
    const dependant = queue.singleTask(add, [value, 1], event);
    t.throws(() => dependant.waitSync(), refusal('invalid', /user event/));
    cl.setUserEventStatus(handle, status);
    const outcomes = await Promise.allSettled([event.wait(), dependant.wait()]);
    const expected = status === 0 ? [undefined, undefined, 1] : ['runtime', 'event', 0];
    t.deepEqual([...outcomes.map(({ reason }) => reason?.code), value[0]], expected);
    event.dispose();
    t.is(referenceCount('Event', handle), 1);
    release('Event', handle);
  }
});

test("an adopted buffer ends with the host's changes in it", async (t) => {
  const handle = cl.createBuffer(nativeContext, 32, 8, Int32Array.of(1, 2));
  t.throws(
    () => sycl.makeBuffer('opencl', handle, Int32Array, context, { range: 3 }),
    refusal('invalid', /12 bytes/),
  );
  const buffer = sycl.makeBuffer('opencl', handle, Int32Array, context);
  queue.submit((h) => h.parallelFor(2, add, [buffer.getAccess(h), 10]));
  const accessor = await buffer.getHostAccess();
  accessor.data[1] *= 2;
  accessor.release();
  await buffer.dispose();
  const result = new Int32Array(2);
  cl.readBuffer(sycl.getNative(queue), handle, 1, 0, 8, result, 0, null, null);
  t.deepEqual([...result], [11, 24]);
  release('MemObject', handle);
});

test("a native task's own work is done before its dependants start", async (t) => {
  // A sub-buffer has a cl_mem only where the device's alignment, in bits, allows.
  const half = Math.max(256, device.getInfo('mem_base_addr_align') / 32);
  const buffer = new sycl.Buffer(new Int32Array(2 * half).fill(1));
  let kept;
  queue.submit((h) => {
    const accessor = buffer.subBuffer(half, half).getAccess(h);
    const task = (interop) => {
      kept = interop;
      t.deepEqual(
        [interop.getNativeContext(), interop.getNativeDevice()],
        [nativeContext, sycl.getNative(device)],
      );
      t.throws(() => accessor.data, refusal('invalid'));
      cl.fillBuffer(
        interop.getNativeQueue(),
        interop.getNativeMem(accessor),
        Int32Array.of(5),
        4,
        0,
        8,
        0,
        null,
        null,
      );
    };
    h.hostTask(task, { native: true });
  });
  queue.submit((h) => h.parallelFor(2 * half, add, [buffer.getAccess(h), 1]));
  t.deepEqual((await contents(buffer)).slice(half - 1, half + 3), [2, 6, 6, 2]);
  t.throws(() => kept.getNativeQueue(), refusal('invalid', /while its host task runs/));
});

testIf(/zero-copy/.test(mechanisms['shared USM']), 'USM with addresses')('USM gives its address', (t) => {
  const array = shared(Int32Array, [1, 2]);
  t.is(sycl.getNative(array.subarray(1)) - sycl.getNative(array), 4n);
});

test('handles of another context or backend, and values that are none, are refused', (t) => {
  const other = new sycl.Context(device);
  t.throws(
    () => sycl.makeQueue('opencl', sycl.getNative(queue), other),
    refusal('invalid', /another context/),
  );
  t.throws(() => sycl.makeQueue('level_zero', sycl.getNative(queue), context), refusal('backend_mismatch'));
  for (const handle of [0n, -1n, 123456, undefined])
    t.throws(() => sycl.makeDevice('opencl', handle), refusal('invalid'));
  t.throws(() => sycl.getNative(new sycl.Buffer(Int32Array, 1)), refusal('invalid', /native host task/));
});

testIf(device.backend === 'opencl' && device.has('image'), 'OpenCL images')(
  'an image is adopted, and one of ours is exported',
  async (t) => {
    const [rgba, uint8, copiesData] = [0x10b5, 0x10da, 32];
    const handle = cl.createImage(
      nativeContext,
      copiesData,
      Uint32Array.of(rgba, uint8),
      2,
      1,
      0,
      Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8),
    );
    t.throws(() => sycl.makeBuffer('opencl', handle, Uint8Array, context), refusal('invalid', /is an image/));
    const adopted = sycl.makeImage('opencl', handle, context);
    t.deepEqual([adopted.format, adopted.size], ['r8g8b8a8_uint', [2, 1]]);
    const read = (image) => {
      const pixels = new Uint8Array(8);
      cl.readImage(
        sycl.getNative(queue),
        image,
        1,
        list(0n, 0n, 0n),
        list(2n, 1n, 1n),
        0,
        0,
        pixels,
        0,
        null,
        null,
      );
      return [...pixels];
    };

    const own = new sycl.UnsampledImage(null, adopted.format, adopted.size);
    queue.submit((h) =>
      h.parallelFor(2, { from: adopted.getAccess(h), to: own.getAccess(h, 'write') }, (x, { from, to }) =>
        to.write([1 - x, 0], from.read([x, 0])),
      ),
    );
    const exported = queue.submit((h) => {
      const accessor = own.getAccess(h);
      h.hostTask((interop) => t.deepEqual(read(interop.getNativeMem(accessor)), [5, 6, 7, 8, 1, 2, 3, 4]), {
        native: true,
      });
    });
    await exported.wait();

    const onHost = await adopted.getHostAccess('read_write');
    onHost.data[0] = 99;
    onHost.release();
    await adopted.dispose();
    t.deepEqual(read(handle), [99, 2, 3, 4, 5, 6, 7, 8]);
    release('MemObject', handle);
  },
);

testIf(device.backend === 'opencl' && device.has('image'), 'OpenCL images')(
  'an array of images with one channel is adopted',
  async (t) => {
    const createImage = koffi
      .load('libOpenCL.so.1')
      .func('uint64 clCreateImage(uint64, uint64, void*, void*, void*, void*)');
    const [red, uint8, copiesData] = [0x10b0, 0x10da, 32];
    const data = Uint8Array.from({ length: 6 }, (_, i) => i + 1);
    for (const [type, size] of [
      [0x10f5n, [2]],
      [0x10f3n, [2, 1]],
    ]) {
      // A cl_image_desc: the type, the width, height and depth, the layers, and four words that are not used.
      const description = list(type, 2n, 1n, 1n, 3n, 0n, 0n, 0n, 0n);
      const format = Uint32Array.of(red, uint8);
      const handle = BigInt(createImage(nativeContext, copiesData, format, description, data, null));
      const adopted = sycl.makeImage('opencl', handle, context);
      t.deepEqual([adopted.format, adopted.size, adopted.arraySize], ['r8_uint', size, 3]);
      t.deepEqual(await contents(adopted), [...data]);
      await adopted.dispose();
      release('MemObject', handle);
    }
  },
);

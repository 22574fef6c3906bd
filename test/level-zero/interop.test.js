import * as sycl from 'sycl-node';

import { contents, device, queue, refusal, shared, testIf } from '../support/device.js';
import { checkNativeEvents } from '../support/interop.js';
import { commonKernels, commonSource } from '../support/kernels.js';
import { descriptor, driver, types, ze } from './native.js';

const isLevelZero = device.backend === 'level_zero';
const test = testIf(isLevelZero, 'a Level Zero driver');
const testCounted = testIf(isLevelZero && process.env.ZE_TEST_DRIVER, 'the Level Zero test driver');

const { context } = queue;
const { add } = isLevelZero ? await commonKernels(queue) : {};
const [nativeContext, nativeDevice] = isLevelZero ? [context, device].map(sycl.getNative) : [];
const hostScope = 4;
const forEver = 2n ** 64n - 1n;

/** On the test driver's compute group, and asynchronous. */
const createList = () => ze.createList(nativeContext, nativeDevice, descriptor(types.queue, 1, 0, 0, 2, 0));

test('platforms and devices come back as the same objects', (t) => {
  t.is(sycl.makePlatform('level_zero', sycl.getNative(device.platform)), device.platform);
  t.is(sycl.makeDevice('level_zero', nativeDevice), device);
  t.deepEqual(sycl.makeContext('level_zero', nativeContext, { devices: [device] }).devices, [device]);
  t.throws(() => sycl.makeQueue('opencl', sycl.getNative(queue), context), refusal('backend_mismatch'));
});

testCounted(
  "a list outlives a wrapper with 'keep', and is destroyed once by one with 'transfer'",
  async (t) => {
    const value = shared(Int32Array, [0]);
    const list = createList();
    const destroyed = () => driver.calls('zeCommandListDestroy');
    const before = destroyed();
    for (const [ownership, count] of [
      [undefined, 0],
      ['keep', 0],
      ['transfer', 1],
    ]) {
      const adopted = sycl.makeQueue('level_zero', list, context, { device, ownership });
      t.is(sycl.getNative(adopted), list);
      adopted.singleTask(add, [value, 1]);
      await adopted.dispose();
      await adopted.dispose();
      t.is(destroyed() - before, count);
    }
    t.is(value[0], 3);
  },
);

testCounted('a refusal leaves a transferred handle with its owner', (t) => {
  const [list, ownership] = [createList(), 'transfer'];
  t.throws(() => sycl.makeQueue('level_zero', list, context, { ownership }), refusal('invalid', /'device'/));
  ze.destroyList(list);
  const address = ze.allocate(nativeContext, descriptor(types.deviceMemory, 0, 0), 64, 64, nativeDevice);
  const adopt = (at, range) => sycl.makeBuffer('level_zero', at, Int32Array, context, { ownership, range });
  t.throws(() => adopt(address, 2 ** 20), refusal('invalid', /bytes/));
  t.throws(() => adopt(address + 4n, 1), refusal('invalid', /start of an allocation/));
  ze.free(nativeContext, address);
});

testCounted('a transferred context ends with the last thing that is made from it', async (t) => {
  const handle = ze.createContext(sycl.getNative(device.platform), descriptor(types.context, 0));
  const live = driver.live('context');
  const adopted = sycl.makeContext('level_zero', handle, { ownership: 'transfer' });
  const own = new sycl.Queue(device, { context: adopted });
  adopted.dispose();
  const memory = sycl.mallocShared(Int32Array, 1, own);
  own.fill(memory, 1).waitSync();
  own.disposeSync();
  t.is(driver.live('context'), live);
  sycl.free(memory);
  t.is(driver.live('context'), live - 1);
});

test('modules and kernels work after a round trip', async (t) => {
  const built = await sycl.KernelBundle.fromSource(context, commonSource).build({ devices: [device] });
  const bundle = sycl.makeKernelBundle('level_zero', sycl.getNative(built), context, { device });
  const kernel = sycl.makeKernel('level_zero', sycl.getNative(built.getKernel('add')), context, { device });
  const value = shared(Int32Array, [1]);
  const added = queue.singleTask(kernel, [value, Int32Array.of(2)]);
  await queue.singleTask(bundle.getKernel('multiply'), [value, Int32Array.of(5)], added).wait();
  t.deepEqual([kernel.name, value[0]], ['add', 15]);
  for (const each of [kernel, bundle, built]) each.dispose();
});

test('a native event stands for a running and a held command', async (t) => {
  await checkNativeEvents(t, add, (event) => ze.wait(event, forEver));
});

test("other code's event holds its dependants until it is signalled", async (t) => {
  const pool = ze.createPool(nativeContext, descriptor(types.pool, 1, 1), 0, null);
  const handle = ze.createEvent(pool, descriptor(types.event, 0, hostScope, hostScope));
  const event = sycl.makeEvent('level_zero', handle, context, { ownership: 'transfer' });
  const value = shared(Int32Array, [0]);
  const dependant = queue.singleTask(add, [value, 1], event);
  t.throws(() => dependant.waitSync(), refusal('invalid', /user event/));
  ze.signal(handle);
  await dependant.wait();
  t.is(value[0], 1);
  event.dispose();
  ze.destroyPool(pool);
});

test("adopted memory ends with the host's changes in it", async (t) => {
  const memory = sycl.mallocDevice(Int32Array, 2, queue);
  await queue.copy(Int32Array.of(1, 2), memory).wait();
  const buffer = sycl.makeBuffer('level_zero', sycl.getNative(memory), Int32Array, context, { range: 2 });
  queue.submit((h) => h.parallelFor(2, add, [buffer.getAccess(h), 10]));
  const accessor = await buffer.getHostAccess();
  accessor.data[1] *= 2;
  accessor.release();
  await buffer.dispose();
  const result = new Int32Array(2);
  await queue.copy(memory, result).wait();
  t.deepEqual([...result], [11, 24]);
});

test("a native task's own work is done before its dependants start", async (t) => {
  const buffer = new sycl.Buffer(new Int32Array(6).fill(1));
  const pattern = Int32Array.of(5);
  queue.submit((h) => {
    const accessor = buffer.subBuffer(3, 3).getAccess(h);
    const task = (interop) =>
      ze.fill(interop.getNativeQueue(), interop.getNativeMem(accessor), pattern, 4, 8, 0, 0, null);
    h.hostTask(task, { native: true });
  });
  queue.submit((h) => h.parallelFor(6, add, [buffer.getAccess(h), 1]));
  t.deepEqual(await contents(buffer), [2, 2, 2, 6, 6, 2]);
});

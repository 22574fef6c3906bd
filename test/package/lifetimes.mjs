// Takes arrays away from commands that have yet to use them, in each way that a runtime has. The arrays are so large
// that freeing one unmaps it, so a driver that touched it afterwards would crash.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker, isMainThread, parentPort } from 'node:worker_threads';

import * as sycl from 'sycl-node';

const length = 2 ** 24;
const collect = () => (globalThis.gc ?? (() => globalThis.Bun.gc(true)))();
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

const q = new sycl.Queue({ inOrder: true });
const source = `kernel void spin(global uint* x) { for (int i = 0; i < 100000000; i++) *x = (*x ^ *x >> 13) * 2654435761u + i; }`;
const spin = (await sycl.KernelBundle.fromSource(q.context, source).build()).getKernel('spin');
const onDevice = sycl.mallocDevice(Int32Array, length, q);
const keepDeviceBusy = () => q.singleTask(spin, [sycl.mallocDevice(Uint32Array, 1, q)]);

function post(buffer) {
  const { port1, port2 } = new MessageChannel();
  port2.close();
  try {
    port1.postMessage(buffer, [buffer]);
  } finally {
    port1.close();
  }
}

const clonings = { structuredClone: (buffer) => structuredClone(buffer, { transfer: [buffer] }), post };
const transfers = ArrayBuffer.prototype.transfer && {
  transfer(buffer) {
    assert.equal(new Int32Array(buffer.transfer()).at(-1), 7);
  },
  shrink(buffer) {
    assert.throws(() => buffer.transfer(-1), /RangeError|TypeError/);
    assert.deepEqual([...new Int32Array(ArrayBuffer.prototype.transfer.call(buffer, 8))], [7, 7]);
  },
  twice: (buffer) => buffer.transferToFixedLength().transfer(length * 8),
  thenClone: (buffer) => clonings.structuredClone(buffer.transfer()),
};

/** A runtime may refuse to give the array away, but the commands must get its bytes. */
async function takeAway(name, way, allocate) {
  keepDeviceBusy();
  (() => {
    const array = allocate().fill(7);
    q.memcpy(onDevice, array);
    q.memcpy(array, onDevice);
    try {
      way(array.buffer);
    } catch (error) {
      if (!/^(DataCloneError|TypeError)$/.test(error.name)) throw error;
    }
  })();
  collect();
  await pause(10);
  collect();
  const last = new Int32Array(1);
  q.memcpy(last, onDevice.subarray(length - 1));
  await q.fill(onDevice.subarray(length - 1), 0).wait();
  assert.equal(last[0], 7, name);
}

async function terminateWorker() {
  const worker = new Worker(new URL(import.meta.url));
  await once(worker, 'message');
  await worker.terminate();
  // The driver gets to the worker's copies meanwhile.
  keepDeviceBusy();
  await keepDeviceBusy().wait();
}

if (isMainThread) {
  const ordinary = () => new Int32Array(length);
  const shared = () => sycl.mallocShared(Int32Array, length, q);
  for (const [name, way] of Object.entries({ ...clonings, ...transfers })) {
    await takeAway(name, way, ordinary);
    // There, USM is JavaScript's own memory and must stay detachable, so nothing keeps it from being posted.
    if (!process.env.REFUSES_EXTERNAL_BUFFERS || !/clone|post/i.test(name)) await takeAway(name, way, shared);
  }
  const freed = shared().fill(7);
  keepDeviceBusy();
  q.memcpy(onDevice, freed);
  sycl.free(freed);
  assert.equal(freed.length, 0);
  await terminateWorker();
  if (transfers) {
    const lying = Object.defineProperty(new ArrayBuffer(4), 'byteLength', { value: 2 });
    assert.equal(lying.transfer(2).byteLength, 2);
    assert.throws(() => lying.transfer(2 ** 50), TypeError);
    assert.equal(new ArrayBuffer(4, { maxByteLength: 16 }).transfer(8).maxByteLength, 16);
    assert.deepEqual([...new Uint8Array(Uint8Array.of(1, 2).buffer.transfer(3))], [1, 2, 0]);
  }
  console.log('The arrays stayed alive.');
} else {
  const array = new Int32Array(length).fill(7);
  keepDeviceBusy();
  q.memcpy(onDevice, array);
  q.memcpy(array, onDevice);
  parentPort.postMessage('pending');
}

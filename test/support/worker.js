// Computes in a worker. With `abandons` it then leaves work pending, and asks to be terminated.
import { parentPort, workerData } from 'node:worker_threads';

import * as sycl from 'sycl-node';

import { commonKernels } from './kernels.js';

const queue = new sycl.Queue();
const { add, slow } = await commonKernels(queue);
const data = new Int32Array(1000);
const buffer = new sycl.Buffer(data);
const addOne = () => queue.submit((h) => h.parallelFor(16, add, [buffer.getAccess(h), 1]));

if (workerData.abandons) {
  const event = queue.parallelFor(new sycl.NdRange(workerData.items, 4), slow, [
    sycl.mallocShared(Uint32Array, 4, queue),
  ]);
  queue.submit((h) => [h.dependsOn(event), h.fill(buffer.getAccess(h), 1)]);
  addOne();
  queue.memcpy(new Int32Array(1000), sycl.mallocDevice(Int32Array, 1000, queue), event);
  parentPort.postMessage('pending');
  await buffer.dispose();
} else {
  for (let i = 0; i < workerData.rounds; i++) await (i % 10 === 0 ? addOne().wait() : addOne());
  await buffer.dispose();
  parentPort.postMessage(data[15]);
}

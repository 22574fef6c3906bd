// How much is copied, and how long the event loop stalls, on the imitation of NVIDIA's driver.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';
import { sort } from 'sycl-node/algorithms';

import { countsOf } from '../test/support/imitation.js';
import { longestStall, slowKernel } from '../test/support/slow-kernel.js';
import { median, report } from './harness.js';

const queue = new sycl.Queue();
const x = sycl.mallocShared(Int32Array, 2 ** 20, queue);

/** The first run builds the kernels. */
async function reportCopies(work, prepare, run, check) {
  const copies = [];
  for (let round = 0; round < 6; round++) {
    prepare();
    const { uploadedBytes, downloadedBytes } = await countsOf(run);
    check();
    if (round > 0) copies.push((uploadedBytes + downloadedBytes) / x.byteLength);
  }
  const figure = median(copies);
  const moved = `${(figure * x.byteLength) / 2 ** 20} MiB moved`;
  report(work, moved, 'an array of 4 MiB', figure, { atMost: 2, unit: 'copies', table: 'gpus' });
}

await reportCopies(
  '100 chained launches on one shared array',
  () => x.fill(0),
  async () => {
    let last = [];
    for (let round = 0; round < 100; round++) last = queue.parallelFor(x.length, (i) => (x[i] += 1), last);
    await last.wait();
  },
  () => assert.ok(x.every((value) => value === 100)),
);

await reportCopies(
  'Sorting a shared array',
  () => x.forEach((_, i) => (x[i] = Math.imul(i, 2654435761) & (x.length - 1))),
  () => sort(queue, x).wait(),
  () => assert.ok(x.every((value, i) => value === i)),
);

const kernelMilliseconds = 500;
const slow = await slowKernel(queue, kernelMilliseconds);
const onHost = new Int32Array(2 ** 26);
const onDevice = sycl.mallocDevice(Int32Array, onHost.length, queue);
const stalls = [];
for (let round = 1; round <= 5; round++) {
  onHost.fill(round);
  const upload = await longestStall(() => queue.copy(onHost, onDevice, slow()).wait());
  onHost.fill(0);
  const download = await longestStall(() => queue.copy(onDevice, onHost, slow()).wait());
  assert.ok(onHost.every((value) => value === round));
  stalls.push(Math.max(upload, download));
}
const stall = median(stalls);
report(
  'The longest stall of the event loop, with a copy of 256 MiB behind a slow kernel',
  `${stall.toFixed(1)} ms`,
  `a kernel of about ${kernelMilliseconds} ms`,
  stall,
  { atMost: 10, unit: 'ms', table: 'gpus' },
);

// Every kind of neighbour that this machine offers. `scripts/with-driver all` offers the most.
import * as sycl from 'sycl-node';

import { contents, device, queue, refusal, sequence, shared, splits, testIf } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const others = sycl.Device.getDevices().filter((other) => other !== device);
const sibling = others.find(({ platform }) => platform === device.platform);
const stranger = others.find(({ platform }) => platform !== device.platform);
const foreigner = others.find(({ backend }) => backend !== device.backend && backend !== 'host');

const neighbours = {
  'a second context': new sycl.Queue({ context: new sycl.Context(device) }),
  'a second device on its platform': sibling && new sycl.Queue(sibling),
  'a second platform': stranger && new sycl.Queue(stranger),
  'a second backend': foreigner && new sycl.Queue(foreigner),
  'sub-devices': splits.length > 0 && new sycl.Queue(device.createSubDevices(splits[0])[0]),
};
const mine = await commonKernels(queue);
const kernelSets = new Map();
for (const other of Object.values(neighbours)) kernelSets.set(other, other && (await commonKernels(other)));

for (const [neighbour, other] of Object.entries(neighbours)) {
  const test = testIf(other, neighbour);
  const theirs = kernelSets.get(other);

  test(`a buffer goes back and forth with ${neighbour}`, (t) => {
    const data = Int32Array.from(sequence(5));
    const buffer = new sycl.Buffer(data);
    for (let round = 0; round < 10; round++) {
      queue.submit((h) => h.parallelFor(5, mine.add, [buffer.getAccess(h), 1]));
      other.submit((h) => h.parallelFor(5, theirs.multiply, [buffer.getAccess(h), 2]));
    }
    buffer.disposeSync();
    t.deepEqual(
      [...data],
      sequence(5, (i) => 1024 * i + 2046),
    );
  });

  test(`halves of a buffer are written at once with ${neighbour}`, async (t) => {
    const buffer = new sycl.Buffer(Int32Array, 6);
    queue.submit((h) => h.parallelFor(3, mine.add, [buffer.subBuffer(0, 3).getAccess(h), 1]));
    other.submit((h) => h.parallelFor(3, theirs.add, [buffer.subBuffer(3, 3).getAccess(h), 2]));
    t.deepEqual(await contents(buffer), [1, 1, 1, 2, 2, 2]);
  });

  test(`events order commands with ${neighbour}`, async (t) => {
    const [here, there] = [shared(Int32Array, [1]), shared(Int32Array, [0], other)];
    const relay = new Int32Array(1);
    const sent = queue.memcpy(relay, here, queue.singleTask(mine.add, [here, 1]));
    await other.singleTask(theirs.multiply, [there, 10], other.memcpy(there, relay, sent)).wait();
    t.is(there[0], 20);
  });
}

testIf(stranger, 'a second platform')('a context keeps to one platform', (t) => {
  t.throws(() => new sycl.Context([device, stranger]), refusal('invalid', /one platform/));
  t.throws(() => new sycl.Queue(stranger, { context: queue.context }), refusal('invalid', /not a device of/));
});

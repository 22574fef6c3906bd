// Five ways to choose where kernels run.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const devices = sycl.Device.getDevices();
const memoryOf = (device) => device.getInfo('global_mem_size');

const queues = {
  'the default': new sycl.Queue(),
  'from the list': new sycl.Queue(devices.at(-1)),
  'by aspects': new sycl.Queue(sycl.aspectSelector(['usm_shared_allocations'])),
  'by a filter string': new sycl.Queue(sycl.filterSelector('gpu,cpu,accelerator')),
  'by your own score': new sycl.Queue(memoryOf),
};

for (const [way, { device }] of Object.entries(queues)) {
  assert(devices.includes(device));
  console.log(`${way}: ${device.name}`);
}
assert.equal(memoryOf(queues['by your own score'].device), Math.max(...devices.map(memoryOf)));

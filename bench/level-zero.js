// The library's own time for each submit on Level Zero beside OpenCL, both over drivers whose launches are free.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { driver } from '../test/level-zero/native.js';
import { benchKernels, microseconds, race, report, seconds } from './harness.js';

// The loader reads this when it starts, and users do not pay for that layer.
delete process.env.ZE_ENABLE_VALIDATION_LAYER;

const count = 200_000;

async function contender(selector) {
  const queue = new sycl.Queue(selector, { inOrder: true });
  const { bump } = await benchKernels(queue);
  const counter = sycl.mallocShared(Int32Array, 1, queue);
  return async () => {
    const time = await seconds(() => {
      for (let i = 0; i < count; i++) queue.parallelFor(1, bump, [counter, 1]);
      queue.waitSync();
    });
    assert.equal(counter[0], 0, 'the real driver ran');
    return time / count;
  };
}

const levelZero = await contender(sycl.filterSelector('level_zero:0'));
const openCl = await contender(({ platform }) => (platform.name === 'Portable Computing Language' ? 1 : -1));
const times = await race({ levelZero, openCl }, 15);
report(
  'A submit on Level Zero, on a stand-in driver',
  microseconds(times.levelZero),
  `OpenCL ${microseconds(times.openCl)}`,
  times.levelZero / times.openCl,
  { atMost: 1.2 },
);

const calls = (...names) => names.reduce((sum, name) => sum + driver.calls(name), 0);
const tally = () => [
  calls(
    ...['LaunchKernel', 'Barrier', 'WaitOnEvents', 'SignalEvent'].map((name) => `zeCommandListAppend${name}`),
  ),
  calls('zeEventCreate', 'zeEventPoolCreate', 'zeCommandListCreateImmediate'),
];
const before = tally();
await levelZero();
const [appends, created] = tally().map((total, i) => total - before[i]);
report('Level Zero appends for 200,000 kernels', appends, 'none', appends / count, {
  atMost: 1,
  unit: 'each',
});
report('Events, pools and lists created meanwhile', created, 'none', created / count, {
  atMost: 0,
  unit: 'each',
});

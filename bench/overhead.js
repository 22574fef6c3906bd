// The library's own time and memory for each submit, over idle-driver.c. No kernel really runs.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { benchKernels, benchSpirv, microseconds, race, report, seconds } from './harness.js';

const inOrder = new sycl.Queue({ inOrder: true });
const outOfOrder = new sycl.Queue();
const { bump } = await benchKernels(inOrder);
const fromSpirv = await benchKernels(inOrder, benchSpirv());
const counter = sycl.mallocShared(Int32Array, 1, inOrder);
// The probe for shared memory runs real commands, which this driver cannot tell from its own.
process.env.SYCL_NODE_ZERO_COPY = '0';
const buffer = new sycl.Buffer(Int32Array, 1);
outOfOrder.submit((h) => h.parallelFor(1, bump, [buffer.getAccess(h, 'write', { noInit: true }), 1]));

const count = 200_000;
const each = (queue, submit) => async () => {
  const time = await seconds(() => {
    for (let i = 0; i < count; i++) submit();
    queue.waitSync();
  });
  return time / count;
};

const times = await race(
  {
    USM: each(inOrder, () => inOrder.parallelFor(1, bump, [counter, 1])),
    spirv: each(inOrder, () => inOrder.parallelFor(1, fromSpirv.bump, [counter, 1])),
    lambda: each(inOrder, () =>
      inOrder.parallelFor(1, { counter, by: 1 }, (i, { counter, by }) => void (counter[i] += by)),
    ),
    'an accessor': each(outOfOrder, () =>
      outOfOrder.submit((h) => h.parallelFor(1, bump, [buffer.getAccess(h), 1])),
    ),
  },
  9,
);
assert.equal(counter[0], 0, 'the real driver ran');
for (const [kind, atMost] of [
  ['USM', 1.5],
  ['an accessor', 3],
]) {
  report(
    `A submit with ${kind}, on a stand-in driver`,
    microseconds(times[kind]),
    'none',
    times[kind] * 1e6,
    {
      atMost,
      unit: 'µs',
      table: 'submitting',
    },
  );
}
report(
  'A submit of a SPIR-V kernel, on a stand-in driver',
  microseconds(times.spirv),
  `from source ${microseconds(times.USM)}`,
  times.spirv / times.USM,
  { atMost: 1.05 },
);
report(
  'A submit of a TypeScript kernel, on a stand-in driver',
  microseconds(times.lambda),
  `from source ${microseconds(times.USM)}`,
  (times.lambda - times.USM) * 1e6,
  { atMost: 1, unit: 'µs more', table: 'submitting' },
);

const chainLength = 1000;
const graph = new sycl.CommandGraph(inOrder);
// Neighbours differ in an argument, so that a replay has one to set for each.
graph.record(() => {
  for (let i = 0; i < chainLength; i++) inOrder.parallelFor(1, bump, [counter, i]);
});
const chain = await graph.finalize();
const replays = async () =>
  seconds(() => {
    for (let i = 0; i < count / chainLength; i++) inOrder.executeGraph(chain);
    inOrder.waitSync();
  });
const replayed = (await race({ replays }, 9)).replays / count;
report(
  'A replayed OpenCL C kernel, on a stand-in driver',
  `${(replayed * 1e6).toFixed(3)} µs`,
  'none',
  replayed * 1e6,
  {
    atMost: 0.15,
    unit: 'µs',
    table: 'graphs',
  },
);

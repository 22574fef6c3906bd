// The cost of a submit must not grow with history or backlog.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { benchKernels, median, microseconds, race, report, seconds } from './harness.js';

const queue = new sycl.Queue();
const inOrder = new sycl.Queue({ inOrder: true });
const { bump } = await benchKernels(queue);
const sum = (array) => array.reduce((a, b) => a + b, 0);
const bumpBuffer = (buffer, after) =>
  queue.submit((h) => {
    h.dependsOn(after);
    h.parallelFor(1, bump, [buffer.getAccess(h), 1]);
  });

// Each makes a scene of some size, with `submit(i, after)` for its commands and `total()` for what they added.
function onBuffers(arrays, submit) {
  const buffers = arrays.map((array) => new sycl.Buffer(array));
  return {
    submit: (i, after) => submit(buffers, i, after),
    total: () => (buffers.forEach((buffer) => buffer.disposeSync()), sum(arrays.map(sum))),
  };
}

const counters = (count) => Array.from({ length: count }, () => new Int32Array(4));

const scenes = [
  [
    'pending commands',
    100_000,
    () => onBuffers(counters(1), ([buffer], _, after) => bumpBuffer(buffer, after)),
  ],
  [
    'live buffers',
    10_000,
    (size) => onBuffers(counters(size), (buffers, i, after) => bumpBuffer(buffers[i], after)),
  ],
  [
    'readers of one buffer',
    10_000,
    (size) => {
      const out = sycl.mallocShared(Int32Array, size, queue);
      const buffer = new sycl.Buffer(Int32Array, 1);
      const describe = (h, i, after) => {
        h.dependsOn(after);
        buffer.getAccess(h, 'read');
        h.parallelFor(1, bump, [out.subarray(i), 1]);
      };
      return { submit: (i, after) => queue.submit((h) => describe(h, i, after)), total: () => sum(out) };
    },
  ],
  [
    'disjoint ranges of one buffer',
    10_000,
    (size) =>
      // A stride that visits every element, in an order that helps no search.
      onBuffers([new Int32Array(size)], ([buffer], i, after) =>
        queue.submit((h) => {
          h.dependsOn(after);
          h.fill(buffer.getAccess(h, 'write', { offset: (i * 7919) % size, range: 1 }), 1);
        }),
      ),
  ],
];

/** The mean time of a submit while a scene grows to its size. */
async function costAt(makeScene, size, isHeld) {
  const scene = makeScene(size);
  const after = isHeld ? [queue.hostTask(() => {})] : [];
  const time = await seconds(() => {
    for (let i = 0; i < size; i++) scene.submit(i, after);
  });
  await queue.wait();
  assert.equal(scene.total(), size);
  return time / size;
}

async function meanCostAt(makeScene, size, isHeld, times) {
  let total = 0;
  for (let i = 0; i < times; i++) total += await costAt(makeScene, size, isHeld);
  return total / times;
}

for (const [name, size, makeScene] of scenes) {
  for (const isHeld of [false, true]) {
    // Ten small scenes stand against one large one, so that both meet the collector equally often.
    const { small, large } = await race(
      {
        small: () => meanCostAt(makeScene, size / 10, isHeld, 10),
        large: () => costAt(makeScene, size, isHeld),
      },
      5,
    );
    const work = `Submit at ${size.toLocaleString('en')} ${name}${isHeld ? ', behind a host task' : ''}`;
    report(work, microseconds(large), `at a tenth ${microseconds(small)}`, large / small, { atMost: 2 });
  }
}

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);

function millionSubmits() {
  const counter = sycl.mallocShared(Int32Array, 1, inOrder);
  const before = heap();
  const tenths = Array.from({ length: 10 }, () => {
    const start = performance.now();
    for (let i = 0; i < 100_000; i++) inOrder.parallelFor(1, bump, [counter, 1]);
    return (performance.now() - start) / 1e8;
  });
  // With no wait, only later submits can retire what has ended.
  while (Atomics.load(counter, 0) < 1e6);
  for (let i = 0; i < 1000; i++) inOrder.parallelFor(1, bump, [counter, 0]);
  const kept = (heap() - before) / 1e6;
  inOrder.waitSync();
  return { first: tenths[0], last: tenths[9], kept };
}

const runs = Array.from({ length: 5 }, millionSubmits);
const [first, last, kept] = ['first', 'last', 'kept'].map((key) => median(runs.map((run) => run[key])));
report(
  'A million submits with no wait: the last tenth',
  microseconds(last),
  `the first ${microseconds(first)}`,
  last / first,
  { atMost: 1.25 },
);
report('A million submits: heap kept for each that has ended', `${kept.toFixed(2)} bytes`, 'none', kept, {
  atMost: 1,
  unit: 'bytes',
});

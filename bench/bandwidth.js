// Large arrays, where all the time should be the memory's.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { benchKernels, median, milliseconds, race, report, seconds, withPeers } from './harness.js';

const queue = new sycl.Queue({ inOrder: true });
const { bump, triad } = await benchKernels(queue);
const length = 2 ** 25;
const largePrime = 33_554_393;
let scale = 0;

/** As in peer.c. Several in a row measure bandwidth; what one submit and wait costs is timed elsewhere. */
const launches = 8;

async function timeLaunches(submit) {
  scale++;
  const time = await seconds(() => {
    for (let i = 0; i < launches; i++) submit();
    return queue.wait();
  });
  return time / launches;
}

async function triadOnUsm(arrays, range) {
  const time = await timeLaunches(() => queue.parallelFor(range, triad, [...arrays, scale]));
  assert.equal(arrays[0][range - 1], 1 + 2 * scale);
  return time;
}

async function triadOnBuffers(buffers) {
  const describe = (h) => {
    const accessors = buffers.map((buffer, i) => buffer.getAccess(h, i === 0 ? 'write' : 'read'));
    h.parallelFor(length, triad, [...accessors, scale]);
  };
  const time = await timeLaunches(() => queue.submit(describe));
  const last = await buffers[0].getHostAccess('read', { offset: length - 1 });
  assert.equal(last.data[0], 1 + 2 * scale);
  last.release();
  return time;
}

async function oneShot(count) {
  // C frees its array outside the timing, and so must the collector.
  globalThis.gc();
  const data = new Int32Array(count).fill(1);
  const time = await seconds(() => {
    const buffer = new sycl.Buffer(data);
    queue.submit((h) => h.parallelFor(count, bump, [buffer.getAccess(h), 1]));
    return buffer.dispose();
  });
  assert(data[0] === 2 && data[count - 1] === 2);
  return time;
}

async function raceTriads(c, isPeerFirst) {
  for (const name of isPeerFirst ? ['usm', 'buffers', 'arrays'] : []) await c.time(`triad-${name}`, length);
  const arrays = [0, 1, 2].map((value) => sycl.mallocShared(Float32Array, length, queue).fill(value));
  const overArrays = [0, 1, 2].map((value) => new sycl.Buffer(new Float32Array(length).fill(value)));
  const buffers = [0, 1, 2].map(() => new sycl.Buffer(Float32Array, length));
  buffers.forEach((buffer, value) => queue.submit((h) => h.fill(buffer.getAccess(h), value)));
  const times = await race(
    {
      usm: () => triadOnUsm(arrays, length),
      usmInC: () => c.time('triad-usm', length),
      buffers: () => triadOnBuffers(buffers),
      overArrays: () => triadOnBuffers(overArrays),
      buffersInC: () => c.time('triad-buffers', length),
      overArraysInC: () => c.time('triad-arrays', length),
      prime: () => triadOnUsm(arrays, largePrime),
    },
    7,
  );
  for (const array of arrays) sycl.free(array);
  for (const buffer of [...buffers, ...overArrays]) buffer.disposeSync();
  return times;
}

// Where an allocation lands in physical memory moves its speed by several percent, so each side gets many,
// and they take turns to allocate first.
const heats = [];
for (let i = 0; i < 6; i++) heats.push(await withPeers(({ c }) => raceTriads(c, i % 2 === 0)));
const rate = (key) => `${((12 * length) / median(heats.map((times) => times[key])) / 1e9).toFixed(1)} GB/s`;
const speedOver = (ours, theirs) => median(heats.map((times) => times[theirs] / times[ours]));

const rows = [
  ['usm', 'usmInC', 'USM'],
  ['buffers', 'buffersInC', 'buffers'],
  ['overArrays', 'overArraysInC', 'buffers over your arrays'],
];
for (const [ours, theirs, how] of rows) {
  report(`STREAM triad on 3 × 128 MiB, by ${how}`, rate(ours), `C ${rate(theirs)}`, speedOver(ours, theirs), {
    atLeast: 0.97,
    table: 'bandwidth',
  });
}
report(
  'STREAM triad on a prime range',
  rate('prime'),
  `a power of two ${rate('usm')}`,
  speedOver('prime', 'usm'),
  { atLeast: 0.9 },
);

const once = await withPeers(({ c }) =>
  race({ ours: () => oneShot(2 ** 26), c: () => c.time('one-shot', 2 ** 26) }, 7),
);
report(
  'Make, use and dispose a 256 MiB buffer',
  milliseconds(once.ours),
  `C ${milliseconds(once.c)}`,
  once.ours / once.c,
  { atMost: 1, table: 'bandwidth' },
);

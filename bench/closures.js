// The library's own time and memory for a kernel with no capture list, over idle-driver.c. No kernel really runs.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { microseconds, race, report, seconds } from './harness.js';
import { bend, ramp } from './helpers/curves.js';
import { areaOf, speedOf, toFeet } from './helpers/units.js';

const queue = new sycl.Queue({ inOrder: true });
const x = sycl.mallocShared(Float32Array, 1, queue);

const plain = (by) => queue.parallelFor(1, (i) => void (x[i] += by));
const withHelpers = (by) =>
  queue.parallelFor(1, (i) => void (x[i] = bend(x[i]) + ramp(by) + toFeet(speedOf(areaOf(by), 2))));

function submitMany(submit, count) {
  for (let i = 1; i <= count; i++) {
    submit(i);
    if (i % 1000 === 0) queue.waitSync();
  }
}

const count = 5000;
const each = (submit) => async () => (await seconds(() => submitMany(submit, count))) / count;
const times = await race({ plain: each(plain), withHelpers: each(withHelpers) }, 9);
assert.equal(x[0], 0, 'the real driver ran');
for (const [work, time, atMost] of [
  ['A submit of a closure', times.plain, 100],
  ['A submit of a closure with ten helpers in two modules', times.withHelpers, 400],
]) {
  report(`${work}, on a stand-in driver`, microseconds(time), 'none', time * 1e6, {
    atMost,
    unit: 'µs',
    table: 'javascript',
  });
}

function mebibytesAfter(submits) {
  submitMany(plain, submits);
  globalThis.gc();
  return process.memoryUsage.rss() / 2 ** 20;
}

// The first million let V8's heap reach its working size.
const [before, after] = [mebibytesAfter(1_000_000), mebibytesAfter(1_000_000)];
report(
  'Memory after a million closure submits',
  `${after.toFixed(0)} MiB`,
  `before ${before.toFixed(0)} MiB`,
  after / before,
  { atMost: 1.05, table: 'javascript' },
);

// Work-groups as vector code, and what it costs to build a kernel.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { scanOfGroup, sumOfGroup } from './group-kernels.js';
import { milliseconds, race, report, seconds } from './harness.js';
import { arraysOn, noise } from './vector-cases.js';

const queue = new sycl.Queue({ inOrder: true });
const array = arraysOn(queue);
const [count, size] = [2 ** 24, 256];
const range = new sycl.NdRange(count, size);
// Sums of these are exact in any order.
const values = array(Float32Array, count, (i) => Math.floor(16 * noise(i)));

async function compare(title, output, kernel, plain, atLeast) {
  const runs = {
    ours: () => queue.parallelFor(range, { values, output, sycl }, kernel).waitSync(),
    plain: () => plain(values, output),
  };
  const [actual, expected] = Object.values(runs).map((run) => {
    output.fill(0);
    run();
    return output.slice();
  });
  assert.ok(actual.every((value, i) => value === expected[i]));
  const times = await race({ ours: () => seconds(runs.ours), plain: () => seconds(runs.plain) }, 31);
  report(title, milliseconds(times.ours), `plain JS ${milliseconds(times.plain)}`, times.plain / times.ours, {
    atLeast,
    table: 'kernels',
  });
}

await compare(
  '`reduceOverGroup` over 2^24 floats',
  array(Float32Array, count / size),
  sumOfGroup,
  (values, output) => {
    for (let group = 0; group < output.length; group++) {
      let sum = 0;
      for (let i = group * size; i < (group + 1) * size; i++) sum += values[i];
      output[group] = sum;
    }
  },
  5,
);

await compare(
  '`inclusiveScanOverGroup` over 2^24 floats',
  array(Float32Array, count),
  scanOfGroup,
  (values, output) => {
    for (let start = 0; start < values.length; start += size) {
      let sum = 0;
      for (let i = start; i < start + size; i++) output[i] = sum += values[i];
    }
  },
  2.5,
);

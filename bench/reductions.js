// Reductions over a span and over a struct, beside the loops that they replace.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { milliseconds, race, report, seconds } from './harness.js';
import { arraysOn, noise } from './vector-cases.js';

const queue = new sycl.Queue({ inOrder: true });
const array = arraysOn(queue);
const count = 2 ** 24;

async function compare(title, ours, plain, atLeast) {
  assert.deepEqual(ours(), plain());
  const times = await race({ ours: () => seconds(ours), plain: () => seconds(plain) }, 31);
  report(title, milliseconds(times.ours), `plain JS ${milliseconds(times.plain)}`, times.plain / times.ours, {
    atLeast,
    table: 'kernels',
  });
}

function plainHistogram(bytes) {
  const counts = new Uint32Array(256);
  for (let i = 0; i < bytes.length; i++) counts[bytes[i]]++;
  return counts;
}

const bytes = array(Uint8Array, count, (i) => 256 * noise(i));
const counts = array(Uint32Array, 256);
const bins = sycl.reduction(counts, 'plus', { span: true, initializeToIdentity: true });
await compare(
  'A histogram of 2^24 bytes, as a span reduction',
  () => {
    queue.parallelFor(count, (i) => bins[bytes[i]].combine(1)).waitSync();
    return counts.slice();
  },
  () => plainHistogram(bytes),
  1.5,
);

function plainLeast(values) {
  let value = Infinity;
  let index = -1;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < value) {
      value = values[i];
      index = i;
    }
  }
  return { value, index };
}

const values = array(Float32Array, count, (i) => noise(i + 1));
const result = sycl.mallocShared(sycl.struct({ value: 'float', index: 'int' }), 1, queue);
const least = sycl.reduction(
  result,
  (a, b) => (b.value < a.value || (b.value === a.value && b.index < a.index) ? b : a),
  { identity: { value: Infinity, index: -1 }, initializeToIdentity: true },
);
await compare(
  'The least of 2^24 floats and its place, as a struct reduction',
  () => {
    queue.parallelFor(count, (i) => least.combine({ value: values[i], index: i })).waitSync();
    return result.get(0);
  },
  () => plainLeast(values),
  4,
);

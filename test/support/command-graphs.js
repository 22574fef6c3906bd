// What the tests of command graphs share.
import * as sycl from 'sycl-node';

import { device, testIf } from './device.js';

export const q = new sycl.Queue(device, { inOrder: true });

export const isHost = device.backend === 'host';
export const testFused = testIf(!isHost, 'a compiler, and so fuses nothing');
export const testCompiled = testIf(!isHost, 'a compiler of OpenCL C');

export function recorded(submits, on = q) {
  const graph = new sycl.CommandGraph(on);
  graph.record(submits);
  return graph;
}

export const finalized = (submits, options, on = q) => recorded(submits, on).finalize(options);

export const floats = (length, valueAt = (i) => i) => {
  const array = sycl.mallocShared(Float32Array, length, q);
  for (let i = 0; i < length; i++) array[i] = valueAt(i);
  return array;
};

export const ints = (...values) => {
  const array = sycl.mallocShared(Int32Array, values.length, q);
  array.set(values);
  return array;
};

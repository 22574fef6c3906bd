// For tests of vector code.
import * as sycl from 'sycl-node';

import { device, queue, testIf } from './device.js';
import { besideGuardPage } from './guard-pages.js';

/** A queue in a context of its own, since a context reads SYCL_NODE_VECTORIZE once, at its first kernel. */
export function queueWith(setting, options = {}) {
  const own = new sycl.Queue({ context: new sycl.Context(device), ...options });
  const before = process.env.SYCL_NODE_VECTORIZE ?? '';
  process.env.SYCL_NODE_VECTORIZE = `${setting}`;
  try {
    sycl.kernelSource(own, 1, {}, () => {});
  } finally {
    process.env.SYCL_NODE_VECTORIZE = before;
  }
  return own;
}

/** The lanes of the masks in some OpenCL C, or 1 if it is scalar code. */
export const lanesIn = (source) => Number(/\bint(4|8|16) active/.exec(source)?.[1] ?? 1);

const probe = sycl.mallocShared(Int32Array, 1, queue);
const ownLanes = lanesIn(sycl.kernelSource(queue, 1, { probe }, (i, { probe }) => void (probe[2 * i] = i)));

export const hasVectorCode = ownLanes > 1;
export const testOnVectors = testIf(hasVectorCode, 'vector code');

/** Oclgrind has no vector code by itself, but reports each access that a lane should not have made. */
export const lanes = hasVectorCode ? ownLanes : device.platform.name === 'Oclgrind' ? 8 : 1;

/** Makes vector code wherever it can, whether or not that pays. On the other devices it is an ordinary queue. */
export const vectorQueue = queueWith(lanes);

/** As `runKernel`, but each array is a buffer that ends or starts at a guard page. `more` adds captures. */
export async function runBesideGuardPages(range, captures, kernel, on, { side = 'end', more } = {}) {
  const arrays = Object.entries(captures)
    .filter(([, value]) => ArrayBuffer.isView(value))
    .map(([name, values]) => [name, besideGuardPage(values, side)]);
  const buffers = arrays.map(([name, array]) => [name, new sycl.Buffer(array)]);
  const event = on.submit((h) => {
    const accessors = Object.fromEntries(buffers.map(([name, buffer]) => [name, buffer.getAccess(h)]));
    h.parallelFor(range, { ...captures, ...accessors, ...more?.(h) }, kernel);
  });
  await event.wait();
  await Promise.all(buffers.map(([, buffer]) => buffer.dispose()));
  return Object.fromEntries(arrays);
}

// Objects that raw OpenCL calls made are adopted, used and given back.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';

import * as sycl from 'sycl-node';

import { cl, list, referenceCount, release } from './lib/opencl.js';

const source = 'kernel void scale(global int* v, int by) { v[get_global_id(0)] *= by; }';
const device = sycl.getNative(sycl.Device.select());

// What the existing code does.
const raw = { Context: cl.createContext(null, 1, list(device), null, null) };
raw.CommandQueue = cl.createQueue(raw.Context, device, 0);
raw.MemObject = cl.createBuffer(raw.Context, 0, 16, null);
raw.Program = cl.createProgram(raw.Context, 1, [source], null);
cl.buildProgram(raw.Program, 0, null, '-cl-kernel-arg-info', null, null);
raw.Kernel = cl.createKernel(raw.Program, 'scale');
// On some drivers a kernel holds a reference to its argument.
cl.setKernelArg(raw.Kernel, 0, 8, list(raw.MemObject));
const filled = list(0n);
cl.fillBuffer(raw.CommandQueue, raw.MemObject, Int32Array.of(7), 4, 0, 16, 0, null, filled);
raw.Event = filled[0];

// Drivers keep references to a buffer's last command, so counts are compared after one and the same command.
const result = new Int32Array(4);
async function settledCounts() {
  cl.readBuffer(raw.CommandQueue, raw.MemObject, 1, 0, 16, result, 0, null, null);
  cl.finish(raw.CommandQueue);
  await sleep(100);
  return Object.entries(raw).map(([kind, handle]) => `${kind} ${referenceCount(kind, handle)}`);
}
const before = await settledCounts();

const context = sycl.makeContext('opencl', raw.Context);
const queue = sycl.makeQueue('opencl', raw.CommandQueue, context);
const buffer = sycl.makeBuffer('opencl', raw.MemObject, Int32Array, context);
const kernel = sycl.makeKernel('opencl', raw.Kernel, context);
const event = sycl.makeEvent('opencl', raw.Event, context);
assert.notDeepEqual(await settledCounts(), before);

queue.submit((h) => {
  h.dependsOn(event);
  h.parallelFor(4, kernel, [buffer.getAccess(h), 6]);
});
for (const adopted of [buffer, queue, kernel, event, context]) await adopted.dispose();

// A driver's own threads may let go a little later.
let after = await settledCounts();
for (let tries = 0; tries < 50 && !isDeepStrictEqual(after, before); tries++) after = await settledCounts();
assert.deepEqual(after, before);
assert.deepEqual([...result], [42, 42, 42, 42]);
for (const [kind, handle] of Object.entries(raw).reverse()) release(kind, handle);
console.log(`The buffer holds ${result.join()}, and the reference counts are back at: ${after.join(', ')}`);

// An event tells when its command was submitted, started and ended, in nanoseconds on the device's clock.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue(sycl.aspectSelector(['queue_profiling']), { enableProfiling: true });
const roots = sycl.mallocDevice(Float32Array, 2 ** 14, q);

// The first run builds the kernel, so time the second.
const run = () => q.parallelFor(roots.length, (i) => (roots[i] = Math.sqrt(i)));
await run().wait();
const event = run();
await event.wait();

const [submit, start, end] = ['command_submit', 'command_start', 'command_end'].map((name) =>
  event.getProfilingInfo(name),
);
assert(submit <= start && start < end);
console.log(`It waited ${start - submit} ns and ran for ${end - start} ns.`);

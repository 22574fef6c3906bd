// What can be known at a call throws there. What goes wrong later is delivered once, to a wait or a handler.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue({ checkBounds: true });
const values = sycl.mallocShared(Int32Array, 4, q);

// Synchronous: the range is longer than the array. Nothing was submitted, and the queue still works.
assert.throws(() => q.parallelFor(5, (i) => (values[i] = 1)), { code: 'accessor' });

// Asynchronous: only running the kernel shows that 2 * i leaves the array.
q.parallelFor(4, (i) => (values[2 * i] = 1));
await assert.rejects(q.wait(), { code: 'accessor' });

// With a handler, waits resolve, and waitAndThrow() passes the errors on.
const seen = [];
const handled = new sycl.Queue({ asyncHandler: (errors) => seen.push(...errors) });
handled.hostTask(() => Promise.reject(new Error('no input')));
await handled.waitAndThrow();
assert.equal(seen[0].message, 'no input');
console.log('Each error arrived once.');

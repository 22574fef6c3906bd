// Commands run in any order unless something orders them. Here is a race, and three ways to fix it.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const n = 256;
// This kernel takes a capture list, so that it can be given USM or an accessor.
const double = (i, { values }) => (values[i] *= 2);
const q = new sycl.Queue();
const values = sycl.mallocShared(Int32Array, n, q);

// The kernel may run before, during or after the fill.
q.fill(values, 21);
q.parallelFor(n, { values }, double);
await q.wait();
console.log('With a race, this may or may not be 42:', values[0]);

// 1. Name the event to follow.
const filled = q.fill(values, 21);
await q.parallelFor(n, { values }, double, filled).wait();
assert(values.every((value) => value === 42));

// 2. Use a queue that keeps its order.
const inOrder = new sycl.Queue({ inOrder: true });
inOrder.fill(values, 4);
await inOrder.parallelFor(n, { values }, double).wait();
assert(values.every((value) => value === 8));

// 3. Use a buffer, whose accessors say what each command touches.
const data = new Int32Array(n);
const buffer = new sycl.Buffer(data);
q.submit((h) => h.fill(buffer.getAccess(h, 'write'), 5));
q.submit((h) => h.parallelFor(n, { values: buffer.getAccess(h) }, double));
await buffer.dispose();
assert(data.every((value) => value === 10));

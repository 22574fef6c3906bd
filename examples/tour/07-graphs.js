// One graph, made three ways: two fills, and then their sum. Pipe the output through "dot -Tpng" to see them.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const add = (i, { a, b }) => (a[i] += b[i]);
const q = new sycl.Queue();
const [a, b] = [0, 1].map(() => sycl.mallocShared(Int32Array, 8, q));
const trace = sycl.startTrace();

// An in-order queue is simplest, but makes a chain even of the fills.
const inOrder = new sycl.Queue({ inOrder: true });
inOrder.fill(a, 1);
inOrder.fill(b, 2);
await inOrder.parallelFor(8, { a, b }, add).wait();
assert.equal(a[7], 3);

// Events say exactly what must come first.
await q.parallelFor(8, { a, b }, add, [q.fill(a, 3), q.fill(b, 4)]).wait();
assert.equal(a[7], 7);

// Accessors let the library work that out.
const [x, y] = ['x', 'y'].map((name) => new sycl.Buffer(Int32Array, 8, { name }));
for (const buffer of [x, y]) q.submit((h) => h.fill(buffer.getAccess(h, 'write'), 5));
const sum = q.submit((h) => h.parallelFor(8, { a: x.getAccess(h), b: y.getAccess(h, 'read') }, add));
await sum.wait();

trace.stop();
assert.equal(trace.edges.filter(({ to }) => to === sum.id).length, 2);
console.log(trace.toDot());

// Three patterns cover much of parallel programming: a stencil, a reduction and a scan.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';
import { inclusiveScan } from 'sycl-node/algorithms';

const q = new sycl.Queue({ inOrder: true });
const n = 100;
const [squares, curvature, sums] = [n + 2, n, n].map((length) => sycl.mallocShared(Int32Array, length, q));
const total = sycl.mallocShared(Int32Array, 1, q);
squares.forEach((_, i) => (squares[i] = i * i));

// A stencil reads its neighbours, so it writes to another array.
q.parallelFor(n, (i) => {
  curvature[i] = squares[i] - 2 * squares[i + 1] + squares[i + 2];
});

// A reduction combines a value from every work-item, with no race.
const sum = sycl.reduction(total, 'plus');
q.parallelFor(n, (i) => sum.combine(curvature[i]));

// A scan keeps every running total.
await inclusiveScan(q, curvature, sums).wait();

assert.equal(total[0], 2 * n);
assert(sums.every((each, i) => each === 2 * (i + 1)));
console.log(total[0]);

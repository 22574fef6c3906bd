// A matrix product: naive, tiled in local memory, and by the tuned gemm. Tiles pay on a GPU, but seldom on a CPU.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';
import { gemm } from 'sycl-node/algorithms';

const q = new sycl.Queue();
const n = q.device.has('emulated') ? 16 : 256;
const [a, b, c] = [0, 1, 2].map(() => sycl.mallocShared(Float32Array, n * n, q));
for (let i = 0; i < n * n; i++) [a[i], b[i]] = [i % 7, i % 5];

function naive([row, column], { a, b, c, n }) {
  let sum = 0;
  for (let k = 0; k < n; k++) sum += a[row * n + k] * b[k * n + column];
  c[row * n + column] = sum;
}

function tiled(item, { a, b, c, n, left, right, sycl }) {
  const [row, column] = item.globalId;
  const [y, x] = item.localId;
  let sum = 0;
  for (let start = 0; start < n; start += 8) {
    left[y][x] = a[row * n + start + x];
    right[y][x] = b[(start + y) * n + column];
    sycl.groupBarrier(item.group);
    for (let k = 0; k < 8; k++) sum += left[y][k] * right[k][x];
    sycl.groupBarrier(item.group);
  }
  c[row * n + column] = sum;
}

const ways = {
  naive: () => q.parallelFor([n, n], { a, b, c, n }, naive),
  tiled: () =>
    q.submit((h) => {
      const [left, right] = [0, 1].map(() => new sycl.LocalAccessor(Float32Array, [8, 8], h));
      h.parallelFor(new sycl.NdRange([n, n], [8, 8]), { a, b, c, n, left, right, sycl }, tiled);
    }),
  gemm: () => gemm(q, { m: n, n, k: n, a, b, c }),
};

// A kernel is an ordinary function, so it can make its own reference.
const expected = new Float32Array(n * n);
for (let i = 0; i < n * n; i++) naive([Math.floor(i / n), i % n], { a, b, c: expected, n });

for (const [name, multiply] of Object.entries(ways)) {
  await multiply().wait(); // The first call builds the kernel.
  c.fill(0);
  const start = performance.now();
  await multiply().wait();
  console.log(`${name}: ${(performance.now() - start).toFixed(2)} ms`);
  assert(c.every((value, i) => value === expected[i]));
}

import { expect, test } from '@jest/globals';
import * as sycl from 'sycl-node';
import { reduce } from 'sycl-node/algorithms';

test('a closure in TypeScript runs', async () => {
  const q = new sycl.Queue();
  const values = sycl.mallocShared(Float32Array, 3, q);
  const step: number = await reduce(q, values, 'plus', { init: 2 });
  const total = sycl.reduction(new Float32Array(1), 'plus');
  await q
    .parallelFor(3, (i) => {
      values[i] = sycl.math.clamp(step * (i + 1), 0, 5);
      total.combine(1);
    })
    .wait();
  expect([...values]).toEqual([2, 4, 5]);
}, 60_000);

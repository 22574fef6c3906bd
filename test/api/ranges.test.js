import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { device, isSimulated, kernelsOf, queue, refusal, sequence, shared } from '../support/device.js';

const kernels = await kernelsOf(`
  kernel void count(global int* v) { v[get_global_id(0)] += 1; }
  kernel void sized(global int* v) {
    v[get_global_id(1) * get_global_size(0) + get_global_id(0)] += get_global_size(0) + get_global_size(2);
  }
  kernel void highBits(global int* v) { v[get_global_id(0)] = get_global_size(0) >> 17; }
  kernel void groupWidth(global int* v) { v[get_global_id(0)] = get_local_size(0) * get_num_groups(0); }
  kernel void reverse(global int* v, local int* tile) {
    size_t i = get_local_id(0);
    tile[i] = v[get_global_id(0)];
    barrier(CLK_LOCAL_MEM_FENCE);
    v[get_global_id(0)] = tile[get_local_size(0) - 1 - i];
  }
  __attribute__((reqd_work_group_size(4, 1, 1))) kernel void fours(global int* v) {
    v[get_global_id(0)] = get_local_id(0);
  }`);
const { place } = await kernelsOf(`kernel void place(global int* v) {
  size_t x = get_global_id(0), y = get_global_id(1), z = get_global_id(2);
  v[(z * get_global_size(1) + y) * get_global_size(0) + x] = 100 * z + 10 * y + x;
}`);

test('ranges and ids have one to three dimensions', (t) => {
  const range = new sycl.Range(2, 3, 4);
  t.deepEqual([range.dimensions, range.size, range[1], range.get(2)], [3, 24, 3, 4]);
  t.deepEqual([...new sycl.Range(range)], [...new sycl.Id([2, 3, 4])]);
  t.deepEqual([...new sycl.NdRange([8, 6], [4, 2]).groupRange], [2, 3]);
  t.throws(() => range.get(3), refusal('invalid'));
  for (const sizes of [[], [1, 2, 3, 4], [-1], [NaN], [1.5], ['4'], [2 ** 30, 2 ** 30]]) {
    t.throws(() => new sycl.Range(...sizes), refusal('invalid'));
    t.throws(() => queue.parallelFor(sizes, kernels.count, [null]), refusal('nd_range'));
  }
});

test('the last dimension is contiguous', async (t) => {
  const out = sycl.mallocShared(Int32Array, 12, queue);
  await queue.parallelFor([2, 2, 3], place, [out]).wait();
  t.deepEqual([...out], [0, 1, 2, 10, 11, 12, 100, 101, 102, 110, 111, 112]);
  await queue.parallelFor(new sycl.NdRange([3, 4], [1, 2]), place, [out]).wait();
  t.deepEqual([...out], [0, 1, 2, 3, 10, 11, 12, 13, 20, 21, 22, 23]);
});

async function valuesAfter(range, kernel) {
  const size = new sycl.Range(range).size;
  const out = sycl.mallocShared(Int32Array, size + 1, queue);
  await queue.parallelFor(range, kernel, [out]).wait();
  return { inside: [...new Set(out.subarray(0, size))], past: out[size] };
}

test('a large prime range runs each point once, and kernels see its whole size', async (t) => {
  const prime = isSimulated ? 10_007 : 1_000_003;
  t.deepEqual(await valuesAfter(prime, kernels.count), { inside: [1], past: 0 });
  t.deepEqual(await valuesAfter(prime, kernels.sized), { inside: [prime + 1], past: 0 });
  t.deepEqual(await valuesAfter(prime, kernels.highBits), { inside: [prime >> 17], past: 0 });
  t.deepEqual(await valuesAfter(prime, kernels.groupWidth), { inside: [prime], past: 0 });
  t.deepEqual(await valuesAfter([7, 1031], kernels.sized), { inside: [1032], past: 0 });
});

test('any plain range runs each point once', async (t) => {
  const ranges = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 3000 }));
  const property = fc.asyncProperty(ranges, async (range) => {
    t.deepEqual(await valuesAfter(range, kernels.sized), { inside: [range[1] + 1], past: 0 });
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test('an empty range runs nothing and keeps its place', async (t) => {
  const out = shared(Int32Array, [0]);
  const first = queue.hostTask(() => (out[0] = 5));
  const empty = queue.parallelFor([3, 0], kernels.count, [out], first);
  await queue.singleTask(kernels.count, [out], empty).wait();
  t.is(out[0], 6);
});

test('a work-group shares a local accessor', async (t) => {
  const values = shared(Int32Array, sequence(8));
  const range = new sycl.NdRange(8, 4);
  await queue
    .submit((h) => h.parallelFor(range, kernels.reverse, [values, new sycl.LocalAccessor(Int32Array, 4, h)]))
    .wait();
  t.deepEqual([...values], [3, 2, 1, 0, 7, 6, 5, 4]);
});

test('a local accessor needs an ND-range and must fit', (t) => {
  const launch = (range, length) => () =>
    queue.submit((h) =>
      h.parallelFor(range, kernels.reverse, [null, new sycl.LocalAccessor(Int32Array, length, h)]),
    );
  t.throws(launch(8, 4), refusal('kernel_argument', /NdRange/));
  t.throws(
    launch(new sycl.NdRange(8, 4), device.getInfo('local_mem_size')),
    refusal('memory_allocation', /local/),
  );
});

test('an ND-range must divide and fit the device', (t) => {
  t.throws(() => new sycl.NdRange(10, 4), refusal('nd_range', /\[10\].*\[4\].*divide/));
  t.throws(() => new sycl.NdRange(8, 0), refusal('nd_range'));
  t.throws(() => new sycl.NdRange([8, 8], 4), refusal('nd_range', /dimensions/));
  const limit = kernels.count.getInfo('work_group_size');
  const tooLarge = new sycl.NdRange([2, limit], [2, limit]);
  t.throws(
    () => queue.parallelFor(tooLarge, kernels.count, [null]),
    refusal('nd_range', new RegExp(`${limit}`)),
  );
});

test('a required work-group size is used and enforced', async (t) => {
  const out = sycl.mallocShared(Int32Array, 8, queue);
  await queue.parallelFor(8, kernels.fours, [out]).wait();
  t.deepEqual([...out], [0, 1, 2, 3, 0, 1, 2, 3]);
  t.deepEqual(kernels.fours.getInfo('compile_work_group_size'), [1, 1, 4]);
  t.throws(() => queue.parallelFor(6, kernels.fours, [out]), refusal('nd_range', /requires/));
  t.throws(
    () => queue.parallelFor(new sycl.NdRange(8, 2), kernels.fours, [out]),
    refusal('nd_range', /requires/),
  );
});

// A small graph that accessors build: two halves are scaled independently, added, and checked by a host task.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const source = `
kernel void scale(global float* v, float by) { v[get_global_id(0)] *= by; }
kernel void fold(global float* sums, global const float* v, int distance) {
  size_t i = get_global_id(0);
  sums[i] = v[i] + v[distance + i];
}`;

const q = new sycl.Queue();
const bundle = await sycl.KernelBundle.fromSource(q.context, source).build();
const half = 1024;
const values = new sycl.Buffer(new Float32Array(2 * half).fill(1), { name: 'values' });
const sums = new sycl.Buffer(Float32Array, half, { name: 'sums' });

for (const [offset, by] of [
  [0, 2],
  [half, 3],
]) {
  const part = values.subBuffer(offset, half);
  q.submit((h) => h.parallelFor(half, bundle.getKernel('scale'), [part.getAccess(h), by]));
}
q.submit((h) => {
  const args = [sums.getAccess(h, 'write', { noInit: true }), values.getAccess(h, 'read'), half];
  h.parallelFor(half, bundle.getKernel('fold'), args);
});
q.submit((h) => {
  const result = sums.getAccess(h, 'read');
  h.hostTask(function check() {
    assert(result.data.every((sum) => sum === 5));
  });
});
q.submit((h) => h.fill(values.getAccess(h, 'write'), 0));
await q.wait();
console.log('Every sum is 5.');

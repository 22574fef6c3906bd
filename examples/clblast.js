// CLBlast multiplies two matrices on our queue and buffers, between two of our kernels.
import assert from 'node:assert/strict';

import koffi from 'koffi';
import * as sycl from 'sycl-node';

const sgemm = koffi.load('libclblast.so.1').func(`int CLBlastSgemm(
  int layout, int transposeA, int transposeB, size_t m, size_t n, size_t k, float alpha,
  uint64_t a, size_t aOffset, size_t aPitch, uint64_t b, size_t bOffset, size_t bPitch, float beta,
  uint64_t c, size_t cOffset, size_t cPitch, void* queue, void* event)`);
const [rowMajor, asItIs] = [101, 111];

const source = `
kernel void prepare(global float* a, global float* b) {
  size_t i = get_global_id(0);
  a[i] = i % 7;
  b[i] = i % 5;
}
kernel void negate(global float* c) { c[get_global_id(0)] *= -1; }`;

const n = 16;
const q = new sycl.Queue();
const bundle = await sycl.KernelBundle.fromSource(q.context, source).build();
const [a, b, c] = [...'abc'].map((name) => new sycl.Buffer(Float32Array, [n, n], { name }));

const trace = sycl.startTrace();
q.submit((h) => {
  const outputs = [a, b].map((matrix) => matrix.getAccess(h, 'write', { noInit: true }));
  h.parallelFor(n * n, bundle.getKernel('prepare'), outputs);
});
q.submit((h) => {
  const accessors = [a.getAccess(h, 'read'), b.getAccess(h, 'read'), c.getAccess(h, 'write')];
  const multiply = (interop) => {
    const [left, right, product] = accessors.map((accessor) => [interop.getNativeMem(accessor), 0, n]);
    const queue = BigUint64Array.of(interop.getNativeQueue());
    const status = sgemm(rowMajor, asItIs, asItIs, n, n, n, 1, ...left, ...right, 0, ...product, queue, null);
    if (status !== 0) throw new Error(`CLBlastSgemm failed with ${status}.`);
  };
  h.hostTask(multiply, { native: true });
});
q.submit((h) => h.parallelFor(n * n, bundle.getKernel('negate'), [c.getAccess(h)]));
await q.wait();
assert(trace.stop().transfers.every(({ to }) => to !== 'host'));

const result = await c.getHostAccess('read');
result.data.forEach((value, i) => {
  let sum = 0;
  for (let k = 0; k < n; k++) sum += ((i - (i % n) + k) % 7) * ((k * n + (i % n)) % 5);
  assert.equal(value, -sum);
});
result.release();
console.log(`The ${n} × ${n} product is right, and nothing was copied to the host on the way.`);

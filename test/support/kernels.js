// Kernels that many tests use, child processes included.
import * as sycl from 'sycl-node';

export const commonSource = `
kernel void add(global int* v, int by) { v[get_global_id(0)] += by; }
kernel void multiply(global int* v, int by) { v[get_global_id(0)] *= by; }
kernel void addFrom(global int* v, int start, int by) { v[start + get_global_id(0)] += by; }
kernel void assign(global int* to, global const int* from) { to[get_global_id(0)] = from[get_global_id(0)]; }

// Many short loops, because llvmpipe ends any one work-item's loops after 65,535 rounds.
kernel void slow(global uint* out) {
  uint x = get_global_id(0);
  for (int i = 0; i < 2000; i++) x = (x ^ (x >> 7)) * 1664525u + 1;
  if (get_global_id(0) < 4 || x == 0xdeadbeef && out[0] == 0xdeadbeef) out[get_global_id(0) % 4] = x;
}`;

export const slowResult = [0, 1, 2, 3].map((start) => {
  let x = start;
  for (let i = 0; i < 2000; i++) x = (Math.imul(x ^ (x >>> 7), 1664525) + 1) >>> 0;
  return x;
});

export async function commonKernels(queue) {
  const bundle = await sycl.KernelBundle.fromSource(queue.context, commonSource).build();
  return Object.fromEntries(bundle.kernelNames.map((name) => [name, bundle.getKernel(name)]));
}

/** The range at which `slow` takes at least some milliseconds on this device. */
export async function slowRange(queue, slow, milliseconds) {
  const out = sycl.mallocShared(Uint32Array, 4, queue);
  const time = async (groups) => {
    const start = performance.now();
    await queue.parallelFor(new sycl.NdRange(4 * groups, 4), slow, [out]).wait();
    return performance.now() - start;
  };
  let groups = 1;
  // The second launch of a size is free of compiling.
  while ((await time(groups)) < milliseconds || (await time(groups)) < milliseconds) groups *= 2;
  return new sycl.NdRange(4 * groups, 4);
}

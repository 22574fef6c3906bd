// SPIR-V as Intel's compilers make it.
import { readFileSync } from 'node:fs';

import test from 'ava';
import * as sycl from 'sycl-node';

import { queue } from '../support/device.js';
import { assemble, spirvOf } from '../support/spirv.js';
import { assertAccepted } from './capture.js';

const build = (bytes) => sycl.KernelBundle.fromSpirv(queue.context, bytes).build();

test("a lambda's captures that point at USM are accepted", async (t) => {
  const text = readFileSync(new URL('../../examples/lib/sycl-kernels.spvasm', import.meta.url));
  const bundle = await build(assemble(text));
  const saxpy = bundle.getKernel(bundle.kernelNames.find((name) => name.includes('Saxpy')));
  const captures = sycl.struct({ y: 'pointer', a: 'float', x: 'pointer' }).value({
    y: sycl.mallocShared(Float32Array, 8, queue),
    x: sycl.mallocDevice(Float32Array, 8, queue),
  });
  await assertAccepted(t, [queue.parallelFor(8, saxpy, [BigUint64Array.of(8n), captures])]);
});

test("a module may call the compiler's own functions", async (t) => {
  const source =
    'uint __builtin_IB_get_simd_size(void); kernel void k(global uint* v) { *v = __builtin_IB_get_simd_size(); }';
  t.deepEqual((await build(spirvOf(source))).kernelNames, ['k']);
});

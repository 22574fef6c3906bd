// Calls the kernels of a SYCL program in C++, lib/sycl-kernels.cpp, as DPC++ compiles them.
//   node examples/sycl-kernels.js [kernels.spv]
// Without a module from DPC++, it uses one of the same shape in SPIR-V assembly, which needs spirv-as.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

import * as sycl from 'sycl-node';

function assembled() {
  const input = readFileSync(new URL('lib/sycl-kernels.spvasm', import.meta.url));
  return execFileSync('spirv-as', ['--target-env', 'spv1.0', '-o', '-', '-'], { input });
}

const q = new sycl.Queue();
const [file] = process.argv.slice(2);
const bundle = await sycl.KernelBundle.fromSpirv(q.context, file ? readFileSync(file) : assembled()).build();

// A sycl::range or sycl::id is a struct of one size_t for each dimension.
const sizes = (...values) => BigUint64Array.from(values, BigInt);

// A kernel's name is that of its type, mangled. This is DPC++'s wrapper of the kernel Saxpy, which may be launched
// on a larger range than the user's. It takes that range, and then the whole lambda: its captures, in their order.
const saxpy = bundle.getKernel('_ZTSN4sycl3_V16detail19__pf_kernel_wrapperI5SaxpyEE');
const Captures = sycl.struct({ y: 'pointer', a: 'float', x: 'pointer' });

const x = sycl.mallocShared(Float32Array, 5, q);
const y = sycl.mallocShared(Float32Array, 5, q);
x.set([1, 2, 3, 4, 5]);
y.fill(100);
await q.parallelFor(16, saxpy, [sizes(5), Captures.value({ y, a: 2, x })]).wait();
assert.deepEqual([...y], [102, 104, 106, 108, 110]);

// An accessor arrives as four parameters: the start of its buffer, its own range, the buffer's range and its offset.
const buffer = new sycl.Buffer(new Int32Array(6));
q.submit((h) => {
  const accessor = [buffer.getAccess(h), sizes(3), sizes(6), sizes(2)];
  h.parallelFor(3, bundle.getKernel('_ZTS4Ramp'), [...accessor, 10]);
});
const ramp = new Int32Array(6);
await q.submit((h) => h.copy(buffer.getAccess(h, 'read'), ramp)).wait();
assert.deepEqual([...ramp], [0, 0, 0, 10, 20, 0]);

console.log(y, ramp);

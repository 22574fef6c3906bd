// What the library makes of the programs that Intel's compilers give.
import test from 'ava';
import * as sycl from 'sycl-node';

import { valueOf } from '../support/child.js';
import { kernelsOf, queue, refusal } from '../support/device.js';
import { checkPointerTypes, pointerSource } from '../support/pointer-types.js';
import { assertAccepted } from './capture.js';

test('a pointer has the type that it is declared with, however it is used', async (t) => {
  const { pointers } = await kernelsOf(pointerSource);
  await assertAccepted(t, checkPointerTypes(t, pointers, { knowsTypedefs: true }));
});

test('values are checked by their type and sign, also behind a typedef', async (t) => {
  const { values } = await kernelsOf(`typedef uint Count; typedef struct { char tag; float2 weights; } Item;
    kernel void values(global long* out, Count a, short b, int2 c, Item item) { *out = a + b + c.y + item.tag; }`);
  const good = [sycl.mallocDevice(BigInt64Array, 1, queue), 4e9, -2, [0, 10], new Int32Array(4)];
  await assertAccepted(t, [queue.singleTask(values, good)]);
  [sycl.mallocDevice(Int32Array, 2, queue), -1, 40_000, [0.5, 0], new Int32Array(3)].forEach((value, i) => {
    t.throws(
      () => queue.singleTask(values, good.with(i, value)),
      refusal('kernel_argument', RegExp(`parameter ${i}`)),
    );
  });
});

test("a program with printf, a table and a function that is not inlined lists only its source's kernels", async (t) => {
  const source = `constant int table[4] = {3, 1, 4, 1};
    __attribute__((noinline)) int entry(int i) { return table[i & 3]; }
    kernel void show(global int* v) { printf("%d\\n", entry(*v)); }`;
  // With this flag every release adds the kernel that carries a module's symbols.
  const flags = queue.device.backend === 'level_zero' ? ['-ze-take-global-address'] : [];
  const bundle = await sycl.KernelBundle.fromSource(queue.context, source).build({ flags });
  t.deepEqual(bundle.kernelNames, ['show']);
  const saved = sycl.KernelBundle.fromBinary(queue.context, await bundle.getBinary(queue.device));
  t.deepEqual((await saved.build()).kernelNames, ['show']);
});

test('doubles build where the driver emulates them', async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue();
    const a = sycl.mallocShared(Float64Array, 8, queue);
    await queue.parallelFor(8, { a }, (i, { a }) => (a[i] = i / 3)).wait();
    const source = '#ifdef cl_khr_fp64\nkernel void wide(global double* v) { *v = sqrt(*v); }\n#endif';
    return (await sycl.KernelBundle.fromSource(queue.context, source).build()).kernelNames;
  };
  // Level Zero has a switch of its own in newer releases.
  const env = { OverrideDefaultFP64Settings: '1', IGC_EnableDPEmulation: '1', NEO_FP64_EMULATION: '1' };
  t.deepEqual(await valueOf(t, program, { env }), ['wide']);
});

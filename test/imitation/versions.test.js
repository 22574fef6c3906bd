// Drivers and loaders of older OpenCL releases.
import test from 'ava';
import * as sycl from 'sycl-node';
import { reduce } from 'sycl-node/algorithms';

import { valueOf } from '../support/child.js';
import { device, mechanisms, queue, shared, testIf } from '../support/device.js';
import { imitatedVendor, withOldLoader } from '../support/imitation.js';
import { sampleSource, spirvOf } from '../support/spirv.js';

const old = sycl.Device.getDevices().find((each) => each.getInfo('backend_version') === '1.1');
const testBesideOld = testIf(old !== undefined, 'an OpenCL 1.1 driver beside it');

testBesideOld('an OpenCL 1.1 GPU is the default only if there is nothing else', (t) => {
  t.true(old.isGpu && device.isCpu);
  t.is(sycl.Device.select(sycl.gpuSelector), old);
});

testBesideOld('kernels with helpers, and algorithms, run on OpenCL 1.1', async (t) => {
  const on = new sycl.Queue(old);
  const a = shared(Int32Array, [-7, 7, 9], on);
  await on.parallelFor(3, (i) => (a[i] = Math.round(Math.sqrt(a[i] * a[i]) / 2))).wait();
  t.deepEqual([...a], [4, 4, 5]);
  t.is(await reduce(on, a), 13);
});

testIf(device.getInfo('extensions').includes('cl_khr_il_program'), 'cl_khr_il_program')(
  'SPIR-V goes to the driver as it is, whatever its OpenCL version',
  async (t) => {
    t.is(mechanisms['SPIR-V'], 'native');
    const bundle = await sycl.KernelBundle.fromSpirv(queue.context, spirvOf(sampleSource)).build();
    const values = shared(Float32Array, [1, 2]);
    await queue.parallelFor(2, bundle.getKernel('scale'), [values, 3]).wait();
    t.deepEqual([...values], [3, 6]);
  },
);

test(`USM works behind a loader that has only OpenCL 1.2, whatever ${imitatedVendor} claims`, async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue({ inOrder: true });
    const [a, b, c] = [sycl.mallocShared, sycl.mallocDevice, sycl.mallocHost].map((malloc) =>
      malloc(Int32Array, 2, queue),
    );
    a.set([1, 2]);
    queue.copy(a, b);
    await queue.parallelFor(2, (i) => (c[i] = a[i] + b[i])).wait();
    return [...c];
  };
  t.deepEqual(await valueOf(t, program, { env: withOldLoader }), [2, 4]);
});

// Drivers that are missing, broken or that fail a command.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import * as sycl from 'sycl-node';

import { runNode, runSource, temporaryFolder, valueOf } from '../support/child.js';
import { device, testOnOpenCl } from '../support/device.js';
import { faultyLoader as library, folder } from '../support/faulty-driver.js';

const faulty = { env: { SYCL_NODE_OPENCL_LIBRARY: library } };
const noLevelZero = { SYCL_NODE_LEVEL_ZERO_LIBRARY: join(folder, 'missing.so') };
const noLoader = { env: { ...noLevelZero, SYCL_NODE_OPENCL_LIBRARY: join(folder, 'missing.so') } };

testOnOpenCl('a launch that the driver refuses throws at the call, and leaves no trace', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const queue = new sycl.Queue({ inOrder: true });
    const { add } = await commonKernels(queue);
    const data = new Int32Array(13).fill(1);
    const buffer = new sycl.Buffer(data);
    const launch = (range, options) =>
      queue.submit((h) => h.parallelFor(range, add, [buffer.getAccess(h, 'write', options), 1]));
    try {
      launch(13, { noInit: true });
    } catch ({ code, nativeCode }) {
      launch(1);
      await buffer.dispose();
      return [code, nativeCode, data[0], data[12]];
    }
  };
  t.deepEqual(await valueOf(t, program, faulty), ['runtime', 'CL_OUT_OF_RESOURCES', 2, 1]);
});

for (const [items, when] of [
  [13, 'is refused after being held'],
  [17, 'fails on the device'],
]) {
  testOnOpenCl(`a kernel that ${when} gives an asynchronous error that leads to its submit`, async (t) => {
    const program = async (sycl, { commonKernels }, items) => {
      const queue = new sycl.Queue({ inOrder: true });
      const { add } = await commonKernels(queue);
      const memory = sycl.mallocDevice(Int32Array, items, queue);
      const submitsTheKernel = () => queue.parallelFor(items, add, [memory, 1]);
      queue.hostTask(() => {});
      const { id } = submitsTheKernel();
      const dependant = await queue
        .hostTask(() => {})
        .wait()
        .catch((error) => error.code);
      const { nativeCode, stack } = await queue.wait().catch((error) => error);
      await queue.singleTask(add, [memory, 1]).wait();
      return { id, dependant, nativeCode, stack };
    };
    const result = await valueOf(t, program, { input: items, env: { ...faulty.env, SYCL_NODE_STACKS: '1' } });
    t.like(result, { dependant: 'event', nativeCode: 'CL_OUT_OF_RESOURCES' });
    t.regex(result.stack, new RegExp(`kernel 'add' \\(command ${result.id} on [^]*submitsTheKernel`));
  });
}

testOnOpenCl('copied USM keeps its contents when its upload is refused, and the queue goes on', async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue({ inOrder: true });
    const source = 'kernel void add(global uchar* a) { a[get_global_id(0)]++; }';
    const add = (await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel('add');
    const bytes = sycl.mallocShared(Uint8Array, 1313, queue).fill(7);
    // The refusal is thrown at the submit, unless another thread makes the copy.
    const { code } = await (async () => queue.parallelFor(2, add, [bytes]).wait())().catch((error) => error);
    await queue.parallelFor(2, add, [bytes.subarray(0, 2)]).wait();
    return [code, bytes[0], bytes[1312]];
  };
  const env = { ...faulty.env, SYCL_NODE_USM: 'buffers' };
  const [code, ...contents] = await valueOf(t, program, { env });
  t.regex(code, /^(memory_allocation|runtime)$/);
  t.deepEqual(contents, [8, 7]);
});

testOnOpenCl('a broken platform hides no other', async (t) => {
  const count = (sycl) => sycl.Platform.getPlatforms().length;
  const env = { ...faulty.env, FAULTY_PLATFORM: '1' };
  t.true((await valueOf(t, count, { env })) >= sycl.Platform.getPlatforms().length - 1);
  t.regex((await runNode(['dist/cli.js', 'doctor'], { env })).stdout, /platform: .*CL_OUT_OF_HOST_MEMORY/);
});

test('with no loader or no driver, importing works and the error says what to install', async (t) => {
  const program = `import * as sycl from 'sycl-node';
    try { new sycl.Queue(sycl.cpuSelector); } catch ({ code, message }) { console.log(code, message); }`;
  for (const options of [noLoader, { env: { ...noLevelZero, OCL_ICD_VENDORS: temporaryFolder(t) } }]) {
    t.regex((await runSource(program, options)).stdout, /^runtime .*pocl-opencl-icd/);
    t.like(await runNode(['dist/cli.js', 'doctor'], options), { code: 1 });
  }
  t.regex(
    (await runNode(['dist/cli.js', 'doctor'], noLoader)).stdout,
    /loader: not found[^]*ocl-icd-libopencl1/,
  );
});

test('a driver that does not load is named, and so is the host device that cpuSelector passes over', async (t) => {
  const vendors = temporaryFolder(t);
  writeFileSync(join(vendors, 'broken.icd'), 'libremoved-driver.so\n');
  const options = { env: { ...noLevelZero, OCL_ICD_VENDORS: vendors, ONEAPI_DEVICE_SELECTOR: undefined } };
  const cause = /broken\.icd does not load: libremoved-driver\.so/;
  const { stderr } = await runSource(
    `import * as sycl from 'sycl-node'; new sycl.Queue(sycl.cpuSelector);`,
    options,
  );
  t.regex(stderr, cause);
  t.regex(stderr, /cpuSelector passes over the host device/);
  t.regex((await runNode(['dist/cli.js', 'doctor'], options)).stdout, cause);
});

test('require() works too', async (t) => {
  t.is((await runNode(['--print', "new (require('sycl-node').Queue)().device.name"])).stdout, device.name);
});

// How a process or a worker ends while a driver may be at work.
import { execFileSync } from 'node:child_process';
import { constants, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { checkout, runProgram, temporaryFolder, valueOf } from '../support/child.js';
import { device, isSimulated, testIf } from '../support/device.js';

// The others run a kernel on the thread that waits for it, or end it after some rounds.
const testWithEndlessKernels = testIf(
  !isSimulated && device.platform.name === 'Portable Computing Language',
  'kernels that can run without end',
);

const endless = 'kernel void k(volatile global int* flag) { do flag[1] = 1; while (flag[0] == 0); }';

async function exitBesideWitness(t, isBusy) {
  const folder = temporaryFolder(t);
  const [library, path] = [join(folder, 'witness.so'), join(folder, 'text')];
  execFileSync('cc', ['-shared', '-fPIC', '-o', library, join(checkout, 'test/support/exit-witness.c')]);
  const program = async (sycl, _, { library, path, endless, isBusy }) => {
    const { default: koffi } = await import('koffi');
    koffi.load(library).func('void start_witness(const char*)')(path);
    const queue = new sycl.Queue();
    const flag = sycl
      .mallocShared(Int32Array, 2, queue)
      .fill(isBusy ? 0 : 1, 0, 1)
      .fill(0, 1);
    const kernel = (await sycl.KernelBundle.fromSource(queue.context, endless).build()).getKernel('k');
    queue.singleTask(kernel, [flag]);
    // Nothing tells the library that the command has ended.
    while (Atomics.load(flag, 1) === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    process.on('exit', () => (process.exitCode = 5));
    process.exit(2);
  };
  const { code, stderr } = await runProgram(program, { input: { library, path, endless, isBusy } });
  t.is(code, 5, stderr);
  return readFileSync(path, 'utf8');
}

testWithEndlessKernels("with an idle driver, other libraries' exit handlers run", async (t) => {
  t.is(await exitBesideWitness(t, false), 'its text and its handler');
});

testWithEndlessKernels('with a busy driver, files are flushed and the last exit code counts', async (t) => {
  t.is(await exitBesideWitness(t, true), 'its text');
});

testWithEndlessKernels('with a busy driver, a piped input is left blocking for its next reader', (t) => {
  const program = `import * as sycl from 'sycl-node';
    const queue = new sycl.Queue();
    const bundle = await sycl.KernelBundle.fromSource(queue.context, ${JSON.stringify(endless)}).build();
    queue.singleTask(bundle.getKernel('k'), [sycl.mallocShared(Int32Array, 2, queue).fill(0)]);
    process.stdin.once('data', () => process.exit(0));`;
  const script = 'echo | { "$0" --input-type=module --eval "$1" && grep flags /proc/self/fdinfo/0; }';
  const output = execFileSync('sh', ['-c', script, process.execPath, program], {
    cwd: checkout,
    encoding: 'utf8',
  });
  t.is(parseInt(/\d+/.exec(output)[0], 8) & constants.O_NONBLOCK, 0);
});

testWithEndlessKernels('a worker can be terminated in a blocking wait', async (t) => {
  const program = async (sycl, _, endless) => {
    const { Worker } = await import('node:worker_threads');
    const work = async (endless) => {
      const [sycl, { parentPort }] = await Promise.all([import('sycl-node'), import('node:worker_threads')]);
      const queue = new sycl.Queue();
      const kernel = (await sycl.KernelBundle.fromSource(queue.context, endless).build()).getKernel('k');
      const event = queue.singleTask(kernel, [sycl.mallocShared(Int32Array, 2, queue).fill(0)]);
      parentPort.postMessage('waiting');
      event.waitSync();
    };
    const worker = new Worker(`await (${work})(${JSON.stringify(endless)})`, { eval: true });
    await new Promise((resolve) => worker.on('message', () => setTimeout(resolve, 200)));
    return worker.terminate();
  };
  t.is(await valueOf(t, program, { input: endless }), 1);
});

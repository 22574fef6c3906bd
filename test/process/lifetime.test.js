// No way of ending, freeing, dropping or transferring may crash a process, hang it or spoil a result.
import test from 'ava';

import { runProgram, valueOf } from '../support/child.js';
import { device, mechanisms, testIf } from '../support/device.js';
import { slowResult } from '../support/kernels.js';

for (const [ending, code] of [
  ['return', 0],
  ['exit', 3],
  ['throw', 1],
]) {
  test(`a process that ends by ${ending} with work running exits with ${code}`, async (t) => {
    const program = async (sycl, { commonKernels, commonSource, slowRange }, ending) => {
      const queue = new sycl.Queue();
      const { slow, add } = await commonKernels(queue);
      const range = await slowRange(queue, slow, 100);
      // A launch of a new shape makes some drivers compile, which is when exit handlers do the most harm.
      const width = 2 + (process.pid % 60);
      queue.parallelFor(new sycl.NdRange(width, width), add, [
        sycl.mallocDevice(Int32Array, width, queue),
        1,
      ]);
      const event = queue.parallelFor(range, slow, [sycl.mallocShared(Uint32Array, 4, queue)]);
      sycl.KernelBundle.fromSource(queue.context, `${commonSource} constant int p = ${process.pid};`).build();
      if (ending === 'return') process.on('exit', () => console.log(event.status));
      await new Promise((resolve) => setTimeout(resolve, 10));
      if (ending === 'exit') process.exit(3);
      if (ending === 'throw') throw new Error('uncaught');
    };
    const result = await runProgram(program, { input: ending });
    t.is(result.code, code, result.stderr);
    t.is(result.stdout, ending === 'return' ? 'complete' : '');
  });
}

test('an error that nobody takes is printed, and fails the process', async (t) => {
  const { code, stderr } = await runProgram((sycl) => {
    new sycl.Queue({ asyncHandler() {} }).hostTask(() => Promise.reject(new Error('overlooked')));
  });
  t.is(code, 1);
  t.regex(stderr, /host task.*no wait took[^]*overlooked/);
});

test('a script may end holding a host accessor that nothing waits for', async (t) => {
  const result = await runProgram(async (sycl) => {
    const buffer = new sycl.Buffer(Int32Array, 1);
    new sycl.Queue().submit((h) => h.fill(buffer.getAccess(h), 4));
    return (await buffer.getHostAccess('read')).data[0];
  });
  t.deepEqual(result, { code: 0, stdout: '4', stderr: '' });
});

test('work behind a forgotten host accessor ends the process with an explanation', async (t) => {
  const { code, stderr } = await runProgram((sycl) => {
    const buffer = new sycl.Buffer(Int32Array, 1, { name: 'stuck' });
    buffer.getHostAccessSync();
    new sycl.Queue().submit((h) => h.fill(buffer.getAccess(h), 1));
  });
  t.is(code, 1);
  t.regex(stderr, /never ran.*buffer 'stuck'/);
});

test('10,000 copies of short-lived arrays survive the collector', async (t) => {
  const wrong = await valueOf(t, async (sycl) => {
    const queue = new sycl.Queue();
    const middle = sycl.mallocDevice(Uint8Array, 10_000 * 37, queue);
    const checks = [];
    for (let i = 0; i < 10_000; i++) {
      const part = middle.subarray(37 * i, 37 * (i + 1));
      const up = queue.memcpy(part, new Uint8Array(37 + (i % 5)).fill(i).subarray(i % 5));
      const out = new Uint8Array(40).subarray(i % 3, 37 + (i % 3));
      checks.push(
        queue
          .memcpy(out, part, up)
          .wait()
          .then(() => out.every((byte) => byte === i % 256)),
      );
      if (i % 500 === 0) globalThis.gc();
    }
    return (await Promise.all(checks)).filter((isRight) => !isRight).length;
  });
  t.is(wrong, 0);
});

test('memory, kernels, queues and contexts may be freed or dropped while a slow kernel uses them', async (t) => {
  const outputs = await valueOf(t, async (sycl, { commonKernels, slowRange }) => {
    const start = async (malloc, frees) => {
      const queue = new sycl.Queue({ inOrder: true, context: new sycl.Context(sycl.Device.select()) });
      const { slow } = await commonKernels(queue);
      const memory = malloc(Uint32Array, 4, queue);
      const out = new Uint32Array(4);
      queue.parallelFor(await slowRange(queue, slow, 50), slow, [memory]);
      const event = queue.memcpy(out, memory);
      if (frees) [sycl.free(memory), slow.dispose(), queue.context.dispose(), queue.dispose()];
      return { out, event };
    };
    const results = [];
    for (const malloc of [sycl.mallocShared, sycl.mallocDevice]) {
      for (const frees of [true, false]) {
        const { out, event } = await start(malloc, frees);
        while (event.status !== 'complete')
          await new Promise((resolve) => setImmediate(resolve, globalThis.gc()));
        results.push([...out]);
      }
    }
    return results;
  });
  t.deepEqual(outputs, Array(4).fill(slowResult));
});

test('the collector frees allocations that are dropped', async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue();
    const size = 2 ** 24;
    let most = 0;
    for (let i = 0; i < 120; i++) {
      const malloc = i % 2 === 0 ? sycl.mallocShared : sycl.mallocDevice;
      await queue.fill(malloc(BigInt64Array, size / 8, queue), 1).wait();
      await new Promise((resolve) => setImmediate(resolve));
      most = Math.max(most, process.memoryUsage.rss());
    }
    return most / (120 * size);
  };
  // No kernel runs here, and Oclgrind's race detector would keep a hundred bytes for each one allocated.
  const peak = await valueOf(t, program, { env: { OCLGRIND_DATA_RACES: '0' } });
  t.true(peak < 0.5, `the peak was ${peak} of all that was allocated`);
});

test('an array may be transferred to a worker that ends while a copy of it is pending', async (t) => {
  const result = await valueOf(t, async (sycl) => {
    const { Worker } = await import('node:worker_threads');
    const queue = new sycl.Queue({ inOrder: true });
    const length = 2 ** 17;
    const [source, target] = [new Int32Array(length).fill(7), new Int32Array(length)];
    const memory = sycl.mallocShared(Int32Array, length, queue);
    queue.hostTask(async () => {
      const transferList = [source.buffer, target.buffer];
      const worker = new Worker('', { eval: true, execArgv: [], workerData: transferList, transferList });
      await new Promise((resolve) => worker.on('exit', resolve));
      globalThis.gc();
    });
    queue.memcpy(memory, source);
    queue.memcpy(target, memory);
    await queue.wait();
    try {
      queue.memcpy(memory, source);
    } catch (error) {
      return [memory.every((value) => value === 7), error.code];
    }
  });
  t.deepEqual(result, [true, 'invalid']);
});

test('a buffer whose array is transferred away rejects its write-back', async (t) => {
  const code = await valueOf(t, async (sycl) => {
    const data = new Int32Array(1000);
    const buffer = new sycl.Buffer(data);
    new sycl.Queue().submit((h) => h.fill(buffer.getAccess(h), 1));
    structuredClone(data.buffer, { transfer: [data.buffer] });
    globalThis.gc();
    return buffer.dispose().catch((error) => error.code);
  });
  t.is(code, 'invalid');
});

test('memory follows what is live, in a loop that never yields', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const queue = new sycl.Queue();
    const { add } = await commonKernels(queue);
    const kept = new sycl.Buffer(Int32Array, 1);
    const usage = [];
    // 200,000 rounds, or as many as a slow driver manages in ten seconds.
    const deadline = Date.now() + 10_000;
    for (let i = 1; i <= 200_000 && (usage.length < 4 || Date.now() < deadline); i++) {
      const buffer = new sycl.Buffer(new Int32Array(64));
      const event = queue.submit((h) => {
        kept.getAccess(h, 'read');
        h.singleTask(add, [buffer.getAccess(h), 1]);
      });
      buffer.dispose();
      // The driver must keep up, or the backlog is what grows.
      // Before a sample it keeps step, so that no sample holds a backlog at all.
      if (i % 500 === 0 || i % 4000 > 3700) while (event.status !== 'complete');
      if (i % 4000 === 0) usage.push((globalThis.gc(), process.memoryUsage().heapUsed));
    }
    return (usage.at(-1) - usage[1]) / (4000 * (usage.length - 2));
  };
  const bytesPerRound = await valueOf(t, program);
  t.true(bytesPerRound < 100, `each round kept ${bytesPerRound} bytes`);
});

test('where the runtime refuses external buffers, USM and buffers work by copying', async (t) => {
  const result = await valueOf(t, async (sycl, { commonKernels }) => {
    const { default: findAddon } = await import('node-gyp-build');
    // This is how the addon answers in Electron.
    const { start } = findAddon('.');
    findAddon('.').start = (wake) => ({
      ...start(wake),
      expose: () => undefined,
      canHoldStores: () => false,
    });
    const queue = new sycl.Queue({ inOrder: true });
    const { add, assign } = await commonKernels(queue);
    const values = sycl.mallocShared(Int32Array, 1000, queue).fill(1);
    const data = new Int32Array(2);
    const buffer = new sycl.Buffer(data);
    queue.hostTask(() => globalThis.gc());
    queue.parallelFor(1000, add, [values, 5]);
    queue.submit((h) => h.parallelFor(2, assign, [buffer.getAccess(h), values]));
    sycl.free(values);
    await buffer.dispose();
    return [values.length, ...data];
  });
  t.deepEqual(result, [0, 6, 6]);
});

test('timers and file reads go on while eight slow kernels are awaited', async (t) => {
  const order = await valueOf(t, async (sycl, { commonKernels, slowRange }) => {
    const { readFile } = await import('node:fs/promises');
    const queue = new sycl.Queue();
    const { slow } = await commonKernels(queue);
    const range = await slowRange(queue, slow, 100);
    const outputs = Array.from({ length: 8 }, () => sycl.mallocDevice(Uint32Array, 4, queue));
    const waits = outputs.map((out) => queue.parallelFor(range, slow, [out]).wait());
    const seen = [];
    await Promise.all([
      Promise.all(waits).then(() => seen.push('kernels')),
      new Promise((resolve) => setTimeout(resolve, 1)).then(() => seen.push('other')),
      readFile('package.json').then(() => seen.push('other')),
    ]);
    return seen;
  });
  t.deepEqual(order, ['other', 'other', 'kernels']);
});

testIf(/zero-copy/.test(mechanisms['shared USM']), 'zero-copy USM')(
  'a chain runs while JavaScript is busy',
  async (t) => {
    const reached = await valueOf(t, async (sycl, { commonKernels }) => {
      const queue = new sycl.Queue();
      const { add } = await commonKernels(queue);
      const token = new sycl.Buffer(Int32Array, 1);
      const counter = sycl.mallocShared(Int32Array, 1, queue);
      for (let i = 0; i < 500; i++)
        queue.submit((h) => [token.getAccess(h), h.singleTask(add, [counter, 1])]);
      const deadline = Date.now() + 60_000;
      while (Atomics.load(counter, 0) < 500 && Date.now() < deadline);
      return counter[0];
    });
    t.is(reached, 500);
  },
);

testIf(process.platform !== 'win32', 'signals that a process can send itself')(
  'after a build and a launch, signal listeners run and WebAssembly traps are caught',
  async (t) => {
    const result = await valueOf(t, async (sycl) => {
      const interrupted = new Promise((resolve) => process.on('SIGINT', resolve));
      const queue = new sycl.Queue();
      const source = `kernel void fresh(global int* v) { *v = ${process.pid}; }`;
      const bundle = await sycl.KernelBundle.fromSource(queue.context, source).build();
      await queue.singleTask(bundle.getKernel('fresh'), [sycl.mallocShared(Int32Array, 1, queue)]).wait();
      const { trapInWebAssembly } = await import('./test/support/trap.js');
      const traps = [trapInWebAssembly(), trapInWebAssembly()];
      const keepAlive = setInterval(() => {}, 1000);
      process.kill(process.pid, 'SIGINT');
      return [await interrupted.finally(() => clearInterval(keepAlive)), ...traps];
    });
    t.deepEqual(result, ['SIGINT', 'RuntimeError', 'RuntimeError']);
  },
);

const hugeSize = 2 ** 31 + 64;

testIf(device.getInfo('max_mem_alloc_size') >= hugeSize, 'allocations over 2 GiB')(
  'fills and copies are right on both sides of 2^31',
  async (t) => {
    const program = async (sycl, _, size) => {
      const queue = new sycl.Queue({ inOrder: true });
      const memory = sycl.mallocDevice(Uint8Array, size, queue);
      const data = new Uint8Array(size);
      const buffer = new sycl.Buffer(data);
      queue.fill(memory, 1);
      queue.fill(memory.subarray(2 ** 31 - 1, 2 ** 31 + 1), 2);
      queue.submit((h) => h.copy(memory, buffer.getAccess(h)));
      queue.submit((h) => h.fill(buffer.getAccess(h, 'write', { offset: size - 1 }), 3));
      await buffer.dispose();
      return [data[0], ...data.subarray(2 ** 31 - 2, 2 ** 31 + 2), ...data.subarray(-2)];
    };
    t.deepEqual(await valueOf(t, program, { input: hugeSize }), [1, 1, 2, 2, 1, 1, 3]);
  },
);

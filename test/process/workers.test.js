import test from 'ava';

import { valueOf } from '../support/child.js';

test('several workers compute at once', async (t) => {
  const results = await valueOf(t, async () => {
    const { once } = await import('node:events');
    const { Worker } = await import('node:worker_threads');
    const start = (rounds) =>
      new Worker('./test/support/worker.js', { execArgv: [], workerData: { rounds } });
    return (await Promise.all([300, 400, 500, 600].map((rounds) => once(start(rounds), 'message')))).flat();
  });
  t.deepEqual(results, [300, 400, 500, 600]);
});

test('100 workers are terminated with kernels pending, and the process still computes', async (t) => {
  const result = await valueOf(t, async (sycl, { commonKernels, slowRange }) => {
    const { once } = await import('node:events');
    const { Worker } = await import('node:worker_threads');
    const queue = new sycl.Queue();
    const { add, slow } = await commonKernels(queue);
    const [items] = (await slowRange(queue, slow, 10)).globalRange;
    const terminateOne = async () => {
      const worker = new Worker('./test/support/worker.js', {
        execArgv: [],
        workerData: { abandons: true, items },
      });
      await once(worker, 'message');
      await worker.terminate();
    };
    for (let i = 0; i < 25; i++) await Promise.all([1, 2, 3, 4].map(terminateOne));
    const value = sycl.mallocShared(Int32Array, 1, queue);
    await queue.singleTask(add, [value, 42]).wait();
    return value[0];
  });
  t.is(result, 42);
});

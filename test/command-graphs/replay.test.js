// What the backends do for an execution: which calls they make, what they copy, and how they fail.
import test from 'ava';
import * as sycl from 'sycl-node';

import { driver } from '../level-zero/native.js';
import { valueOf } from '../support/child.js';
import {
  contents,
  device,
  mechanisms,
  queue,
  sequence,
  shared,
  testIf,
  testOnOpenCl,
} from '../support/device.js';
import { faultyLoader } from '../support/faulty-driver.js';
import { countsOf, imitatedVendor } from '../support/imitation.js';
import { commonKernels, slowRange } from '../support/kernels.js';

let add, assign, multiply, slow;
test.before(async () => {
  ({ add, assign, multiply, slow } = await commonKernels(queue));
});

const faulty = { env: { SYCL_NODE_OPENCL_LIBRARY: faultyLoader } };

const testCounted = testIf(
  device.backend === 'level_zero' && process.env.ZE_TEST_DRIVER,
  'the Level Zero test driver',
);
const testCopied = testIf(
  imitatedVendor && /copied/.test(mechanisms['shared USM']),
  'copies of USM that are counted',
);

/** `submit` gets an in-order queue. */
function recorded(submit) {
  const on = new sycl.Queue({ inOrder: true });
  const graph = new sycl.CommandGraph(on);
  graph.record(() => submit(on));
  return graph.finalize({ fuse: false });
}

/** Steps whose order shows in the result, which `scrambled` gives. */
function scramble(on, values, rounds) {
  for (let i = 0; i < rounds; i++) {
    on.parallelFor(values.length, multiply, [values, 3]);
    on.parallelFor(values.length, add, [values, i]);
  }
}

const scrambled = (start, rounds) => sequence(rounds).reduce((x, i) => (Math.imul(x, 3) + i) | 0, start);

async function nanosecondsOf(event) {
  await event.wait();
  return (await event.getProfilingInfo('command_end')) - (await event.getProfilingInfo('command_start'));
}

for (const inOrder of [false, true]) {
  test(`lists of every short length keep their order around an open step (inOrder: ${inOrder})`, async (t) => {
    const on = new sycl.Queue({ inOrder });
    for (let rounds = 0; rounds <= 6; rounds++) {
      const values = shared(Int32Array, [1, 1]);
      const by = sycl.dynamicParameter(0);
      const executable = await recorded((q) => {
        scramble(q, values, rounds);
        q.parallelFor(2, add, [values, by]);
        scramble(q, values, rounds);
      });
      let expected = 1;
      for (let run = 1; run <= 6; run++) {
        by.value = run;
        const event = on.executeGraph(executable);
        if (run % 3 === 0) await event.wait();
        expected = scrambled(scrambled(expected, rounds) + run, rounds);
      }
      t.deepEqual([...values], [expected, expected]);
    }
  });

  test(`copies of ordinary arrays are made at each execution, in their places (inOrder: ${inOrder})`, async (t) => {
    const on = new sycl.Queue({ inOrder });
    const [input, output] = [new Int32Array(4), new Int32Array(4)];
    const values = sycl.mallocDevice(Int32Array, 4, on);
    const executable = await recorded((q) => {
      scramble(q, values, 3);
      q.memcpy(values, input);
      scramble(q, values, 3);
      q.memcpy(output, values);
      scramble(q, values, 3);
    });
    await on.fill(values, 0).wait();
    for (const start of [5, 6, 7]) {
      input.fill(start);
      await on.executeGraph(executable).wait();
      t.deepEqual([...output], Array(4).fill(scrambled(start, 3)));
    }
  });

  test(`the times of an execution span all of its steps (inOrder: ${inOrder})`, async (t) => {
    const on = new sycl.Queue({ inOrder, enableProfiling: true });
    const [out, values] = [sycl.mallocDevice(Uint32Array, 4, on), sycl.mallocDevice(Int32Array, 1, on)];
    const range = await slowRange(queue, slow, 20);
    const executable = await recorded((q) => {
      q.fill(values, 0);
      scramble(q, values, 3);
      q.parallelFor(range, slow, [out]);
      scramble(q, values, 3);
    });
    const alone = await nanosecondsOf(on.parallelFor(range, slow, [out]));
    const whole = await nanosecondsOf(on.executeGraph(executable));
    t.true(whole >= alone / 20n, `${whole} ns, and the slow step alone ${alone} ns`);
  });
}

test('views at any offset, and ranges that are split, serve many executions', async (t) => {
  const length = 4099;
  const buffer = new sycl.Buffer(new Int32Array(length + 1024));
  const values = shared(Int32Array, new Int32Array(length + 1024));
  const executable = await recorded((q) => {
    for (const offset of [0, 1, 1024]) {
      q.parallelFor(length, add, [values.subarray(offset), 1]);
      q.submit((h) =>
        h.parallelFor(length, add, [
          buffer.getAccess(h, 'read_write', { offset: [offset], range: [length] }),
          1,
        ]),
      );
    }
  });
  for (let i = 0; i < 3; i++) queue.executeGraph(executable);
  await queue.wait();
  const expected = sequence(
    length + 1024,
    (i) => 3 * [0, 1, 1024].filter((at) => i >= at && i < at + length).length,
  );
  t.deepEqual([...values], expected);
  t.is(
    (await contents(buffer)).reduce((a, b) => a + b),
    9 * length,
  );
});

test('one kernel runs at several sizes in executions and beside them', async (t) => {
  const arrays = sequence(3, () => shared(Int32Array, new Int32Array(512)));
  const launch = (q, values, size) => q.parallelFor(new sycl.NdRange(size, 4), add, [values, 1]);
  const executables = await Promise.all(
    arrays.slice(1).map((values) => recorded((q) => sequence(12, (i) => launch(q, values, 4 << (i % 8))))),
  );
  let last = [];
  for (let i = 0; i < 50; i++) {
    for (const executable of executables) queue.executeGraph(executable);
    last = queue.parallelFor(new sycl.NdRange(4 << (i % 8), 4), add, [arrays[0], 1], last);
  }
  await queue.wait();
  t.deepEqual(
    arrays.map((values) => values[0]),
    [50, 600, 600],
  );
});

testCopied('executions copy USM no more than the same submits do', async (t) => {
  const length = 1024;
  const [input, between, output] = sequence(3, () => sycl.mallocShared(Int32Array, length, queue));
  const by = sycl.dynamicParameter(1);
  const executable = await recorded((q) => {
    q.fill(between, 2);
    q.parallelFor(length, add, [between, by]);
    q.memcpy(output, between);
    q.parallelFor(length, assign, [between, input]);
    scramble(q, output, 5);
  });
  for (const start of [1, 2]) {
    input.fill(start);
    const counts = await countsOf(async () => {
      for (let i = 0; i < 10; i++) queue.executeGraph(executable);
      await queue.wait();
    });
    t.like(counts, { uploadedBytes: 4 * length, downloadedBytes: 8 * length });
    t.deepEqual([between[0], output[0]], [start, scrambled(3, 5)]);
  }
});

for (const inOrder of [false, true]) {
  testOnOpenCl(`a long chain takes few events, flushes and arguments (inOrder: ${inOrder})`, async (t) => {
    const program = async (sycl, { commonKernels }, inOrder) => {
      const { default: koffi } = await import('koffi');
      const count = koffi.load(process.env.SYCL_NODE_OPENCL_LIBRARY).func('int faultyCount(int)');
      const queue = new sycl.Queue({ inOrder });
      const { add } = await commonKernels(queue);
      const memory = sycl.mallocDevice(Int32Array, 1, queue);
      await queue.fill(memory, 0).wait();
      const graph = new sycl.CommandGraph(queue);
      graph.record(() => {
        for (let i = 0, last = []; i < 200; i++)
          last = queue.parallelFor(1, add, [memory, i < 100 ? 1 : 2], last);
      });
      const executable = await graph.finalize();
      const before = [0, 1, 2, 3].map((counter) => count(counter));
      await queue.executeGraph(executable).wait();
      return before.map((earlier, counter) => count(counter) - earlier);
    };
    const [launches, events, values, flushes] = await valueOf(t, program, { ...faulty, input: inOrder });
    t.deepEqual([launches, values], [200, 2]);
    t.true(events <= 4 && flushes <= 5, `${events} events, ${flushes} flushes`);
  });

  // The faulty driver refuses a launch of 13 work-items, and fails one of 17 later.
  for (const items of [13, 17]) {
    testOnOpenCl(
      `a step that ${items === 13 ? 'is refused' : 'fails on the device'} fails each execution, wherever it is (inOrder: ${inOrder})`,
      async (t) => {
        const program = async (sycl, { commonKernels }, { inOrder, items }) => {
          const queue = new sycl.Queue({ inOrder });
          const { add, multiply } = await commonKernels(queue);
          const memory = sycl.mallocDevice(Int32Array, items, queue);
          const outcomes = [];
          for (const place of [0, 1, 6, 10, 11]) {
            await queue.fill(memory, 0).wait();
            const graph = new sycl.CommandGraph(queue);
            graph.record(() => {
              for (let i = 0, last = []; i < 12; i++)
                last = queue.parallelFor(
                  i === place ? items : 1,
                  i === place ? multiply : add,
                  [memory, 1],
                  last,
                );
            });
            const executable = await graph.finalize();
            for (let run = 0; run < 2; run++) {
              const error = await (async () => queue.executeGraph(executable).wait())().catch(
                (error) => error,
              );
              const result = new Int32Array(items);
              await queue.memcpy(result, memory).wait();
              outcomes.push({
                place,
                run,
                sum: result[0],
                message: error.message,
                nativeCode: error.nativeCode,
              });
            }
          }
          return outcomes;
        };
        for (const { place, run, sum, message, nativeCode } of await valueOf(t, program, {
          ...faulty,
          input: { inOrder, items },
        })) {
          t.is(nativeCode, 'CL_OUT_OF_RESOURCES', message);
          t.is(sum, (run + 1) * (items === 13 ? place : 11));
          t.regex(message, items === 13 || place === 0 ? /'multiply'\) failed: / : /Node \d+ .* failed: /);
        }
      },
    );
  }
}

testCounted('regular lists are made once, and open steps go between them', async (t) => {
  const values = shared(Int32Array, [1]);
  const by = sycl.dynamicParameter(0);
  const executable = await recorded((q) => {
    scramble(q, values, 10);
    q.parallelFor(1, add, [values, by]);
    scramble(q, values, 10);
  });
  const names = [
    'ListCreate',
    'ListClose',
    'QueueCreate',
    'QueueExecuteCommandLists',
    'ListAppendLaunchKernel',
  ];
  const counts = () => names.map((name) => driver.calls(`zeCommand${name}`));
  const before = counts();
  const queues = [queue, new sycl.Queue({ inOrder: true })];
  let expected = 1;
  for (let run = 0; run < 20; run++) {
    by.value = run;
    await queues[run % 2].executeGraph(executable).wait();
    expected = scrambled(scrambled(expected, 10) + run, 10);
  }
  t.is(values[0], expected);
  t.deepEqual(
    counts().map((count, i) => count - before[i]),
    [2, 2, 1, 2 * 20, 40 + 20],
  );
});

testCounted(
  'whichever call Level Zero refuses, nothing is left running and the graph runs again',
  async (t) => {
    const program = async (sycl, { commonKernels }) => {
      const { driver } = await import('./test/level-zero/native.js');
      const queue = new sycl.Queue({ inOrder: true });
      const { add } = await commonKernels(queue);
      const values = sycl.mallocShared(Int32Array, 1, queue);
      const by = sycl.dynamicParameter(1);
      const graph = new sycl.CommandGraph(queue);
      graph.record(() => {
        for (let i = 0; i < 11; i++) queue.parallelFor(1, add, [values, i === 5 ? by : 1]);
      });
      const executable = await graph.finalize();
      const run = async () => queue.executeGraph(executable).wait();
      await run();
      const outcomes = [];
      // Each of the two lists takes four calls, and the open step one.
      for (let calls = 0; calls < 9; calls++) {
        values[0] = 0;
        driver.inject('out-of-memory-later-append', calls);
        const { message } = await run().catch((error) => error);
        const sum = values[0];
        await run();
        outcomes.push({ message, sum, added: values[0] - sum });
      }
      return outcomes;
    };
    const outcomes = await valueOf(t, program);
    t.deepEqual(
      outcomes.map(({ sum }) => sum),
      [0, 0, 0, 5, 5, 6, 6, 6, 11],
    );
    for (const { message, added } of outcomes) {
      t.regex(message, /Node \d+ .* failed: .*OUT_OF_DEVICE_MEMORY/);
      t.is(added, 11);
    }
  },
);

testCounted('a device that is lost in the middle of a regular list fails the execution', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const { driver } = await import('./test/level-zero/native.js');
    const queue = new sycl.Queue({ inOrder: true });
    const { add } = await commonKernels(queue);
    const memory = sycl.mallocDevice(Int32Array, 1, queue);
    const graph = new sycl.CommandGraph(queue);
    graph.record(() => {
      for (let i = 0; i < 20; i++) queue.parallelFor(1, add, [memory, 1]);
    });
    const executable = await graph.finalize();
    const run = () =>
      queue
        .executeGraph(executable)
        .wait()
        .catch((error) => error.nativeCode);
    driver.inject('device-lost', 10);
    return [await run(), await run()];
  };
  t.deepEqual(await valueOf(t, program), Array(2).fill('ZE_RESULT_ERROR_DEVICE_LOST'));
});

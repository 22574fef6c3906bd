// How kernels that are functions take their place in the runtime: building, caching and the graph.
import { setImmediate as nextTurn } from 'node:timers/promises';

import test from 'ava';
import * as sycl from 'sycl-node';

import { runProgram } from '../support/child.js';
import { contents, gate, kernelsOf, queue, sequence, shared } from '../support/device.js';
import { functionFrom, testOnDriver } from '../support/run-kernel.js';

const appendDigit = ({ x, digit }) => {
  x[0] = x[0] * 10 + digit;
};

/** A kernel that no cache has seen, and the value that it stores. */
function novelKernel() {
  const value = Math.floor(Math.random() * 2 ** 31);
  return { value, kernel: functionFrom(`({ x }) => { x[0] = ${value}; }`) };
}

testOnDriver('a kernel is translated once for each text and set of capture types', async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue({ inOrder: true });
    const results = [];
    for (const Type of [Int32Array, Float32Array, Int32Array]) {
      const x = sycl.mallocShared(Type, 20, queue).fill(0);
      for (let step = 1; step <= 20; step++) {
        const twice = (n) => 2 * n;
        queue.parallelFor(step, { x, step, twice }, (i, { x, step, twice }) => {
          x[i] += twice(step);
        });
      }
      await queue.wait();
      results.push(x[0]);
    }
    return results;
  };
  const { stdout, stderr } = await runProgram(program, { env: { SYCL_NODE_SHOW_KERNELS: '1' } });
  t.is(stdout, '[420,420,420]', stderr);
  t.is(stderr.match(/^\/\/ Kernel '/gm)?.length, 2, stderr);
});

test('the same kernel with another helper, or another order of captures, is not mistaken', async (t) => {
  const x = shared(Int32Array, [5]);
  const kernel = ({ x, change, a, b }) => {
    x[0] = change(x[0]) + a - b;
  };
  const wrap = (inner) =>
    sycl.deviceFunction(
      { inner },
      ({ inner }) =>
        (n) =>
          inner(n),
    );
  const [double, negate] = [wrap((n) => 2 * n), wrap((n) => -n)];
  const seen = [];
  for (const captures of [
    { x, change: double, a: 3, b: 1 },
    { x, change: negate, a: 3, b: 1 },
    { x, change: double, b: 3, a: 1 },
  ]) {
    await queue.singleTask(captures, kernel).wait();
    seen.push(x[0]);
  }
  t.deepEqual(seen, [12, -10, -22]);
});

testOnDriver("the first submit does not wait for the driver's build", async (t) => {
  const x = shared(Int32Array, [0]);
  const { value, kernel } = novelKernel();
  sycl.kernelSource(queue, undefined, { x }, kernel);

  const start = performance.now();
  const event = queue.singleTask({ x }, kernel);
  const submitting = performance.now() - start;
  let turns = 0;
  for (; event.status !== 'complete'; turns++) await nextTurn();
  await event.wait();
  t.true(submitting < (performance.now() - start) / 2, `The submit took ${submitting} ms.`);
  t.true(turns > 1);
  t.is(x[0], value);
});

test('a blocking wait works while the build is pending, and order is kept', (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const [x, copy] = [shared(Int32Array, [0]), shared(Int32Array, [0])];
  const { value, kernel } = novelKernel();
  inOrder.fill(x, -1);
  inOrder.singleTask({ x }, kernel);
  inOrder.memcpy(copy, x).waitSync();
  t.is(copy[0], value);
});

test('events order kernels, and captures are read at submit', async (t) => {
  const { open, opened } = gate();
  const captures = { x: shared(Int32Array, [0]), digit: 0 };
  let event = queue.hostTask(() => opened);
  for (captures.digit = 1; captures.digit <= 5; captures.digit++) {
    event = queue.singleTask(captures, appendDigit, event);
  }
  await nextTurn();
  t.is(captures.x[0], 0);
  open();
  await event.wait();
  t.is(captures.x[0], 12345);
});

test('accessors order kernels and host tasks, across contexts', async (t) => {
  const other = new sycl.Queue({ context: new sycl.Context(queue.device) });
  const buffer = new sycl.Buffer(Int32Array.of(0));
  const append = (on, digit) =>
    on.submit((h) => h.singleTask({ x: buffer.getAccess(h), digit }, appendDigit));
  const trace = sycl.startTrace();
  const first = append(queue, 1);
  const second = append(other, 2);
  queue.submit((h) => {
    const x = buffer.getAccess(h);
    h.hostTask(() => appendDigit({ x: x.data, digit: 3 }));
  });
  append(queue, 4);
  t.deepEqual(await contents(buffer), [1234]);
  trace.stop();
  t.true(trace.edges.some(({ from, to }) => from === first.id && to === second.id));
});

test('device memory, host memory and parts of them can be captured', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const onDevice = sycl.mallocDevice(Int32Array, 3, inOrder);
  const onHost = sycl.mallocHost(Int32Array, 3, inOrder).fill(2);
  const copy = new Int32Array(3);
  inOrder.fill(onDevice, 1);
  inOrder.singleTask({ x: onDevice.subarray(1), digit: 7 }, appendDigit);
  inOrder.singleTask({ x: onHost.subarray(2), digit: 8 }, appendDigit);
  await inOrder.memcpy(copy, onDevice).wait();
  t.deepEqual([...copy, ...onHost], [1, 17, 1, 2, 2, 28]);
});

test('two captures may be the same memory', async (t) => {
  const x = shared(Int32Array, [1, 0]);
  const event = queue.singleTask({ a: x, b: x }, ({ a, b }) => {
    const before = b[0];
    a[0] = 5;
    a[1] = before + b[0];
  });
  await event.wait();
  t.deepEqual([...x], [5, 6]);
});

const saxpy = (i, { prices, totals, rate }) => {
  totals[i] += rate * prices[i];
};
const saxpyCaptures = () => ({
  prices: shared(Float32Array, sequence(4)),
  totals: shared(Float32Array, sequence(4)),
  rate: 0.5,
});

test("kernelSource shows OpenCL C with the user's names, and runs nothing", async (t) => {
  const captures = saxpyCaptures();
  const source = sycl.kernelSource(queue, 4, captures, saxpy);
  for (const word of [/kernel\b/, /prices/, /totals/, /rate/]) t.regex(source, word);
  t.is(sycl.kernelSource(queue, 3, { ...captures, rate: 0.25 }, saxpy), source);
  queue.submit((h) => t.is(sycl.kernelSource(h, 4, captures, saxpy), source));
  await queue.wait();
  t.deepEqual([...captures.totals], sequence(4));
});

testOnDriver('the source of a kernel on singles has no doubles, and builds by itself', async (t) => {
  const source = sycl.kernelSource(queue, 4, saxpyCaptures(), saxpy);
  t.notRegex(source, /\bdouble\b/);
  t.is(Object.keys(await kernelsOf(source)).length, 1);
});

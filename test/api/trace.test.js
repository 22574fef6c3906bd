import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import * as sycl from 'sycl-node';

import { runProgram, temporaryFolder, valueOf } from '../support/child.js';
import { device, queue, mechanisms, shared, testIf } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const { add } = await commonKernels(queue);

/** The edges that some commands get, as text with the commands numbered from 0. Each has ended before the next. */
async function edgesOf(submits) {
  const trace = sycl.startTrace();
  const events = [];
  for (const submit of submits) {
    events.push(submit(events));
    await events.at(-1).wait();
  }
  trace.stop();
  const number = (id) => events.findIndex((event) => event.id === id);
  return trace.edges.map(({ from, to, reason }) => `${number(from)} ${reason} ${number(to)}`).sort();
}

const using = (buffer, mode, options) => () =>
  queue.submit((h) => h.parallelFor(0, add, [buffer.getAccess(h, mode, options), 1]));

test('accessors give exactly the edges that they need', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, 8);
  const modes = ['write', 'read', 'read', 'write', 'write', 'read_write'];
  t.deepEqual(await edgesOf(modes.map((mode) => using(buffer, mode))), [
    '0 raw 1',
    '0 raw 2',
    '1 war 3',
    '2 war 3',
    '3 waw 4',
    '4 raw 5',
  ]);
});

test('disjoint ranges get no edge, even where their rows interleave', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, [4, 4]);
  const edges = await edgesOf([
    using(buffer, 'write', { range: [4, 2] }),
    using(buffer, 'write', { offset: [0, 2] }),
    using(buffer.subBuffer([1, 0], [1, 2]), 'read'),
    using(buffer.reinterpret(Int32Array, 16), 'read', { offset: 5, range: 2 }),
  ]);
  t.deepEqual(edges, ['0 raw 2', '0 raw 3', '1 raw 3']);
});

test('events and in-order queues give edges', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const value = shared(Int32Array, [0]);
  const edges = await edgesOf([
    () => inOrder.singleTask(add, [value, 1]),
    () => inOrder.fill(value, 0),
    ([first]) => queue.hostTask(() => {}, first),
  ]);
  t.deepEqual(edges, ['0 event 2', '0 in_order 1']);
});

async function transfersProgram(sycl, { commonKernels }) {
  const queue = new sycl.Queue();
  const { assign } = await commonKernels(queue);
  const input = new sycl.Buffer(new Int32Array(100).fill(3), { name: 'input' });
  const output = new sycl.Buffer(new Int32Array(100), { name: 'output' });
  const trace = sycl.startTrace();
  for (const range of [10, 10, 30]) {
    queue.submit((h) => {
      const to = output.getAccess(h, 'write', { range, noInit: true });
      h.parallelFor(range, assign, [to, input.getAccess(h, 'read', { range })]);
    });
  }
  await Promise.all([input.dispose(), output.dispose()]);
  return trace.transfers.map(
    ({ buffer, from, bytes }) => `${buffer} ${from === 'host' ? 'up' : 'down'} ${bytes}`,
  );
}

test('only stale bytes move', async (t) => {
  const transfers = await valueOf(t, transfersProgram, { env: { SYCL_NODE_ZERO_COPY: '0' } });
  t.deepEqual(transfers, ['input up 40', 'input up 80', 'output down 120']);
});

testIf(/in place/.test(mechanisms.buffers), 'memory shared with the host')(
  'nothing moves where the device shares memory',
  async (t) => {
    t.deepEqual(await valueOf(t, transfersProgram), []);
  },
);

test('names stay text in DOT and JSON, and times and outcomes appear', async (t) => {
  const name = 'a"]; evil [label="\\N &lt;\n';
  const buffer = new sycl.Buffer(new Int32Array(4), { name });
  const trace = sycl.startTrace();
  const kernel = queue.submit((h) => h.parallelFor(4, add, [buffer.getAccess(h), 1]));
  const task = queue.submit((h) => {
    buffer.getAccess(h, 'read');
    h.hostTask(function check() {
      throw new Error('mine');
    });
  });
  await t.throwsAsync(queue.wait(), { message: 'mine' });
  trace.stop();
  queue.submit(() => {});

  t.deepEqual(trace.commands, [
    { id: kernel.id, kind: 'kernel', name: 'add' },
    { id: task.id, kind: 'host_task', name: 'check' },
  ]);
  const dot = trace.toDot();
  t.true(
    dot.includes(String.raw`n${kernel.id} -> n${task.id} [label=" raw a\"]; evil [label=\"\\N &amp;lt; "];`),
  );
  t.regex(dot, /host task check.*µs, failed/);
  const { traceEvents } = JSON.parse(trace.toChromeTrace());
  const slice = (event) => traceEvents.find(({ args }) => args?.id === event.id);
  t.true(traceEvents.some((event) => event.name === `raw ${name}`));
  t.is(slice(kernel).dur > 0, device.has('queue_profiling'));
  t.true(slice(kernel).ts <= slice(task).ts);
});

test('SYCL_NODE_TRACE traces a whole program', async (t) => {
  const folder = temporaryFolder(t);
  const traced = async (file) => {
    await runProgram(transfersProgram, { env: { SYCL_NODE_TRACE: join(folder, file) } });
    return readFileSync(join(folder, file), 'utf8');
  };
  t.regex(await traced('graph.dot'), /^digraph[^]*kernel assign[^]*waw output/);
  t.is(JSON.parse(await traced('times.json')).traceEvents.filter(({ cat }) => cat === 'kernel').length, 3);
});

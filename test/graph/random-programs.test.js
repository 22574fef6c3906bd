// Random programs on every visible device at once. RANDOM_PROGRAMS and RANDOM_SEED make a longer or another run.
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';

import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { device, kernelsOf, splits } from '../support/device.js';
import {
  Model,
  bufferSize,
  initialContents,
  mix,
  programs,
  resolve,
  shape,
} from '../support/random-programs.js';

const source = `
int indexIn(int4 offset, int4 range, int i) {
  const int x = i % range.z, y = i / range.z % range.y, z = i / (range.z * range.y);
  return ((offset.x + z) * ${shape[1]} + offset.y + y) * ${shape[2]} + offset.z + x;
}
kernel void blend(global int* to, int4 toOffset, int4 toRange,
                  global const int* from, int4 fromOffset, int4 fromRange, uint value, int keeps) {
  const int i = get_global_id(0);
  global int* cell = to + indexIn(toOffset, toRange, i);
  const uint other = from[indexIn(fromOffset, fromRange, i % (fromRange.x * fromRange.y * fromRange.z))];
  *cell = (keeps ? *cell * 3u : 0) + other + value;
}`;

let handled = [];
const asyncHandler = (errors) => handled.push(...errors);
const queues = [
  ...sycl.Device.getDevices().flatMap((each) =>
    [false, true].map((inOrder) => new sycl.Queue(each, { inOrder, asyncHandler })),
  ),
  new sycl.Queue({ context: new sycl.Context(device), asyncHandler }),
  ...(splits.length > 0 ? device.createSubDevices(splits[0]) : []).map(
    (part) => new sycl.Queue(part, { asyncHandler }),
  ),
];
const kernels = new Map();
for (const { context } of queues) {
  if (!kernels.has(context)) kernels.set(context, (await kernelsOf(source, context)).blend);
}

function makeBuffer(origin, index) {
  if (origin === 'none') return { buffer: new sycl.Buffer(Int32Array, shape) };
  const array = new Int32Array(bufferSize + 1)
    .subarray(origin === 'odd array' ? 1 : 0)
    .subarray(0, bufferSize);
  array.set(initialContents(origin, index));
  return { array, buffer: new sycl.Buffer(array, shape, { writeBack: origin !== 'read-only array' }) };
}

function viewOf(buffer, { sub }) {
  return sub ? buffer.reinterpret(Int32Array, bufferSize).subBuffer(sub.start, sub.length) : buffer;
}

const asInt4 = (sizes, filler) => [...[filler, filler, ...sizes].slice(-3), 0];

function describeCommand(h, command, buffers) {
  const { kind, target, source: selection, value, noInit } = command;
  const access = (index, { offset, range, ...rest }, mode, options) =>
    viewOf(buffers[index], rest).getAccess(h, mode, { offset, range, ...options });
  const to = access(command.buffer, target, kind === 'fill' || kind === 'copy' ? 'write' : 'read_write', {
    noInit,
  });
  if (kind === 'fill') return h.fill(to, value);
  const from = access(command.sourceBuffer, selection, 'read');
  if (kind === 'copy') return h.copy(from, to);
  if (kind === 'kernel') {
    const boxOf = ({ offset, range }) => [asInt4(offset, 0), asInt4(range, 1)];
    const args = [to, ...boxOf(target), from, ...boxOf(selection), value, Number(!noInit)];
    return h.parallelFor(to.size, kernels.get(queues[command.queue].context), args);
  }
  const work = () => {
    if (kind === 'fail') throw new Error('injected');
    to.data.forEach((old, i) => (to.data[i] = mix(noInit ? 0 : old, from.data[i % from.size], value)));
  };
  return h.hostTask(value % 2 === 0 ? work : () => nextTurn().then(work));
}

function assertKnownValues(actual, expected) {
  assert.deepEqual(
    expected.map((value, i) => (value === undefined ? undefined : actual[i])),
    expected,
  );
}

/** Resolves to a check to run later, so that nothing rejects unseen meanwhile. */
function accessOnHost({ kind, target, value }, buffer, node) {
  const request = viewOf(buffer, target).getHostAccess(kind === 'hostRead' ? 'read' : 'read_write', {
    offset: target.offset,
    range: target.range,
  });
  const use = async (accessor) => {
    await nextTurn();
    const seen = [...accessor.data];
    if (kind === 'hostAccess') accessor.data.set(seen.map((old) => mix(old, 1, value)));
    accessor.release();
    return () => (assert(!node.failure, 'a host accessor was granted'), assertKnownValues(seen, node.seen));
  };
  return request.then(use, (error) => () => assert(node.failure && error.code === 'event', error));
}

function blockIfPossible(event) {
  try {
    event?.waitSync();
  } catch (error) {
    assert(['invalid', 'event'].includes(error.code), error);
  }
}

async function runProgram(program) {
  handled = [];
  const made = program.origins.map(makeBuffer);
  const buffers = made.map(({ buffer }) => buffer);
  const model = new Model(program.origins);
  const submitted = [];
  const hostChecks = [];
  const deliver = async () => {
    await Promise.all(queues.map((queue) => queue.wait()));
    for (const queue of queues) queue.throwAsynchronous();
    model.deliver();
  };

  for (const command of program.commands.map((each) => resolve(each, program, queues.length))) {
    const queue = queues[command.queue];
    const after = command.after === undefined ? undefined : submitted[command.after % submitted.length];
    const node = model.run(command, { isInOrder: queue.isInOrder, after: after?.node });
    if (command.kind.startsWith('host')) {
      hostChecks.push(accessOnHost(command, buffers[command.buffer], node));
    } else {
      const event = queue.submit((h) => {
        if (after) h.dependsOn(after.event);
        describeCommand(h, command, buffers);
      });
      submitted.push({ node, event });
    }
    if (command.then === 'yield') await nextTurn();
    if (command.then === 'block') blockIfPossible(submitted.at(-1)?.event);
    if (command.then === 'deliver') await deliver();
  }

  const finals = buffers.map(() => new Int32Array(bufferSize));
  const writesBack = (index) => program.origins[index] === 'array' || program.origins[index] === 'odd array';
  buffers.forEach((buffer, index) => writesBack(index) || buffer.setFinalData(finals[index]));
  const disposals = await Promise.allSettled(buffers.map((buffer) => buffer.dispose()));
  await deliver();

  for (const check of await Promise.all(hostChecks)) check();
  assert.deepEqual(
    handled.map(({ message }) => message),
    model.failures.map(() => 'injected'),
  );
  for (const { node, event } of submitted) {
    const wasSkipped = await event.wait().then(
      () => false,
      () => true,
    );
    assert.equal(wasSkipped, Boolean(node.failure) && node.failure.node !== node);
  }
  model.buffers.forEach((cells, index) => {
    const isSpoilt = cells.some(({ writer }) => writer?.failure);
    assert.equal(disposals[index].status, isSpoilt ? 'rejected' : 'fulfilled');
    if (!isSpoilt)
      assertKnownValues(
        writesBack(index) ? made[index].array : finals[index],
        cells.map(({ value }) => value),
      );
    if (program.origins[index] === 'read-only array')
      assertKnownValues(made[index].array, initialContents('array', index));
  });
  return submitted.length;
}

test('random programs give what their commands give one after another', async (t) => {
  const numRuns = Number(process.env.RANDOM_PROGRAMS ?? 300);
  t.timeout(60_000 + 1000 * numRuns);
  let commands = 0;
  const property = fc.asyncProperty(programs, async (program) => {
    commands += await runProgram(program);
  });
  await fc.assert(property, {
    seed: Number(process.env.RANDOM_SEED ?? 5),
    numRuns,
    includeErrorInReport: true,
  });
  t.true(commands > 5 * numRuns);
});

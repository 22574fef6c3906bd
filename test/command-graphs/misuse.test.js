// Mistakes with command graphs, and nodes that fail.
import test from 'ava';
import * as sycl from 'sycl-node';

import { finalized, floats, ints, q, recorded } from '../support/command-graphs.js';
import { device, refusal } from '../support/device.js';

const bump = (x, on = q, after = []) => on.parallelFor(1, { x }, (i, { x }) => void x[i]++, after);

test('nothing can be waited for during a recording', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, 1, { name: 'cells' });
  const graph = new sycl.CommandGraph(q);
  graph.beginRecording();
  const event = bump(ints(0));
  const isRecording = refusal('invalid', /while a command graph is being recorded/);
  t.throws(() => q.waitSync(), isRecording);
  await t.throwsAsync(q.wait(), isRecording);
  t.throws(() => buffer.getHostAccessSync(), isRecording);
  await t.throwsAsync(buffer.getHostAccess(), isRecording);
  await t.throwsAsync(graph.finalize(), refusal('invalid', /endRecording/));
  t.throws(() => new sycl.CommandGraph(q).beginRecording(), refusal('invalid', /another command graph/));
  graph.endRecording();

  const wasRecorded = refusal('invalid', /recorded into a command graph/);
  t.throws(() => event.waitSync(), wasRecorded);
  await t.throwsAsync(sycl.Event.wait([event]), wasRecorded);
  t.throws(() => bump(ints(0), q, event), wasRecorded);
  t.throws(() => sycl.getNative(event), wasRecorded);
  t.throws(() => recorded(() => bump(ints(0), q, event)), refusal('invalid', /another command graph/));
  t.is(event.status, 'submitted');
  buffer.getHostAccessSync().release();
});

test('if the callback of record throws, the queue works and the graph is as it was', async (t) => {
  const x = ints(0);
  const graph = recorded(() => bump(x));
  const failing = () => {
    bump(x);
    throw new RangeError('mine');
  };
  t.throws(() => graph.record(failing), { instanceOf: RangeError });
  t.throws(() => graph.record(async () => void bump(x)), refusal('invalid', /must not be async/));
  await bump(x).wait();
  await q.executeGraph(await graph.finalize()).wait();
  t.is(x[0], 2);
});

test('a dynamic parameter keeps its type', (t) => {
  const other = new sycl.Queue({ context: new sycl.Context(device) });
  for (const [first, next] of [
    [1, 1n],
    [true, 1],
    [1, undefined],
    [ints(1), floats(1)],
    [ints(1), new Int32Array(1)],
    [ints(1), 1],
    [ints(1), sycl.mallocShared(Int32Array, 1, other)],
  ]) {
    const parameter = sycl.dynamicParameter(first);
    t.throws(() => (parameter.value = next), refusal('invalid', /keeps its (type|context)/));
    t.is(parameter.value, first);
  }
  for (const value of ['1', null, [1], new Float32Array(1)])
    t.throws(() => sycl.dynamicParameter(value), refusal('invalid', /a number, a bigint, a boolean or USM/));
});

test('a getter that reads a dynamic parameter is refused, since a graph would call it only once', async (t) => {
  const x = floats(1);
  const dt = sycl.dynamicParameter(1);
  const settings = {
    get half() {
      return dt.value / 2;
    },
    get parameter() {
      return dt;
    },
    halved: () => dt.value / 2,
  };
  const table = [{ half: 0 }, settings];
  const byGetter = () => q.singleTask(() => void (x[0] += settings.half));
  t.throws(() => recorded(byGetter), refusal('invalid', /getter 'settings.half' reads a dynamic parameter/));
  t.throws(
    () => recorded(() => q.parallelFor(1, (i) => void (x[i] += table[i].half))),
    refusal('invalid', /getter 'table\[\].half'/),
  );
  await byGetter().wait();
  const step = await finalized(() =>
    q.singleTask(() => void (x[0] += settings.halved() + settings.parameter.value)),
  );
  dt.value = 4;
  await q.executeGraph(step).wait();
  t.is(x[0], 6.5);
});

test('a kernel that leaves out .value, or has one too many, is told so', (t) => {
  const x = floats(2);
  const [dt, isOn, array] = [1, false, x].map((value) => sycl.dynamicParameter(value));
  for (const kernel of [
    (i) => void (x[i] *= dt),
    (i) => void (x[i] = isOn ? 1 : 2),
    (i) => void (array[i] = 1),
    (i) => void (x[i] = array[0]),
  ])
    t.throws(() => q.parallelFor(2, kernel), refusal('build', /a dynamic parameter. Read its .value/));
  t.throws(
    () => q.parallelFor(2, { x, dt }, (i, { x, dt }) => void (x[i] = dt.value)),
    refusal('build', /Leave out .value/),
  );
});

test('a graph does not run once some of its memory has been freed or disposed', async (t) => {
  const [x, y, z] = [ints(0), ints(0), ints(0)];
  const [whole, buffer] = [2, 1].map((length) => new sycl.Buffer(Int32Array, length));
  const part = whole.subBuffer(1, 1);
  for (const [submits, end] of [
    [() => bump(x), () => sycl.free(x)],
    [() => q.fill(y, 1), () => sycl.free(y)],
    [() => bump(sycl.dynamicParameter(z)), () => sycl.free(z)],
    [() => q.fill(buffer, 1), () => buffer.dispose()],
    [() => q.fill(part, 1), () => part.dispose()],
  ]) {
    const graph = recorded(submits);
    const step = await graph.finalize();
    const pending = q.executeGraph(step);
    await end();
    t.throws(() => q.executeGraph(step), refusal('invalid', /has been (freed|disposed)/));
    await t.throwsAsync(graph.finalize(), refusal('invalid', /has been (freed|disposed)/));
    await pending.wait();
  }
});

test('a disposed graph refuses more work, and its pending executions end', async (t) => {
  const x = ints(0);
  const graph = recorded(() => bump(x));
  const step = await graph.finalize();
  graph.dispose();
  const pending = q.executeGraph(step);
  step.dispose();
  await pending.wait();
  t.is(x[0], 1);
  t.throws(() => q.executeGraph(step), refusal('invalid', /disposed/));
  t.throws(() => graph.record(() => {}), refusal('invalid', /disposed/));
});

test('arguments of the wrong kind are refused', async (t) => {
  const graph = recorded(() => {});
  t.throws(() => new sycl.CommandGraph(), refusal('invalid', /must be a Queue/));
  t.throws(() => graph.beginRecording([q, 1]), refusal('invalid', /must be a Queue/));
  t.false(q.isRecording);
  t.throws(() => q.executeGraph(graph), refusal('invalid', /graph.finalize/));
  t.throws(() => q.executeGraph(graph.finalize()), refusal('invalid', /await/));
  await t.throwsAsync(graph.finalize({ fused: true }), refusal('invalid', /fused/));
  t.throws(() => graph.finalizeSync({ temporaries: ints(1) }), refusal('invalid', /an array/));
  t.throws(
    () => graph.finalizeSync({ temporaries: [new Int32Array(1)] }),
    refusal('invalid', /USM or a Buffer/),
  );
});

test('a host task that throws fails its execution by name, and the graph runs again', async (t) => {
  const x = ints(0);
  let error = new RangeError('mine');
  const step = await finalized(() => {
    bump(x);
    q.hostTask(function report() {
      if (error) throw error;
    });
    bump(x);
  });
  const thrown = await t.throwsAsync(q.executeGraph(step).wait(), {
    message: "Node 2 (host task 'report') of a command graph failed: mine",
  });
  t.is(thrown.cause, error);
  t.is(x[0], 1);
  error = undefined;
  await q.executeGraph(step).wait();
  await q.wait();
  t.is(x[0], 3);
});

test("a kernel's failure names it, stops the nodes that follow, and goes to the handler", async (t) => {
  const errors = [];
  const checked = new sycl.Queue(device, {
    inOrder: true,
    checkBounds: true,
    asyncHandler: (all) => errors.push(...all),
  });
  const [x, count] = [ints(0, 0), ints(0)];
  const at = sycl.dynamicParameter(5);
  const step = await finalized(
    () => {
      checked.singleTask({ x, at }, function poke({ x, at }) {
        x[at] = 1;
      });
      bump(count, checked);
    },
    {},
    checked,
  );
  await checked.executeGraph(step).waitAndThrow();
  t.deepEqual(
    errors.map(({ code }) => code),
    ['accessor'],
  );
  t.regex(errors[0].message, /Node 1 \(kernel 'poke'\) failed: The index 5 is outside 'x'/);
  at.value = 1;
  await checked.executeGraph(step).waitAndThrow();
  t.deepEqual([errors.length, x[1], count[0]], [1, 1, 1]);
});

test('a wait takes the errors of all nodes that failed in its execution', async (t) => {
  const free = new sycl.Queue(device);
  const fail = (message) => free.hostTask(() => Promise.reject(new Error(message)));
  const step = await finalized(() => [fail('first'), fail('second')], {}, free);
  const { errors } = await t.throwsAsync(free.executeGraph(step).wait(), { instanceOf: AggregateError });
  t.deepEqual(
    errors.map(({ cause }) => cause.message),
    ['first', 'second'],
  );
  await free.wait();
});

// Recording commands, and executing them.
import { setImmediate as nextTurn, setTimeout } from 'node:timers/promises';

import test from 'ava';
import * as sycl from 'sycl-node';
import * as algorithms from 'sycl-node/algorithms';

import { finalized, floats, ints, q, recorded, testCompiled } from '../support/command-graphs.js';
import { contents, device, gate, kernelsOf, refusal, sequence, testIf } from '../support/device.js';

const add = (x, by, on = q, after = []) =>
  on.parallelFor(x.length, { x, by }, (i, { x, by }) => void (x[i] += by), after);

test('a recording runs nothing, and each execution runs all of it', async (t) => {
  const x = ints(1, 2);
  const out = new Int32Array(2);
  const step = await finalized(() => {
    t.true(q.isRecording);
    add(x, 10);
    q.copy(x, out);
    q.fill(x.subarray(1), 0);
  });
  t.false(q.isRecording);
  await q.wait();
  t.deepEqual([...x], [1, 2]);
  for (let i = 0; i < 3; i++) q.executeGraph(step);
  await q.wait();
  t.deepEqual(
    [[...x], [...out]],
    [
      [31, 0],
      [31, 10],
    ],
  );
});

test('an empty graph is a command too', async (t) => {
  const step = recorded(() => {}).finalizeSync();
  t.is(step.launches, 0);
  const event = q.executeGraph(step);
  await event.wait();
  t.is(event.status, 'complete');
});

test('all but dynamic parameters is fixed when it is recorded', async (t) => {
  const x = ints(0, 0);
  const scale = sycl.dynamicParameter(1);
  const sizes = [2];
  const [table, settings] = [[1, 2], { bias: 100 }];
  let offset = 1000;
  const graph = recorded(() => {
    q.parallelFor(sizes, (i) => void (x[i] = table[i] * scale.value + settings.bias + offset));
    offset = 20_000;
    q.parallelFor(sizes, (i) => void (x[i] += offset));
  });
  [table[0], settings.bias, offset, sizes[0]] = [7, 0, 0, 1];
  for (const fuse of [false, true]) {
    const step = await graph.finalize({ fuse });
    // The last two need another translation.
    for (const value of [1, 3, -2, 2.5]) {
      scale.value = value;
      await q.executeGraph(step).wait();
      t.deepEqual([...x], [Math.trunc(21_100 + value), 21_100 + 2 * value]);
    }
  }
});

test('an execution takes the values that the parameters have at its submit', async (t) => {
  const log = ints(0, 0, 0, 0);
  const [at, value, isOn] = [0, 5n, true].map((first) => sycl.dynamicParameter(first));
  const step = await finalized(() =>
    q.singleTask({ log, at, value, isOn }, ({ log, at, value, isOn }) => {
      if (isOn) log[at] = Number(value);
    }),
  );
  const { open, opened } = gate();
  q.hostTask(() => opened);
  for (let i = 0; i < 4; i++) {
    [at.value, value.value, isOn.value] = [i, BigInt(-i - 1), i !== 2];
    q.executeGraph(step);
  }
  open();
  await q.wait();
  t.deepEqual([...log], [-1, -2, 0, -4]);
});

test('a kernel is built again for a parameter that sizes an array or decides a branch', async (t) => {
  const x = ints(0);
  const length = sycl.dynamicParameter(2);
  const step = await finalized(() =>
    q.singleTask(() => {
      if (length.value < 0) throw new Error('negative');
      x[0] = new Array(length.value).fill(3).reduce((a, b) => a + b);
    }),
  );
  for (const value of [2, 5, 2]) {
    length.value = value;
    await q.executeGraph(step).wait();
    t.is(x[0], 3 * value);
  }
  length.value = -1;
  t.throws(() => q.executeGraph(step), refusal('build', /throw/));
});

test('parameters in a table are read afresh', async (t) => {
  const x = ints(0, 0);
  const weights = [1, 2].map((first) => sycl.dynamicParameter(first));
  const step = await finalized(() => q.parallelFor(2, (i) => void (x[i] = weights[i].value)));
  weights[1].value = 9;
  await q.executeGraph(step).wait();
  t.deepEqual([...x], [1, 9]);
});

test('USM in parameters takes turns, in kernels, copies and fills', async (t) => {
  const [a, b, last] = [ints(1, 2), ints(0, 0), ints(0, 0)];
  const [from, to, filler] = [a, b, 7].map((first) => sycl.dynamicParameter(first));
  const step = await finalized(() => {
    q.parallelFor(2, (i) => void (to.value[i] = from.value[i] * 2 + a.length));
    q.copy(to, last);
    q.fill(from, filler);
  });
  for (let round = 0; round < 3; round++) {
    q.executeGraph(step);
    [from.value, to.value, filler.value] = [to.value, from.value, filler.value + 1];
  }
  await q.wait();
  t.deepEqual(
    [[...a], [...b], [...last]],
    [
      [9, 9],
      [22, 30],
      [22, 30],
    ],
  );
  to.value = a.subarray(0, 1);
  t.throws(() => q.executeGraph(step), refusal('accessor', /index 1 of/));
});

test('outside a graph, a parameter stands for its value', async (t) => {
  const x = ints(1);
  await add(x, sycl.dynamicParameter(4)).wait();
  t.is(x[0], 5);
});

testCompiled('compiled kernels take parameters, accessors and local memory', async (t) => {
  const { mirror } =
    await kernelsOf(`kernel void mirror(global int* to, global const int* from, local int* stage, int by) {
    const int i = get_local_id(0);
    stage[i] = from[i];
    barrier(CLK_LOCAL_MEM_FENCE);
    to[i] += stage[3 - i] * by;
  }`);
  const [from, by] = [ints(1, 2, 3, 4), 1].map((first) => sycl.dynamicParameter(first));
  const to = new sycl.Buffer(Int32Array, 4);
  const step = await finalized(() =>
    q.submit((h) =>
      h.parallelFor(new sycl.NdRange(4, 4), mirror, [
        to.getAccess(h),
        from,
        new sycl.LocalAccessor(Int32Array, 4, h),
        by,
      ]),
    ),
  );
  t.is(step.launches, 1);
  const first = from.value;
  q.executeGraph(step);
  [from.value, by.value] = [ints(0, 0, 0, 1), 100];
  sycl.free(first);
  q.executeGraph(step);
  t.deepEqual(await contents(to), [104, 3, 2, 1]);
  by.value = 0.5;
  t.throws(() => q.executeGraph(step), refusal('kernel_argument', /parameter 3 'by'/));
});

test('buffers order an execution with other commands, on a queue that is out of order', async (t) => {
  const free = new sycl.Queue(device);
  const buffer = new sycl.Buffer(Int32Array.of(1, 2), { writeBack: false });
  const scale = (by) =>
    free.submit((h) =>
      h.parallelFor(2, { x: buffer.getAccess(h), by }, (i, { x, by }) => void (x[i] = x[i] * 2 + by)),
    );
  const step = await finalized(() => [scale(1), scale(0)], {}, free);
  free.submit((h) => {
    const x = buffer.getAccess(h);
    h.hostTask(async () => {
      await nextTurn();
      x.data[0] = 5;
    });
  });
  free.executeGraph(step);
  scale(3);
  free.submit((h) => h.executeGraph(step));
  t.deepEqual(await contents(buffer), [190, 94]);
});

test('a graph that only reads a buffer follows it when it moves', async (t) => {
  const data = Int32Array.of(1, 2);
  const buffer = new sycl.Buffer(data, { writeBack: false });
  const out = ints(0, 0);
  const step = await finalized(() =>
    q.submit((h) =>
      h.parallelFor(2, { x: buffer.getAccess(h, 'read'), out }, (i, { x, out }) => void (out[i] += x[i])),
    ),
  );
  q.executeGraph(step);
  q.fill(buffer, 10);
  await q.executeGraph(step).wait();
  t.deepEqual(
    [[...out], [...data]],
    [
      [11, 12],
      [1, 2],
    ],
  );
});

test('host tasks and other contexts run between the kernels', async (t) => {
  const other = new sycl.Queue({ context: new sycl.Context(device) });
  const buffer = new sycl.Buffer(Int32Array, 2);
  const seen = [];
  const bump = (on) =>
    on.submit((h) => h.parallelFor(2, { x: buffer.getAccess(h) }, (i, { x }) => void (x[i] += i + 1)));
  const graph = new sycl.CommandGraph(q);
  graph.beginRecording([q, other]);
  bump(q);
  bump(other);
  q.submit((h) => {
    const x = buffer.getAccess(h);
    h.hostTask(() => seen.push(x.data[1]++));
  });
  bump(q);
  graph.endRecording();
  const step = await graph.finalize();
  q.executeGraph(step);
  await other.executeGraph(step).wait();
  t.deepEqual(seen, [4, 11]);
  t.deepEqual(await contents(buffer), [6, 14]);
});

test('host tasks that nothing orders may wait for each other, and executions take turns', async (t) => {
  const free = new sycl.Queue(device);
  const log = [];
  let meeting;
  const step = await finalized(
    () => {
      const first = free.hostTask(() => void (meeting = gate()));
      const waiter = free.hostTask(() => meeting.opened.then(() => log.push('met')), first);
      free.hostTask(() => nextTurn().then(meeting.open), first);
      free.hostTask(() => log.push('end'), waiter);
    },
    {},
    free,
  );
  free.executeGraph(step);
  await q.executeGraph(step).wait();
  t.deepEqual(log, ['met', 'end', 'met', 'end']);
});

test('an ordinary event holds back every execution', async (t) => {
  const free = new sycl.Queue(device);
  const x = ints(0);
  const { open, opened } = gate();
  const earlier = q.hostTask(() => opened.then(() => (x[0] = 10)));
  const step = await finalized(() => add(x, 1, free, earlier), {}, free);
  const event = free.executeGraph(step);
  await nextTurn();
  t.is(event.status, 'submitted');
  open();
  await event.wait();
  t.is(x[0], 11);
});

test('ordinary arrays are read at each execution, and show what earlier nodes write', async (t) => {
  const [input, sum] = [new Int32Array(2), new Int32Array(2)];
  const byTask = new Int32Array(2);
  const step = await finalized(() => {
    q.hostTask(() => void byTask[1]++);
    q.parallelFor(2, (i) => void (sum[i] += input[i] + byTask[i]));
  });
  for (const value of [10, 200]) {
    input[0] = value;
    q.executeGraph(step);
  }
  await q.wait();
  t.deepEqual([...sum], [210, 3]);
});

test('a small array that changes during the recording gives each kernel what it held then', async (t) => {
  const [x, coefficient] = [ints(0), new Int32Array(1)];
  const step = await finalized(() => {
    for (const value of [1, 2, 3]) {
      coefficient[0] = value;
      q.parallelFor(1, (i) => void (x[i] = x[i] * 10 + coefficient[0]));
    }
  });
  await q.executeGraph(step).wait();
  t.is(x[0], 123);
});

test('each execution draws the numbers that the same submits would', async (t) => {
  const draws = async (isRecorded) => {
    const seeded = new sycl.Queue(device, { inOrder: true, seed: 7 });
    const x = floats(8);
    const submits = () => {
      for (let k = 0; k < 2; k++) seeded.parallelFor(8, (i) => void (x[i] = x[i] / 2 + Math.random()));
    };
    const step = isRecorded && (await finalized(submits, {}, seeded));
    for (let round = 0; round < 2; round++) {
      if (step) seeded.executeGraph(step);
      else submits();
    }
    await seeded.wait();
    return [...x];
  };
  t.deepEqual(await draws(true), await draws(false));
});

test('a graph can execute another', async (t) => {
  const x = ints(0);
  const by = sycl.dynamicParameter(1);
  const inner = await finalized(() => [add(x, by), add(x, 10)]);
  const outer = await finalized(() => {
    q.executeGraph(inner);
    q.parallelFor(1, { x }, (i, { x }) => void (x[i] *= 2));
    q.executeGraph(inner);
  });
  inner.dispose();
  by.value = 2;
  await q.executeGraph(outer).wait();
  t.is(x[0], 36);
});

test('algorithms that give an event are recorded, with scratch memory of their own', async (t) => {
  const length = 3000;
  const [x, sums, other] = sequence(3, () => sycl.mallocShared(Int32Array, length, q));
  const step = await finalized(() => {
    algorithms.sort(q, x);
    algorithms.inclusiveScan(q, x, sums);
  });
  for (const factor of [7, 11]) {
    x.set(sequence(length, (i) => (i * factor) % 101));
    let total = 0;
    const expected = x.toSorted().map((value) => (total += value));
    algorithms.sort(q, other);
    await q.executeGraph(step).wait();
    t.deepEqual(sums, expected);
  }
  const graph = new sycl.CommandGraph(q);
  graph.beginRecording();
  await t.throwsAsync(algorithms.reduce(q, x), refusal('invalid', /cannot be recorded/));
  graph.endRecording();
  t.is((await graph.finalize()).launches, 0);
});

test('a graph keeps its memory and its queue alive', async (t) => {
  const out = ints(0);
  const make = () => {
    const own = new sycl.Queue(device, { inOrder: true });
    const [buffer, memory] = [new sycl.Buffer(Int32Array, 1), sycl.mallocDevice(Int32Array, 1, q)];
    const submits = () => {
      own.fill(memory, 3);
      own.submit((h) =>
        h.singleTask({ x: buffer.getAccess(h), memory }, ({ x, memory }) => void (x[0] += memory[0])),
      );
      own.copy(buffer, out);
    };
    return recorded(submits, own).finalizeSync();
  };
  const step = make();
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await nextTurn();
    await q.executeGraph(step).wait();
  }
  t.is(out[0], 9);
});

test('a graph lets go of the arrays that a dynamic parameter had long ago', async (t) => {
  const x = sycl.dynamicParameter(ints(0));
  const step = await finalized(() => q.parallelFor(1, (i) => void (x.value[i] += 1)));
  const references = sequence(24, () => {
    x.value = ints(0);
    q.executeGraph(step);
    return new WeakRef(x.value.buffer);
  });
  await q.wait();
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    globalThis.gc();
  }
  t.true(references.slice(0, 12).every((each) => each.deref() === undefined));
  await q.executeGraph(step).wait();
  t.is(x.value[0], 2);
});

test('a graph that its own kernel leads to is collected', async (t) => {
  const make = async () => {
    const x = ints(0);
    const graph = recorded(() => q.parallelFor(1, (i) => void (x[i] += 1)));
    const step = await graph.finalize();
    await (() => graph && q.executeGraph(step))().wait();
    return [graph, step].map((each) => new WeakRef(each));
  };
  const references = await make();
  for (let round = 0; round < 3; round++) {
    await nextTurn();
    globalThis.gc();
  }
  t.deepEqual(
    references.map((each) => each.deref()),
    [undefined, undefined],
  );
});

testIf(device.has('queue_profiling'), 'profiling')(
  'a trace shows each execution, with its times',
  async (t) => {
    const x = ints(0);
    const step = await finalized(() =>
      q.parallelFor(1, { x }, function bump(i, { x }) {
        x[i]++;
      }),
    );
    const trace = sycl.startTrace();
    for (let i = 0; i < 2; i++) q.executeGraph(step);
    await q.wait();
    trace.stop();
    t.deepEqual(
      trace.commands.map(({ kind, name }) => `${kind} ${name}`),
      ['graph bump', 'graph bump'],
    );
    t.regex(trace.toDot(), /graph bump.*µs/);
  },
);

test('a drawing has the edges of events, of order and of accessors, and its names are text', (t) => {
  const free = new sycl.Queue(device);
  const buffer = new sycl.Buffer(Int32Array, 1, { name: 'a "b"' });
  const graph = recorded(() => {
    const first = free.hostTask(function start() {});
    free.fill(buffer, 1, first);
    free.copy(buffer, ints(0));
  }, free);
  const dot = graph.toDot();
  t.regex(dot, /n1 \[label="1: host task 'start'/);
  t.deepEqual(dot.match(/n\d -> .*/g), ['n1 -> n2;', 'n2 -> n3 [label=" raw a \\"b\\""];']);
});

testIf(device.has('queue_profiling'), 'profiling')(
  "an execution's times cover all of its parts",
  async (t) => {
    const timed = new sycl.Queue(device, { inOrder: true, enableProfiling: true });
    const step = await finalized(
      () => [timed.hostTask(() => setTimeout(30)), add(ints(0), 1, timed)],
      {},
      timed,
    );
    const event = timed.executeGraph(step);
    await event.wait();
    t.true(event.getProfilingInfo('command_end') - event.getProfilingInfo('command_start') > 25_000_000n);
  },
);

// Shared USM that is copied stays on the device between commands. The host must never be able to tell.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import {
  contents,
  device,
  gate,
  isSimulated,
  kernelsOf,
  queue,
  sequence,
  testOnOpenCl,
} from '../support/device.js';

// Read at each allocation, so that every OpenCL driver copies here.
process.env.SYCL_NODE_USM = 'buffers';

const { add, addTo, addToFirst } = await kernelsOf(`
  kernel void add(global int* a, int value) { a[get_global_id(0)] += value; }
  kernel void addTo(global int* a, global const int* b) { a[get_global_id(0)] += b[get_global_id(0)]; }
  kernel void addToFirst(global int* a, int value) { a[0] += value; }`);

const ints = (length) => sycl.mallocShared(Int32Array, length, queue);

const observers = {
  wait: (event) => event.wait(),
  waitSync: (event) => event.waitSync(),
  status(event) {
    while (event.status !== 'complete');
  },
  'a host task': (event) => queue.hostTask(() => undefined, event).wait(),
  'an empty command': (event) => queue.submit((h) => h.dependsOn(event)).wait(),
  'a command on other memory': (event) =>
    queue.fill(sycl.mallocDevice(Int32Array, 1, queue), 0, event).wait(),
  'a host accessor'(event) {
    const buffer = new sycl.Buffer(Int32Array, 1);
    queue.submit((h) => {
      h.dependsOn(event);
      h.singleTask(addToFirst, [buffer.getAccess(h), 1]);
    });
    return contents(buffer);
  },
  'a command of another context'(event) {
    const other = new sycl.Queue(device, { context: new sycl.Context(device) });
    return other.fill(sycl.mallocDevice(Int32Array, 1, other), 0, event).wait();
  },
};

for (const [name, observe] of Object.entries(observers)) {
  test(`the host has a chain's results, and may change them, once it has seen the end by ${name}`, async (t) => {
    const [a, b] = [ints(4), ints(4)];
    for (const start of [0, 100]) {
      a.fill(start);
      b.fill(0);
      const first = queue.parallelFor(4, add, [a, 1]);
      const second = queue.parallelFor(4, addTo, [b, a], first);
      await observe(queue.parallelFor(4, add, [b, 2], second));
      t.deepEqual([a[3], b[3]], [start + 1, start + 3]);
    }
  });
}

test('the first command of a chain shows its results while later ones are pending', async (t) => {
  const [a, b] = [ints(4), ints(4)];
  const first = queue.parallelFor(4, add, [a, 1]);
  const second = queue.parallelFor(4, addTo, [b, a], first);
  const third = queue.singleTask(addToFirst, [a, 5], second);
  const { open, opened } = gate();
  const last = queue.parallelFor(4, add, [a, 10], [third, queue.hostTask(() => opened)]);
  await first.wait();
  t.is(a[3], 1);
  open();
  await last.wait();
  t.deepEqual([...a, b[0]], [16, 11, 11, 11, 1]);
});

test('results that nobody waits for come back once all is idle', async (t) => {
  const a = ints(4);
  queue.parallelFor(4, add, [a, 7]);
  for (const deadline = Date.now() + 20_000; a[3] === 0 && Date.now() < deadline;) {
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  t.is(a[3], 7);
});

test("another context's copies and a buffer over the same array keep their order with a chain", async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const a = ints(4);
  const first = inOrder.parallelFor(4, add, [a, 1]);
  const other = new sycl.Queue(device, { context: new sycl.Context(device) });
  const onOther = sycl.mallocDevice(Int32Array, 4, other);
  const there = other.copy(a, onOther, first);
  const back = other.copy(
    onOther.subarray(0, 2),
    a.subarray(2),
    other.fill(onOther.subarray(1, 2), 5, there),
  );
  await inOrder.parallelFor(4, add, [a, 10], back).wait();
  t.deepEqual([...a], [11, 11, 11, 15]);

  const buffer = new sycl.Buffer(a);
  inOrder.submit((h) => h.parallelFor(4, add, [buffer.getAccess(h), 100]));
  await buffer.dispose();
  await inOrder.parallelFor(4, add, [a, 1]).wait();
  t.deepEqual([...a], [112, 112, 112, 116]);
});

test('an array may be freed in the middle of a chain', async (t) => {
  const [a, b] = [ints(4), ints(4)];
  const last = queue.parallelFor(4, addTo, [b, a], queue.parallelFor(4, add, [a, 3]));
  sycl.free(a);
  await last.wait();
  t.is(b[0], 3);
});

testOnOpenCl(
  'an array that is transferred away in the middle of a chain still gets its results',
  async (t) => {
    const transfer = () => {
      const a = ints(4);
      return [queue.fill(a, 7), structuredClone(a, { transfer: [a.buffer] })];
    };
    const [filled, moved] = transfer();
    // Other commands keep the library from being idle, until the first array has been collected.
    const other = sycl.mallocDevice(Int32Array, 1, queue);
    for (let turn = 0; turn < 10; turn++) {
      queue.fill(other, 0);
      await new Promise((resolve) => setTimeout(resolve, 3));
      globalThis.gc();
    }
    await filled.wait();
    t.deepEqual([...moved], [7, 7, 7, 7]);
  },
);

test('a chain that is longer than the library lets wait for the host is right', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const arrays = sequence(20, () => ints(1));
  for (let i = 0; i < 10_000; i++) inOrder.singleTask(addToFirst, [arrays[i % 20], 1]);
  await inOrder.wait();
  t.deepEqual(
    arrays.map(([value]) => value),
    sequence(20, () => 500),
  );
});

const [arrayCount, blocks] = [3, 4];
const blockLength = Math.ceil(device.getInfo('mem_base_addr_align') / 32);

const part = fc.record({
  array: fc.nat(arrayCount - 1),
  start: fc.nat(blocks - 1),
  size: fc.integer({ min: 1, max: blocks }),
});
const step = fc.record({
  kind: fc.constantFrom(
    'add',
    'add',
    'addTo',
    'addTo',
    'fill',
    'copy',
    'task',
    'host reads',
    'host writes',
    'pause',
  ),
  to: part,
  from: part,
  value: fc.integer({ min: 1, max: 99 }),
  queue: fc.nat(1),
  observer: fc.constantFrom('wait', 'waitSync', 'status', 'a host task', 'an empty command'),
});

/** Runs steps with no more order than their conflicts need, beside a model in which they run at once. */
async function checkProgram(t, queues, steps) {
  const arrays = sequence(arrayCount, () => ints(blocks * blockLength));
  const models = arrays.map(({ length }) => new Int32Array(length));
  const uses = [];
  const conflicts = (place, writes) =>
    uses
      .filter((use) => use.array === place.array && use.start < place.end && place.start < use.end)
      .filter((use) => writes || use.writes)
      .map(({ event }) => event);

  for (const { kind, value, observer, ...picked } of steps) {
    const on = queues[picked.queue];
    const size = Math.min(picked.to.size, blocks - picked.to.start, blocks - picked.from.start);
    const place = (array, start) => {
      const range = [start * blockLength, (start + size) * blockLength];
      return {
        array,
        start,
        end: start + size,
        usm: arrays[array].subarray(...range),
        model: models[array].subarray(...range),
      };
    };
    const to = place(picked.to.array, picked.to.start);
    const from = place((to.array + 1 + (picked.from.array % 2)) % arrayCount, picked.from.start);
    const { length } = to.usm;
    const after = conflicts(to, kind !== 'host reads');
    const hasSource = kind === 'addTo' || kind === 'copy';
    if (hasSource) after.push(...conflicts(from, false));

    if (kind === 'pause') {
      await new Promise((resolve) => setTimeout(resolve, value % 3));
    } else if (kind.startsWith('host')) {
      // A blocked thread could not run a host task.
      const isBlocking = observer === 'waitSync' || observer === 'status';
      const observe = isBlocking && uses.some((use) => use.isTask) ? observers.wait : observers[observer];
      for (const event of after.reverse()) await observe(event);
      t.deepEqual(to.usm, to.model);
      if (kind === 'host writes') for (const each of [to.usm, to.model]) each.fill(value);
    } else {
      const event = {
        add: () => on.parallelFor(length, add, [to.usm, value], after),
        addTo: () => on.parallelFor(length, addTo, [to.usm, from.usm], after),
        fill: () => on.fill(to.usm, value, after),
        copy: () => on.copy(from.usm, to.usm, after),
        task: () => on.hostTask(() => to.usm.forEach((_, i) => (to.usm[i] += value)), after),
      }[kind]();
      const keepsOld = kind !== 'fill' && kind !== 'copy';
      to.model.forEach(
        (old, i) => (to.model[i] = (keepsOld ? old : 0) + (hasSource ? from.model[i] : value)),
      );
      uses.push({ ...to, event, writes: true, isTask: kind === 'task' });
      if (hasSource) uses.push({ ...from, event, writes: false });
    }
  }
  for (const each of queues) await each.wait();
  t.deepEqual(arrays, models);
  for (const array of arrays) sycl.free(array);
}

test('random programs on parts of arrays agree with a model', async (t) => {
  const queues = [new sycl.Queue(), new sycl.Queue({ inOrder: true })];
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 40 }), (steps) =>
      checkProgram(t, queues, steps),
    ),
    {
      seed: Number(process.env.RANDOM_SEED ?? 1),
      numRuns: Number(process.env.RANDOM_PROGRAMS ?? (isSimulated ? 30 : 150)),
    },
  );
});

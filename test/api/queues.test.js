import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, device, gate, queue, refusal, shared, testIf } from '../support/device.js';
import { commonKernels, slowRange } from '../support/kernels.js';

const { add, multiply, slow } = await commonKernels(queue);

test('a queue takes a device, a selector or options', (t) => {
  t.false(queue.isInOrder);
  t.true(new sycl.Queue({ inOrder: true }).isInOrder);
  t.is(new sycl.Queue(sycl.defaultSelector, { inOrder: true }).device, device);
  t.throws(() => new sycl.Queue({ in_order: true }), refusal('invalid', /no option 'in_order'.*'inOrder'/));
  t.throws(() => new sycl.Queue('gpu'), refusal('invalid'));
});

test('an in-order queue runs commands in turn', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const value = shared(Int32Array, [0]);
  let expected = 0;
  for (let i = 0; i < 300; i++) {
    inOrder.singleTask(add, [value, i]);
    inOrder.singleTask(multiply, [value, -1]);
    expected = -(expected + i);
  }
  await inOrder.wait();
  t.is(value[0], expected);
});

test('events order commands across queues', (t) => {
  const other = new sycl.Queue();
  const value = shared(Int32Array, [1]);
  let event = queue.submit(() => {});
  for (let i = 0; i < 10; i++) {
    const added = queue.singleTask(add, [value, 1], [event]);
    event = other.submit((h) => {
      h.dependsOn(added);
      h.singleTask(multiply, [value, 2]);
    });
    t.true(event.id > added.id);
  }
  sycl.Event.waitSync([event]);
  t.is(value[0], 3070);
  t.is(event.status, 'complete');
});

test('an event is not a thenable, and its status moves on without a wait', async (t) => {
  const { open, opened } = gate();
  const task = queue.hostTask(() => opened);
  const event = queue.singleTask(add, [shared(Int32Array, [0]), 1], task);
  t.is(await event, event);
  t.is(event.status, 'submitted');
  open();
  await task.wait();
  while (event.status !== 'complete');
  t.is(task.status, 'complete');
});

test('a wait does not cover what is submitted after it', async (t) => {
  const { open, opened } = gate();
  queue.singleTask(add, [shared(Int32Array, [0]), 1]);
  const earlier = queue.wait();
  const later = queue.hostTask(() => opened);
  await earlier;
  t.not(later.status, 'complete');
  open();
  await queue.wait();
});

testIf(device.has('queue_profiling'), 'queue_profiling')('profiling gives times in order', async (t) => {
  const timed = new sycl.Queue({ enableProfiling: true });
  const range = await slowRange(timed, slow, 20);
  const before = process.hrtime.bigint();
  const event = timed.parallelFor(range, slow, [sycl.mallocShared(Uint32Array, 4, timed)]);
  const [submit, start, end] = ['command_submit', 'command_start', 'command_end'].map((name) =>
    event.getProfilingInfo(name),
  );
  t.true(submit <= start && start < end);
  t.true(end - start <= process.hrtime.bigint() - before);
  const task = timed.hostTask(() => {});
  await task.wait();
  t.true(task.getProfilingInfo('command_start') <= task.getProfilingInfo('command_end'));
});

test('profiling must be asked for', (t) => {
  t.throws(
    () => queue.submit(() => {}).getProfilingInfo('command_end'),
    refusal('invalid', /enableProfiling/),
  );
});

test('a command group that goes wrong submits nothing', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(1));
  const addOne = (h) => h.singleTask(add, [buffer.getAccess(h), 1]);
  const twice = (h) => [addOne(h), addOne(h)];
  const throwing = (h) => {
    addOne(h);
    throw new RangeError('mine');
  };
  const asynchronous = async (h) => {
    addOne(h);
    await null;
    addOne(h);
  };
  t.throws(() => queue.submit(twice), refusal('invalid', /one action/));
  t.throws(() => queue.submit(throwing), { instanceOf: RangeError });
  t.throws(() => queue.submit(asynchronous), refusal('invalid', /async/));
  queue.submit(addOne);
  t.deepEqual(await contents(buffer), [2]);
});

test('a handler and its accessors end with their group', (t) => {
  const buffer = new sycl.Buffer(Int32Array, 1);
  let handler, accessor;
  queue.submit((h) => ([handler, accessor] = [h, buffer.getAccess(h)]));
  t.throws(() => handler.singleTask(add, [accessor, 1]), refusal('invalid', /callback/));
  t.throws(() => buffer.getAccess(handler), refusal('invalid', /callback/));
  t.throws(
    () => queue.submit((h) => h.singleTask(add, [accessor, 1])),
    refusal('accessor', /another command group/),
  );
  t.throws(() => queue.submit((h) => h.fill(accessor, 1)), refusal('accessor', /another command group/));
});

test('what the callback frees after naming it is refused', (t) => {
  const value = shared(Int32Array, [0]);
  const freeing = (h) => {
    h.singleTask(add, [value, 1]);
    sycl.free(value);
  };
  t.throws(() => queue.submit(freeing), refusal('invalid', /freed/));
});

test('a callback may submit other commands', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(1));
  queue.submit((outer) => {
    outer.singleTask(multiply, [buffer.getAccess(outer), 10]);
    queue.submit((inner) => inner.singleTask(add, [buffer.getAccess(inner), 1]));
  });
  t.deepEqual(await contents(buffer), [20]);
});

test('disposing a queue waits for its commands and refuses new ones', async (t) => {
  const own = new sycl.Queue();
  const value = shared(Int32Array, [0]);
  own.singleTask(
    add,
    [value, 3],
    own.hostTask(() => {}),
  );
  await own.dispose();
  t.is(value[0], 3);
  t.throws(() => own.fill(value, 0), refusal('invalid', /disposed/));
});

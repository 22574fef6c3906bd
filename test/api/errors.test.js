import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, device, gate, queue, refusal, shared } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';

const { add } = await commonKernels(queue);

function failOn(target, error, buffer, mode) {
  return target.submit((h) => {
    buffer?.getAccess(h, mode);
    h.hostTask(() => {
      throw error;
    });
  });
}

function handled(options) {
  const calls = [];
  return { calls, own: new sycl.Queue({ ...options, asyncHandler: (errors) => calls.push(errors) }) };
}

test('a handler gets each error once, and every wait settles', async (t) => {
  const { calls, own } = handled();
  const [thrown, rejected] = [new Error('thrown'), new Error('rejected')];
  const events = [failOn(own, thrown), own.hostTask(() => Promise.reject(rejected))];
  await Promise.all([own.wait(), sycl.Event.wait(events), events[0].wait()]);
  t.deepEqual(calls, []);
  await own.waitAndThrow();
  await events[1].waitAndThrow();
  own.throwAsynchronous();
  t.deepEqual(calls, [[thrown, rejected]]);
  const value = shared(Int32Array, [0]);
  await own.singleTask(add, [value, 1]).wait();
  t.is(value[0], 1);
});

test('every way of handing over reaches the handler', async (t) => {
  const ways = [
    (own) => own.throwAsynchronous(),
    (own) => own.waitAndThrowSync(),
    (own) => own.dispose(),
    (own) => own.disposeSync(),
    (own, event) => event.waitAndThrowSync(),
    (own, event) => sycl.Event.waitAndThrow([event]),
  ];
  for (const handOver of ways) {
    const { calls, own } = handled();
    const error = new Error('mine');
    const event = failOn(own, error);
    await own.wait();
    await handOver(own, event);
    t.deepEqual(calls, [[error]]);
  }
});

test("a queue falls back on its context's handler, whose own throw reaches the caller", async (t) => {
  const asyncHandler = ([error]) => {
    throw new TypeError(`handled ${error.message}`);
  };
  const own = new sycl.Queue({ context: new sycl.Context(device, { asyncHandler }) });
  failOn(own, new Error('mine'));
  await t.throwsAsync(own.waitAndThrow(), { instanceOf: TypeError, message: 'handled mine' });
  await own.waitAndThrow();
});

test('without a handler, the first wait that covers the command rejects', async (t) => {
  const error = new Error('mine');
  const event = failOn(queue, error);
  await queue.hostTask(() => {}).wait();
  await t.throwsAsync(event.wait(), { is: error });
  await event.wait();
  await queue.wait();

  const errors = [new Error('a'), new Error('b')];
  for (const each of errors) failOn(queue, each);
  t.deepEqual((await t.throwsAsync(queue.wait(), { instanceOf: AggregateError })).errors, errors);
});

test('what depends on a failed command does not run', async (t) => {
  const error = new Error('mine');
  const other = new sycl.Queue();
  const value = shared(Int32Array, [0]);
  const failed = failOn(queue, error);
  const direct = other.singleTask(add, [value, 1], failed);
  const indirect = other.hostTask(() => t.fail('it ran'), direct);
  for (const event of [direct, indirect])
    t.is((await t.throwsAsync(event.wait(), refusal('event'))).cause, error);
  await other.wait();
  await t.throwsAsync(queue.wait(), { is: error });
  t.throws(() => other.singleTask(add, [value, 1], failed).waitSync(), refusal('event'));
  t.is(value[0], 0);
});

test('an in-order queue takes new work once the error is delivered', async (t) => {
  const own = new sycl.Queue({ inOrder: true });
  const value = shared(Int32Array, [0]);
  failOn(own, new Error('mine'));
  await t.throwsAsync(own.singleTask(add, [value, 1]).wait(), refusal('event', /once a wait/));
  own.singleTask(add, [value, 10]);
  await t.throwsAsync(own.wait(), { message: 'mine' });
  await own.singleTask(add, [value, 100]).wait();
  t.is(value[0], 100);
});

test('a command that was submitted before the delivery is skipped even if it waits longer', async (t) => {
  const { open, opened } = gate();
  const buffer = new sycl.Buffer(Int32Array, 1);
  const value = shared(Int32Array, [0]);
  const failed = failOn(queue, new Error('mine'), buffer, 'read');
  const late = queue.submit((h) => {
    buffer.getAccess(h);
    h.dependsOn(queue.hostTask(() => opened));
    h.singleTask(add, [value, 1]);
  });
  await t.throwsAsync(failed.wait(), { message: 'mine' });
  open();
  await t.throwsAsync(late.wait(), refusal('event'));
  t.is(value[0], 0);
});

test('the host gets no contents from a failed writer until they are written again', async (t) => {
  const error = new Error('mine');
  const buffer = new sycl.Buffer(new Int32Array(4), { name: 'v' });
  failOn(queue, error, buffer.subBuffer(2, 2));
  t.deepEqual(await contents(buffer.subBuffer(0, 2)), [0, 0]);
  await t.throwsAsync(buffer.getHostAccess('read'), { is: error });
  t.is(t.throws(() => buffer.getHostAccessSync('read'), refusal('event', /buffer 'v'/)).cause, error);
  queue.submit((h) => h.fill(buffer.getAccess(h), 7));
  t.deepEqual(await contents(buffer), [7, 7, 7, 7]);
  await queue.wait();
});

test('write-back after a failed writer rejects, and the handler still gets the error', async (t) => {
  const { calls, own } = handled();
  const error = new Error('mine');
  const buffer = new sycl.Buffer(new Int32Array(1));
  failOn(own, error, buffer);
  t.is((await t.throwsAsync(buffer.dispose(), refusal('event'))).cause, error);
  await buffer.dispose();
  own.throwAsynchronous();
  t.deepEqual(calls, [[error]]);
});

test('a failed reader spoils no contents', async (t) => {
  const data = Int32Array.of(1);
  const buffer = new sycl.Buffer(data);
  queue.submit((h) => h.singleTask(add, [buffer.getAccess(h), 1]));
  failOn(queue, new Error('mine'), buffer, 'read');
  (await buffer.getHostAccess('read_write')).release();
  await buffer.dispose();
  t.is(data[0], 2);
  await t.throwsAsync(queue.wait(), { message: 'mine' });
});

test('an error leads to its submit', async (t) => {
  const error = new Error('made elsewhere');
  const event = (function submitsTheTask() {
    return queue.hostTask(() => Promise.reject(error));
  })();
  await t.throwsAsync(event.wait(), { is: error });
  t.regex(error.stack, new RegExp(`command ${event.id}[^]*submitsTheTask`));
});

test('a thrown value that is no Error becomes the cause of one', async (t) => {
  for (const value of [undefined, 'text']) {
    t.is((await t.throwsAsync(failOn(queue, value).wait(), refusal('runtime', /host task/))).cause, value);
  }
});

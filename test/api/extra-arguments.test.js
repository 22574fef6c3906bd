// Arguments and writes that SYCL or our own shortcuts suggest, and that must not be dropped.
import test from 'ava';
import * as sycl from 'sycl-node';
import { inclusiveScan, reduce, sort } from 'sycl-node/algorithms';

import { runProgram } from '../support/child.js';
import { contents, device, gate, queue, refusal, shared } from '../support/device.js';

const write = (i, { x }) => (x[i] = 1);
const byHandler = (act) => (x, held) => queue.submit((h) => act(h, x, held));

/** Each submits a command that is to follow `held`. */
const followers = {
  submit: (x, held) => queue.submit((h) => h.fill(x, 1), held),
  'submit, with a list': (x, held) => queue.submit((h) => h.fill(x, 1), [held]),
  'submit, after a secondary queue': (x, held) => queue.submit((h) => h.fill(x, 1), queue, held),
  "a shortcut's second event": (x, held) => queue.fill(x, 1, [], held),
  "dependsOn's second event": byHandler((h, x, held) => h.dependsOn([], held)),
  'handler.parallelFor': byHandler((h, x, held) => h.parallelFor(2, { x }, write, held)),
  'handler.singleTask': byHandler((h, x, held) => h.singleTask({ x }, ({ x }) => x[0]++, held)),
  'handler.hostTask': byHandler((h, x, held) => h.hostTask(() => {}, held)),
  'handler.fill': byHandler((h, x, held) => h.fill(x, 1, held)),
  'handler.memset, after a count': byHandler((h, x, held) => h.memset(x, 1, 4, held)),
  'handler.copy': byHandler((h, x, held) => h.copy(new Int32Array(2), x, [held])),
  'handler.prefetch': byHandler((h, x, held) => h.prefetch(x, held)),
  sort: (x, held) => sort(queue, x, held),
  'a scan, after its options': (x, held) => inclusiveScan(queue, x, x, 'plus', {}, held),
};

for (const [name, follow] of Object.entries(followers)) {
  test(`events are followed: ${name}`, async (t) => {
    const trace = sycl.startTrace();
    const { open, opened } = gate();
    const held = queue.hostTask(() => opened);
    const event = follow(shared(Int32Array, [2, 1]), held);
    t.is(event.status, 'submitted');
    open();
    await event.wait();
    t.true(trace.stop().edges.some(({ from }) => from === held.id));
  });
}

test('Event.wait and reduce wait for their later arguments', async (t) => {
  const x = shared(Int32Array, [1, 2]);
  const later = () => queue.hostTask(() => new Promise((resolve) => setTimeout(() => resolve(x[0]++), 50)));
  await sycl.Event.wait([], later());
  t.is(x[0], 2);
  await queue.submit(() => {}).wait(later());
  t.is(x[0], 3);
  t.is(await reduce(queue, x, 'plus', { init: 10 }, later()), 16);
});

test('the index and list that map passes are not dependencies', async (t) => {
  const { open, opened } = gate();
  const waits = [queue.hostTask(() => {}), queue.hostTask(() => opened)].map(sycl.Event.wait);
  await t.notThrowsAsync(waits[0]);
  open();
  await waits[1];
});

test('a secondary queue takes a command that the first refuses', async (t) => {
  const first = new sycl.Queue(device, { context: new sycl.Context(device) });
  const x = shared(Int32Array, [0, 0]);
  const describe = (h) => h.parallelFor(2, { x }, write);
  t.throws(() => first.submit(describe), refusal('kernel_argument'));
  await first.submit(describe, queue).wait();
  t.deepEqual([...x], [1, 1]);

  let calls = 0;
  t.throws(() => first.submit(() => JSON.parse(`${++calls},`), queue), { instanceOf: SyntaxError });
  t.is(calls, 1);
});

test("a handler's copies and fills take SYCL's counts", async (t) => {
  const after = async (act) => {
    const x = shared(Int32Array, [9, 9, 9]);
    await queue.submit((h) => act(h, x)).wait();
    return [...x];
  };
  const source = Int32Array.of(1, 2, 3);
  t.deepEqual(await after((h, x) => h.memcpy(x, source, 8)), [1, 2, 9]);
  t.deepEqual(await after((h, x) => h.copy(source, x, 1)), [1, 9, 9]);
  t.deepEqual(await after((h, x) => h.fill(x, 4, 2)), [4, 4, 9]);
  t.deepEqual(await after((h, x) => h.memset(x, 0, 4)), [0, 9, 9]);
  await t.throwsAsync(
    after((h, x) => h.memset(x, 0, 5)),
    refusal('invalid', /5 bytes/),
  );
});

test('an argument with no use gets one warning', async (t) => {
  const { code, stderr } = await runProgram(async (sycl) => {
    const queue = new sycl.Queue();
    for (let k = 0; k < 3; k++) await queue.submit(() => {}, Promise.resolve()).wait();
    const arrays = [1, 2].map(() => sycl.mallocShared(Int32Array, 1, queue, { alignment: 64 }));
    arrays.forEach(sycl.free);
    queue.device.has('cpu', 'gpu');
  });
  t.is(code, 0);
  t.deepEqual(stderr.match(/(?<=SyclWarning: )\w+/g), ['submit', 'mallocShared', 'has']);
  t.regex(stderr, /submit has no use for its extra argument, a Promise/);
});

test("an atomic's methods take an order and a scope", (t) => {
  const x = shared(Int32Array, [0]);
  const fences = (kernel) => sycl.kernelSource(queue, 1, { x, sycl }, kernel).includes('mem_fence');
  t.false(fences((i, { x, sycl }) => sycl.atomicRef(x, i).fetchAdd(1)));
  t.true(fences((i, { x, sycl }) => sycl.atomicRef(x, i).fetchAdd(1, 'seq_cst', 'device')));
  t.true(fences((i, { x, sycl }) => sycl.atomicRef(x, i).load('acquire')));
  t.true(fences((i, { x, sycl }) => sycl.atomicRef(x, i).compareExchangeStrong(0, 1, 'acq_rel', 'relaxed')));
  t.false(fences((i, { x, sycl }) => sycl.atomicRef(x, i, { order: 'seq_cst' }).store(1, 'relaxed')));
});

test('bundles take their options when they are made, and link takes several arguments', async (t) => {
  const from = (text, options) => sycl.KernelBundle.fromSource(queue.context, text, options);
  const helper = from('int f(void) { return A + B; }', { defines: { A: 1, B: 1 } });
  const main = from('int f(void); kernel void k(global int* x) { *x = f(); }');
  const linked = await sycl.KernelBundle.link(
    await main.compile(),
    await helper.compile({ defines: { B: 20 } }),
  );
  const x = shared(Int32Array, [0]);
  await queue.singleTask(linked.getKernel('k'), [x]).wait();
  t.is(x[0], 21);
});

test('getPointerType takes a context, and aspectSelector a run of aspects', (t) => {
  const x = shared(Int32Array, [0]);
  t.is(sycl.getPointerType(x, queue.context), 'shared');
  t.is(sycl.getPointerType(x, new sycl.Context(device)), 'unknown');
  const usm = ['usm_device_allocations', 'usm_host_allocations', 'usm_shared_allocations'];
  t.true(sycl.aspectSelector(...usm)(device) >= 0);
  t.true(sycl.aspectSelector(...usm, 'cpu', 'gpu')(device) < 0);
});

test('an index reaches an accessor’s data and an array’s structs', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, 3);
  const view = await buffer.getHostAccess('read_write', { offset: 1 });
  view[0] = 7;
  t.is(view[0], 7);
  view.release();
  queue.submit((h) => {
    const accessor = buffer.getAccess(h);
    h.hostTask(() => (accessor[2] = accessor[1] + 1));
  });
  t.deepEqual(await contents(buffer), [0, 7, 8]);

  const points = sycl.struct({ x: 'int' }).array(2);
  points[1] = { x: 3 };
  t.throws(() => points[1].x++, refusal('invalid', /get\(index\)/));
  t.is(points.get(1).x, 3);
});

test('an index that could not work says what does', async (t) => {
  const [buffer, matrix] = [new sycl.Buffer(Int32Array, 3), new sycl.Buffer(Int32Array, [2, 2])];
  const pointer = sycl.mallocDevice(Int32Array, 3, queue);
  t.throws(() => (buffer[0] = 1), refusal('invalid', /getHostAccess/));
  t.throws(() => new Int32Array(3).set(pointer), refusal('invalid', /queue\.copy/));
  const [reader, rows] = [await buffer.getHostAccess('read'), await matrix.getHostAccess()];
  t.throws(() => (reader[0] = 1), refusal('accessor', /read_write/));
  t.throws(() => rows[0], refusal('invalid', /\.data/));
  for (const accessor of [reader, rows]) accessor.release();
  t.throws(() => sycl.gpuSelector(), refusal('invalid', /without calling it/));
});

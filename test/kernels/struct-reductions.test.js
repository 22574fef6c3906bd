import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { isSimulated, queue, refusal, sequence, shared } from '../support/device.js';

const Least = sycl.struct({ value: 'float', index: 'int' });
const lesser = (a, b) => (b.value < a.value || (b.value === a.value && b.index < a.index) ? b : a);
const none = { value: Infinity, index: -1 };

test('a minimum comes with its first place', async (t) => {
  const sizes = fc.oneof(fc.nat(70), fc.nat(isSimulated ? 1500 : 200_000));
  const property = fc.asyncProperty(sizes, fc.nat(1000), async (size, shift) => {
    const x = shared(
      Float32Array,
      sequence(size, (i) => ((i + shift) * 37) % 1009),
    );
    const result = sycl.mallocShared(Least, 1, queue);
    const least = sycl.reduction(result, lesser, { identity: none, initializeToIdentity: true });
    await queue.parallelFor(size, (i) => least.combine({ value: x[i], index: i })).wait();
    const value = x.reduce((a, b) => Math.min(a, b), Infinity);
    t.deepEqual(result.get(0), { value, index: x.indexOf(value) });
  });
  await fc.assert(property, { seed: 18, numRuns: isSimulated ? 8 : 30 });
});

const Summary = sycl.struct({
  count: 'ushort',
  box: sycl.struct({ low: 'float2', high: 'float2' }),
  weight: 'long',
});
const empty = { count: 0, box: { low: [Infinity, Infinity], high: [-Infinity, -Infinity] }, weight: 0n };

/** It changes its operand, and reads a vector in both ways. */
function joined(a, b) {
  a.count += b.count;
  a.box.low = [Math.min(a.box.low.x, b.box.low.x), Math.min(a.box.low.y, b.box.low.y)];
  for (let k = 0; k < 2; k++) a.box.high[k] = Math.max(a.box.high[k], b.box.high[k]);
  return { ...a, weight: a.weight + b.weight };
}

const summaryOf = (i) => ({ count: 1, box: { low: [i, -i], high: { x: i, y: -i } }, weight: BigInt(i) });

const launches = {
  'a plain range': (visit) => queue.parallelFor(210, visit),
  'an ND-range': (visit) =>
    queue.parallelFor(new sycl.NdRange([6, 35], [3, 7]), (item) => visit(item.globalLinearId)),
  'a single task': (visit) =>
    queue.singleTask(() => {
      for (let i = 0; i < 210; i++) visit(i);
    }),
};

for (const [title, launch] of Object.entries(launches)) {
  test(`structs with vectors and inner structs are reduced over ${title}, alone and in a span`, async (t) => {
    const [whole, parts] = [1, 2].map((length) => sycl.mallocShared(Summary, length, queue));
    whole.set(0, { count: 1000, box: { low: [5, -500], high: [5, -500] }, weight: 1n });
    const all = sycl.reduction(whole, joined, { identity: empty });
    const byParity = sycl.reduction(parts, joined, {
      identity: empty,
      span: true,
      initializeToIdentity: true,
    });
    await launch((i) => {
      const summary = summaryOf(i + 1);
      all.combine(summary);
      byParity[i % 2].combine(summary);
    }).wait();
    t.deepEqual(whole.get(0), { count: 1210, box: { low: [1, -500], high: [210, -1] }, weight: 22156n });
    t.deepEqual(
      [parts.get(0), parts.get(1)],
      [
        { count: 105, box: { low: [1, -209], high: [209, -1] }, weight: 11025n },
        { count: 105, box: { low: [2, -210], high: [210, -2] }, weight: 11130n },
      ],
    );
  });
}

test('an element of a struct array is combined as it is, into a buffer', async (t) => {
  const given = sycl.mallocShared(Least, 100, queue);
  for (let i = 0; i < 100; i++) given.set(i, { value: Math.abs(i - 61), index: 1000 + i });
  const buffer = new sycl.Buffer(Least, 2);
  queue.submit((h) => {
    const least = sycl.reduction(buffer.getAccess(h, 'write', { offset: 1 }), lesser, {
      identity: Least.value(none),
      initializeToIdentity: true,
    });
    h.parallelFor(100, { given, least }, (i, { given, least }) => least.combine(given[i]));
  });
  const access = await buffer.getHostAccess('read');
  t.deepEqual(
    [access.data.get(0), access.data.get(1)],
    [
      { value: 0, index: 0 },
      { value: 0, index: 1061 },
    ],
  );
  access.release();
});

test("a value becomes the target's struct before it is compared", async (t) => {
  const result = sycl.mallocShared(sycl.struct({ value: 'int', index: 'int' }), 1, queue);
  const least = sycl.reduction(result, lesser, {
    identity: { value: 1000, index: -1 },
    initializeToIdentity: true,
  });
  await queue.parallelFor(300, (i) => least.combine({ value: 3.9 - i / 1000, index: i, spare: true })).wait();
  t.deepEqual(result.get(0), { value: 3, index: 0 });
});

test("a named operator takes a vector's lanes one by one", async (t) => {
  const [sums, mosts] = [
    sycl.mallocShared(sycl.vec('float', 3), 1, queue),
    sycl.mallocShared(sycl.vec('int', 2), 2, queue),
  ];
  const sum = sycl.reduction(sums, 'plus');
  const most = sycl.reduction(mosts, 'maximum', { span: true, initializeToIdentity: true });
  await queue
    .parallelFor(100, (i) => {
      sum.combine([1, i, 0.5]);
      most[i % 2].combine({ x: i, y: -i - 1 });
    })
    .wait();
  t.deepEqual(
    [sums.get(0), mosts.get(0), mosts.get(1)],
    [
      [100, 4950, 50],
      [98, -1],
      [99, -2],
    ],
  );
});

test('a field of singles does not drift', async (t) => {
  const size = isSimulated ? 2 ** 11 : 2 ** 20;
  const result = sycl.mallocShared(sycl.struct({ sum: 'float', count: 'uint' }), 1, queue);
  const mean = sycl.reduction(result, (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }), {
    identity: {},
  });
  await queue.parallelFor(size, () => mean.combine({ sum: 0.1, count: 1 })).wait();
  const { sum, count } = result.get(0);
  t.is(count, size);
  t.true(Math.abs(sum / (0.1 * size) - 1) < 3e-6, `${sum}`);
});

test('a reduction over structs that cannot work is refused', (t) => {
  const result = sycl.mallocShared(Least, 1, queue);
  const submit =
    (least, value = { value: 1, index: 1 }) =>
    () =>
      queue.parallelFor(4, () => least.combine(value));
  const by = (operator, identity = none) => sycl.reduction(result, operator, { identity });
  t.throws(
    submit(sycl.reduction(result, 'minimum')),
    refusal('kernel_argument', /Give it a function and \{ identity \}/),
  );
  t.throws(submit(by(lesser, 0)), refusal('invalid', /identity of reduction 'least' does not fit/));
  t.throws(submit(by(lesser, { place: 1 })), refusal('invalid', /has no field 'place'/));
  t.throws(submit(by(lesser), { value: 1 }), refusal('build', /a struct with the field 'index'/));
  t.throws(submit(by(lesser), 5), refusal('build', /a struct with the field 'value'/));
  t.throws(submit(by((a, b) => a.value + b.value)), refusal('build', /a struct with the field 'value'/));
  const Wide = sycl.struct(Object.fromEntries(sequence(9, (i) => [`f${i}`, 'int16'])));
  const wide = sycl.reduction(sycl.mallocShared(Wide, 1, queue), lesser, { identity: {} });
  t.throws(submit(wide), refusal('kernel_argument', /144 numbers, and the limit is 128/));
});

test('a wrong operand or result is refused with its remedy', (t) => {
  const refuses = (reducer, kernel, message) =>
    t.throws(() => queue.parallelFor(new sycl.NdRange(2, 2), { reducer }, kernel), refusal('build', message));
  const pairs = sycl.mallocShared(sycl.struct({ a: 'int', b: 'int' }), 1, queue);
  const first = sycl.reduction(pairs, (a) => a, { identity: {} });
  const sum = sycl.reduction(sycl.mallocShared(sycl.vec('float', 3), 1, queue), 'plus');
  const forgetful = (target, identity) => sycl.reduction(target, () => {}, { identity });
  refuses(first, (_, { reducer }) => reducer.combine({ a: 1 }), /'b', but gets an object without it/);
  refuses(
    sum,
    (_, { reducer }) => reducer.combine(1),
    /needs a vector, but gets a number. Give an array of 3/,
  );
  refuses(sum, (_, { reducer }) => reducer.combine([1, 2]), /3 lanes, not 2. Give an array of 3/);
  refuses(
    forgetful(pairs, {}),
    (_, { reducer }) => reducer.combine({ a: 1, b: 2 }),
    /'reducer' returns nothing/,
  );
  refuses(
    forgetful(new Int32Array(1), 0),
    (_, { reducer }) => reducer.combine(1),
    /'reducer' returns nothing/,
  );
  refuses(
    sum,
    ({ group }) => sycl.reduceOverGroup(group, group.localLinearId, () => {}),
    /operator returns nothing/,
  );
});

import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, gate, kernelsOf, queue, refusal, shared } from '../support/device.js';

const { twice } = await kernelsOf('kernel void twice(global int* v) { v[get_global_id(0)] *= 2; }');

test('one placeholder serves and orders any number of command groups, of any kind', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, 4);
  const all = new sycl.Accessor(buffer, null);
  const seen = [];
  const actions = [
    (h) => h.fill(all, 1),
    (h) => h.parallelFor(4, (i) => (all[i] += i)),
    (h) => h.hostTask(() => seen.push([...all.data])),
    (h) => h.parallelFor(4, twice, [all]),
    (h) => h.hostTask(() => (all[0] = 9)),
    (h) => h.parallelFor(4, { all }, (i, { all }) => (all[i] += 100)),
  ];
  for (const action of actions) queue.submit((h) => (h.require(all), h.require(all), action(h)));
  t.deepEqual(await contents(buffer), [109, 104, 106, 108]);
  t.deepEqual(seen, [[1, 2, 3, 4]]);
  t.true(all.isPlaceholder);
});

test('a placeholder keeps its mode and range, whatever a command made of them', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(1, 2, 3, 4, 5, 6), [2, 3]);
  const column = buffer.getAccess(null, 'read_write', { offset: [0, 1], range: [2, 1] });
  queue.updateHost(column);
  queue.fill(column, 7);
  queue.submit((h) => (h.require(column), h.parallelFor(2, (r) => (column[r][0] += r))));
  queue.submit((h) => (h.require(column), h.hostTask(() => column.data.reverse())));
  t.deepEqual(await contents(buffer), [1, 8, 3, 4, 7, 6]);
  t.deepEqual([column.mode, [...column.range], [...column.offset]], ['read_write', [2, 1], [0, 1]]);
});

test('host tasks that read through one placeholder at once each have the data to their end', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(1, 2, 3, 4), [2, 2]);
  const column = new sycl.Accessor(buffer, null, 'read', { offset: [0, 1] });
  const [gates, started, seen] = [[gate(), gate()], gate(), []];
  const events = gates.map(({ opened }, i) =>
    queue.submit((h) => {
      h.require(column);
      h.hostTask(async () => {
        if (i === 1) started.open();
        await opened;
        seen.push([...column.data]);
      });
    }),
  );
  await started.opened;
  for (const i of [1, 0]) {
    gates[i].open();
    await events[i].wait();
  }
  t.deepEqual(seen, [
    [2, 4],
    [2, 4],
  ]);
  t.throws(() => column.data, refusal('invalid', /only while a host task that requires it runs/));
});

test('a placeholder that was not required, or whose buffer is gone, is refused', async (t) => {
  const buffer = new sycl.Buffer(Int32Array, 4, { name: 'cells' });
  const all = new sycl.Accessor(buffer, null);
  const unbound = refusal('kernel_argument', /placeholder accessor of buffer 'cells'.*h\.require/);
  t.throws(() => queue.parallelFor(4, (i) => (all[i] = 1)), unbound);
  t.throws(() => queue.submit((h) => h.parallelFor(4, twice, [all])), unbound);
  t.throws(() => queue.submit((h) => h.fill(all, 1)), unbound);
  t.throws(() => queue.fill(buffer.getAccess(null, 'read'), 1), refusal('accessor', /'read' accessor/));
  t.throws(
    () => new sycl.Accessor(buffer, null, 'read', { range: 5 }),
    refusal('invalid', /does not lie within/),
  );
  t.throws(() => new sycl.Accessor(buffer), refusal('invalid', /The handler/));
  await buffer.dispose();
  t.throws(() => queue.submit((h) => h.require(all)), refusal('invalid', /disposed/));
});

test("require takes the group's own accessors too, and nothing else", (t) => {
  const buffer = new sycl.Buffer(Int32Array, 4);
  let [own, handler] = [];
  queue.submit((h) => {
    [own, handler] = [buffer.getAccess(h), h];
    h.require(own);
  });
  t.false(own.isPlaceholder);
  t.throws(() => queue.submit((h) => h.require(own)), refusal('accessor', /another command group/));
  t.throws(() => queue.submit((h) => h.require(buffer)), refusal('invalid', /an accessor/));
  t.throws(() => queue.submit((h) => h.require()), refusal('invalid', /an accessor/));
  t.throws(() => handler.require(buffer.getAccess(null)), refusal('invalid', /only while the callback/));
});

test("the queue's fills and copies take whole buffers, and are ordered by them", async (t) => {
  const [a, b] = [new sycl.Buffer(Int32Array, [2, 3]), new sycl.Buffer(new Int32Array(8).fill(-1))];
  const [usm, plain, bytes] = [shared(Int32Array, [4, 5]), new Int32Array(8), new Uint8Array(24)];
  queue.fill(a, 3);
  queue.copy(usm, a);
  queue.memset(a.subBuffer([1, 0], [1, 3]), 0);
  queue.copy(a, b);
  queue.submit((h) => h.memcpy(b.subBuffer(7, 1), Int32Array.of(9)));
  await sycl.Event.wait([queue.copy(b, plain), queue.memcpy(bytes, a)]);
  t.deepEqual([...plain], [4, 5, 3, 0, 0, 0, -1, 9]);
  t.deepEqual([...new Int32Array(bytes.buffer)], [4, 5, 3, 0, 0, 0]);
});

test('updateHost takes a whole buffer', async (t) => {
  const array = new Int32Array(3);
  const buffer = new sycl.Buffer(array);
  queue.fill(buffer, 6);
  await queue.updateHost(buffer).wait();
  t.deepEqual([...array], [6, 6, 6]);
});

test('a copy between buffers is checked as any other, and loses nothing', async (t) => {
  const [short, long] = [new sycl.Buffer(Int32Array.of(1, 2)), new sycl.Buffer(Int32Array, 3)];
  t.throws(() => queue.copy(long, short), refusal('invalid', /too small/));
  t.throws(() => queue.copy(short, short), refusal('invalid', /overlap/));
  t.throws(() => queue.copy(new Float32Array(2), short), refusal('invalid', /does not convert/));
  t.throws(() => queue.fill(short, 0.5), refusal('invalid', /value of fill/));
  t.throws(() => queue.submit((h) => h.fill(short, 0, 1)), refusal('invalid', /accessor with a range/));
  t.deepEqual(await contents(short), [1, 2]);
});

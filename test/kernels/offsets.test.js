import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { contents, device, queue, refusal, sequence, shared } from '../support/device.js';
import { countOf, launchesOf, ndRangeOf } from '../support/offsets.js';
import { indicesOf, runKernel } from '../support/run-kernel.js';

const inWhole = (item, { out, rank }) => {
  for (let d = 0; d < rank; d++) {
    const at = 4 * (rank * item.globalLinearId + d);
    out[at] = item.globalId[d];
    out[at + 1] = Math.floor(item.getGlobalId(d) / 4096);
    out[at + 2] = item.getOffset(d);
    out[at + 3] = item.globalRange[d];
  }
};

const inGroups = (item, { out, rank }) => {
  const leaders = sycl.groupBroadcast(item.group, item.globalId[0] - item.offset[0]);
  for (let d = 0; d < rank; d++) {
    const at = 3 * (rank * item.globalLinearId + d);
    out[at] = item.globalId[d];
    out[at + 1] = item.getGroup(d) * item.localRange[d] + item.localId[d];
    out[at + 2] = leaders + item.localId[0];
  }
};

const models = [
  [inWhole, (index, d, { global, offset }, id) => [id, Math.floor(id / 4096), offset[d], global[d]]],
  [inGroups, (index, d, _, id) => [id, index[d], index[0]]],
];

async function checkIds(t, launch) {
  const { global, offset } = launch;
  for (const [kernel, model] of models) {
    const expected = Int32Array.from(
      indicesOf(global).flatMap((index) =>
        index.flatMap((place, d) => model(index, d, launch, place + offset[d])),
      ),
    );
    const captures = { out: new Int32Array(expected.length), rank: global.length };
    t.deepEqual([...(await runKernel(ndRangeOf(launch), captures, kernel)).out], [...expected]);
  }
}

for (const local of [[20], [1, 2, 3]]) {
  test(`in ${local.length}D the global id has the offset, and no other id has`, async (t) => {
    const property = fc.asyncProperty(launchesOf(local, 2 ** 31 - 100), (launch) => checkIds(t, launch));
    await fc.assert(property, { seed: 5, numRuns: 15 });
  });
}

test('ids beyond 32 bits keep their value', async (t) => {
  for (const offset of [2 ** 31 - 21, 2 ** 31 - 20, 2 ** 31 - 3, 2 ** 32 - 3, 2 ** 52 + 1]) {
    for (const local of [5, null]) {
      const { out } = await runKernel(
        new sycl.NdRange(20, local, { offset }),
        { out: new BigInt64Array(20) },
        (item, { out }) => (out[item.globalLinearId] = BigInt(item.globalId[0] + 1)),
      );
      t.deepEqual(
        Array.from(out, Number),
        sequence(20, (i) => offset + i + 1),
      );
    }
  }
});

test('a stencil runs over the inside of a grid', async (t) => {
  const [rows, columns] = [7, 39];
  const valueAt = (r, c) => (r * columns + c) ** 2 % 101;
  const grid = indicesOf([rows, columns]);
  const from = new sycl.Buffer(
    Int32Array.from(grid, ([r, c]) => valueAt(r, c)),
    [rows, columns],
  );
  const to = new sycl.Buffer(new Int32Array(rows * columns), [rows, columns]);
  queue.submit((h) => {
    const [a, b] = [from.getAccess(h, 'read'), to.getAccess(h)];
    h.parallelFor(new sycl.NdRange([rows - 2, columns - 2], null, { offset: [1, 1] }), ({ globalId }) => {
      const [r, c] = globalId;
      b[globalId] = a[r - 1][c] - a[r + 1][c] + 2 * a[r][c - 1] - a[r][c + 1];
    });
  });
  const expected = grid.map(([r, c]) =>
    r % (rows - 1) && c % (columns - 1)
      ? valueAt(r - 1, c) - valueAt(r + 1, c) + 2 * valueAt(r, c - 1) - valueAt(r, c + 1)
      : 0,
  );
  t.deepEqual(await contents(to), expected);
});

test('reductions see the offset', async (t) => {
  const [global, offset] = [
    [6, 202],
    [1000, 3],
  ];
  const expected = indicesOf(global).reduce((sum, [r, c]) => sum + (r + 1000) * (c + 3), 0);
  for (const local of [[3, 2], null]) {
    const total = shared(Int32Array, [0]);
    await queue
      .parallelFor(
        new sycl.NdRange(global, local, { offset }),
        { sum: sycl.reduction(total, 'plus') },
        ({ globalId: [r, c] }, { sum }) => sum.combine(r * c),
      )
      .wait();
    t.is(total[0], expected);
  }
});

test('sub-groups start with their work-group, whatever the offset', async (t) => {
  const size = device.isCpu ? 4 : (device.getInfo('sub_group_sizes').find((each) => each > 1) ?? 1);
  const { out } = await runKernel(
    new sycl.NdRange(4 * size, 2 * size, { offset: 3, subGroupSize: size }),
    { out: new Int32Array(4 * size + 3) },
    ({ globalId: [i], subGroup }, { out }) => (out[i] = sycl.reduceOverGroup(subGroup, i, 'minimum')),
  );
  t.deepEqual([...out], [0, 0, 0, ...sequence(4 * size, (i) => 3 + i - (i % size))]);
});

test('a kernel with local memory gets groups, though it never asks for them', async (t) => {
  const out = shared(Int32Array, [0, 0]);
  await queue
    .submit((h) => {
      const tile = new sycl.LocalAccessor(Int32Array, 2, h);
      h.parallelFor(new sycl.NdRange(1, null, { offset: 1 }), ({ globalId: [i] }) => {
        tile[i] = 7;
        out[i] = tile[i];
      });
    })
    .wait();
  t.deepEqual([...out], [0, 7]);
});

test('random numbers follow the place in the range, and not the offset or the groups', async (t) => {
  const global = [2, 6];
  const drawn = (range) =>
    runKernel(
      range,
      { out: new Float32Array(countOf(global)) },
      (item, { out }) => (out[item.globalLinearId] = Math.random()),
      new sycl.Queue(device, { seed: 4 }),
    );
  const expected = await drawn(new sycl.NdRange(global, [1, 3]));
  t.is(new Set(expected.out).size, 12);
  for (const local of [[1, 3], null])
    t.deepEqual(await drawn(new sycl.NdRange(global, local, { offset: [5, 9] })), expected);
});

test('indices are checked from the offset', async (t) => {
  const out = sycl.mallocShared(Int32Array, 8, queue);
  for (const local of [2, null]) {
    const launch = (offset, kernel) => queue.parallelFor(new sycl.NdRange(4, local, { offset }), kernel);
    const before = (item) => (out[item.globalId[0] - 2] = 1);
    await launch(2, before).wait();
    await launch(6, before).wait();
    t.throws(() => launch(1, before), refusal('accessor', /from the offset \[1\].* index -1 of 'out'/));
    t.throws(() => launch(7, before), refusal('accessor', /from the offset \[7\].* index 8 of 'out'/));
    await launch(100, (item) => (out[item.globalLinearId] += 1)).wait();
  }
  t.deepEqual([...out], [2, 2, 2, 2, 1, 1, 1, 1]);
  const checking = new sycl.Queue(device, { checkBounds: true });
  const stray = checking.parallelFor(
    new sycl.NdRange(2, null, { offset: 3 }),
    (item) => (out[2 * item.globalId[0]] = 1),
  );
  await t.throwsAsync(stray.wait(), refusal('accessor', /index 8 is outside 'out'/));
});

test('a store at the offset is a race, unless one work-item makes it', async (t) => {
  const out = new Int32Array(8);
  const range = new sycl.NdRange(4, null, { offset: 2 });
  t.throws(() => queue.parallelFor(range, (item) => (out[item.offset[0]] = 1)), refusal('build', /race/));
  await queue
    .parallelFor(range, (item) => {
      if (item.globalId[0] === 5) out[0] += item.globalLinearId;
    })
    .wait();
  t.is(out[0], 3);
});

test('all offsets share one translation, and a launch without one has no trace of it', (t) => {
  const out = sycl.mallocShared(Int32Array, 64, queue);
  const sourceFor = (options) =>
    sycl.kernelSource(queue, new sycl.NdRange(8, 4, options), (item) => (out[item.globalId[0]] = 1));
  const sources = new Set([0, 1, 56].map((offset) => sourceFor({ offset })));
  t.is(sources.size, 1);
  t.regex([...sources][0], /globalOffset/);
  t.notRegex(sourceFor(), /globalOffset/);
});

import test from 'ava';
import * as sycl from 'sycl-node';

import { queue, refusal, sequence, shared } from '../support/device.js';
import { compose } from '../support/random-groups.js';
import { indicesOf, runKernel } from '../support/run-kernel.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const rowsOf = (array, width) =>
  sequence(array.length / width, (row) => [...array.subarray(row * width, (row + 1) * width)]);
const linear = (id, sizes) => id.reduce((total, each, d) => total * sizes[d] + each, 0);

test('an item and its group know where they are', async (t) => {
  const [global, local, groups] = [
    [2, 6, 8],
    [1, 3, 2],
    [2, 2, 4],
  ];
  const width = 24;
  const captures = { out: new Int32Array(96 * width) };
  const { out } = await runKernel(new sycl.NdRange(global, local), captures, (item, { out }) => {
    const digits = ([a, b, c]) => 100 * a + 10 * b + c;
    const { group } = item;
    const values = [
      digits(item.globalId),
      digits([item.getGlobalId(0), item.getGlobalId(1), item.getGlobalId(2)]),
      digits(item.localId),
      digits([item.getLocalId(0), item.getLocalId(1), item.getLocalId(2)]),
      digits(group.localId),
      digits([group.getLocalId(0), group.getLocalId(1), group.getLocalId(2)]),
      digits([item.getGroup(0), item.getGroup(1), item.getGroup(2)]),
      digits(group.groupId),
      digits([group.getGroupId(0), group.getGroupId(1), group.getGroupId(2)]),
      digits(item.globalRange),
      digits(item.localRange),
      digits(group.localRange),
      digits(item.groupRange),
      digits(group.groupRange),
      digits([item.getGlobalRange(1), item.getLocalRange(0), item.getGroupRange(2)]),
      digits([0, group.getLocalRange(0), group.getGroupRange(2)]),
      item.localLinearId,
      group.localLinearId,
      item.groupLinearId,
      group.groupLinearId,
      group.localLinearRange,
      group.groupLinearRange,
      group.leader() ? 1 : 0,
      item.getGlobalId(item.globalLinearId % 3),
    ];
    for (let n = 0; n < values.length; n++) out[item.globalLinearId * values.length + n] = values[n];
  });
  const expected = indicesOf(global).map((id, n) => {
    const localId = id.map((each, d) => each % local[d]);
    const groupId = id.map((each, d) => Math.floor(each / local[d]));
    const [localLinear, groupLinear] = [linear(localId, local), linear(groupId, groups)];
    const tuples = [id, id, localId, localId, localId, localId, groupId, groupId, groupId];
    return [
      ...[...tuples, global, local, local, groups, groups].map((tuple) => Number(tuple.join(''))),
      ...[614, 14, localLinear, localLinear, groupLinear, groupLinear, 6, 16],
      ...[localLinear === 0 ? 1 : 0, id[n % 3]],
    ];
  });
  t.deepEqual(rowsOf(out, width), expected);
});

test('a tiled matrix product shares local memory across barriers', async (t) => {
  const [size, tile] = [8, 4];
  const valuesA = sequence(size * size, (n) => (n % 7) - 3);
  const valuesB = sequence(size * size, (n) => n % 5);
  const [a, b] = [valuesA, valuesB].map((values) => new sycl.Buffer(Float32Array.from(values), [size, size]));
  const out = sycl.mallocShared(Float32Array, size * size, queue);
  const event = queue.submit((h) => {
    const captures = {
      a: a.getAccess(h, 'read'),
      b: b.getAccess(h, 'read'),
      tileA: new sycl.LocalAccessor(Float32Array, [tile, tile], h),
      tileB: new sycl.LocalAccessor(Float32Array, [tile, tile], h),
      out,
      groupBarrier: sycl.groupBarrier,
    };
    const range = new sycl.NdRange([size, size], [tile, tile]);
    h.parallelFor(range, captures, (item, { a, b, tileA, tileB, out, groupBarrier }) => {
      const [row, column] = item.globalId;
      const [r, c] = item.localId;
      let total = 0;
      for (let start = 0; start < a.length; start += tileA.length) {
        tileA[r][c] = a[row][start + c];
        tileB[r][c] = b[start + r][column];
        groupBarrier(item.group);
        for (let k = 0; k < tileA[r].length; k++) total += tileA[r][k] * tileB[k][c];
        groupBarrier(item.group);
      }
      out[item.globalLinearId] = total;
    });
  });
  await event.wait();
  const product = ([r, c]) => sum(sequence(size, (k) => valuesA[r * size + k] * valuesB[k * size + c]));
  t.deepEqual([...out], indicesOf([size, size]).map(product));
});

test('a helper may take the item and local memory, and hold a barrier', async (t) => {
  const mirror = sycl.deviceFunction({ sycl }, ({ sycl }) => (item, scratch, value) => {
    scratch[item.getLocalId(0)] = value;
    sycl.groupBarrier(item.group);
    const mirrored = scratch[scratch.length - 1 - item.getLocalId(0)];
    sycl.groupBarrier(item.group);
    return mirrored;
  });
  const x = shared(Int32Array, sequence(6));
  const event = queue.submit((h) => {
    const scratch = new sycl.LocalAccessor(Int32Array, 3, h);
    h.parallelFor(new sycl.NdRange(6, 3), { x, scratch, mirror }, (item, { x, scratch, mirror }) => {
      const i = item.getGlobalId(0);
      x[i] = 10 * mirror(item, scratch, x[i]) + mirror(item, scratch, item.getLocalId(0));
    });
  });
  await event.wait();
  t.deepEqual([...x], [22, 11, 0, 52, 41, 30]);
});

const groupFunctions = sycl.deviceFunction({ sycl, compose }, ({ sycl, compose }) => (group, x) => {
  const size = group.localLinearRange;
  return [
    sycl.groupBroadcast(group, x),
    sycl.groupBroadcast(group, x, size - 1),
    sycl.reduceOverGroup(group, x, 'plus'),
    sycl.reduceOverGroup(group, x, 1000, 'minimum'),
    sycl.reduceOverGroup(group, x, 'bit_xor'),
    sycl.reduceOverGroup(group, x, compose),
    sycl.inclusiveScanOverGroup(group, x, 'maximum'),
    sycl.inclusiveScanOverGroup(group, x, compose, 773),
    sycl.exclusiveScanOverGroup(group, x, 'plus'),
    sycl.exclusiveScanOverGroup(group, x, 7, 'plus'),
    sycl.exclusiveScanOverGroup(group, x, compose, { identity: 256 }),
    Number(sycl.anyOfGroup(group, x % 11 === 0)),
    Number(sycl.allOfGroup(group, x % 11 !== 0)),
    Number(sycl.noneOfGroup(group, x % 13 === 0)),
    sycl.selectFromGroup(group, x, (group.localLinearId * 5 + 1) % size),
    sycl.shiftGroupLeft(group, x),
    sycl.shiftGroupRight(group, x, 2),
    sycl.permuteGroupByXor(group, x, 5),
  ];
});

function expectedOfGroupFunctions(values, id) {
  const [x, before, upTo] = [values[id], values.slice(0, id), values.slice(0, id + 1)];
  return [
    values[0],
    values.at(-1),
    sum(values),
    Math.min(1000, ...values),
    values.reduce((a, b) => a ^ b),
    values.reduce(compose),
    Math.max(...upTo),
    upTo.reduce(compose, 773),
    sum(before),
    7 + sum(before),
    before.reduce(compose, 256),
    Number(values.some((each) => each % 11 === 0)),
    Number(values.every((each) => each % 11 !== 0)),
    Number(!values.some((each) => each % 13 === 0)),
    values[(id * 5 + 1) % values.length],
    values[id + 1] ?? x,
    values[id - 2] ?? x,
    values[id ^ 5] ?? x,
  ];
}

// Odd scales, so that no product of them is zero.
const byteMaps = (count) => sequence(count, (n) => 256 * (2 * (n % 9) + 1) + ((n * 37) % 256));

test('group functions work on work-groups of any size, in order', async (t) => {
  for (const size of [1, 12]) {
    const values = byteMaps(3 * size);
    const captures = { x: Int32Array.from(values), out: new Int32Array(3 * size * 18), groupFunctions };
    const range = new sycl.NdRange(3 * size, size);
    const { out } = await runKernel(range, captures, (item, { x, out, groupFunctions }) => {
      const i = item.getGlobalId(0);
      const results = groupFunctions(item.group, x[i]);
      for (let n = 0; n < results.length; n++) out[i * results.length + n] = results[n];
    });
    const groupOf = (i) => values.slice(i - (i % size), i - (i % size) + size);
    t.deepEqual(
      rowsOf(out, 18),
      values.map((_, i) => expectedOfGroupFunctions(groupOf(i), i % size)),
    );
  }
});

test('group functions work on sub-groups, of whatever size the driver makes them', async (t) => {
  const values = byteMaps(32);
  const captures = {
    x: Int32Array.from(values),
    places: new Int32Array(32 * 5),
    out: new Int32Array(32 * 18),
    ...{ groupFunctions, sycl },
  };
  const kernel = (item, { x, places, out, groupFunctions, sycl }) => {
    const i = item.getGlobalId(0);
    const { subGroup } = item;
    places[5 * i] = item.getGroup(0) * subGroup.getGroupRange(0) + subGroup.getGroupId(0);
    places[5 * i + 1] = subGroup.getLocalId(0);
    places[5 * i + 2] = subGroup.getLocalRange(0);
    places[5 * i + 3] = subGroup.leader() ? 1 : 0;
    places[5 * i + 4] = subGroup.groupLinearRange;
    sycl.groupBarrier(subGroup);
    const results = groupFunctions(subGroup, x[i]);
    for (let n = 0; n < results.length; n++) out[i * results.length + n] = results[n];
  };
  const { places, out } = await runKernel(new sycl.NdRange(32, 16), captures, kernel);

  const members = [];
  rowsOf(places, 5).forEach(([subGroup, id], i) => ((members[subGroup] ??= [])[id] = values[i]));
  t.is(members.flat().length, 32);
  rowsOf(places, 5).forEach(([subGroup, id, ...rest], i) => {
    t.deepEqual(rest, [members[subGroup].length, id === 0 ? 1 : 0, members.length / 2]);
    t.deepEqual(rowsOf(out, 18)[i], expectedOfGroupFunctions(members[subGroup], id));
  });
});

test('group functions take fractions, bigints, booleans and sums beyond 32 bits', async (t) => {
  const captures = {
    x: Float32Array.of(0.5, -2, 4, 1.5, 3, -1),
    fractions: new Float32Array(6 * 3),
    bigints: new BigInt64Array(6 * 4),
    sycl,
  };
  const range = new sycl.NdRange([2, 3], [2, 3]);
  const { fractions, bigints } = await runKernel(range, captures, (item, { x, fractions, bigints, sycl }) => {
    const { group, localLinearId: i } = item;
    fractions[3 * i] = sycl.inclusiveScanOverGroup(group, x[i], 'multiplies');
    fractions[3 * i + 1] = sycl.exclusiveScanOverGroup(group, x[i], 'maximum');
    fractions[3 * i + 2] = sycl.reduceOverGroup(group, x[i] > 3, 'logical_or') ? 1 : 0;
    bigints[4 * i] = sycl.reduceOverGroup(group, 1n << BigInt(10 * i), 'bit_or');
    bigints[4 * i + 1] = BigInt(sycl.reduceOverGroup(group, 2147483647 - i, 'plus'));
    bigints[4 * i + 2] = BigInt(sycl.reduceOverGroup(group, ~(1 << i), 'bit_and'));
    bigints[4 * i + 3] = sycl.reduceOverGroup(group, x[i] < 4, 'logical_and') ? 1n : 0n;
  });
  t.deepEqual(rowsOf(fractions, 3), [
    [0.5, -Infinity, 1],
    [-1, 0.5, 1],
    [-4, 0.5, 1],
    [-6, 4, 1],
    [-18, 4, 1],
    [18, 4, 1],
  ]);
  t.deepEqual(
    rowsOf(bigints, 4),
    sequence(6, () => [0x4010040100401n, 6n * 2147483647n - 15n, -64n, 0n]),
  );
});

test('an ND-range that its groups do not divide is refused', (t) => {
  t.throws(() => queue.parallelFor(new sycl.NdRange(10, 4), {}, () => {}), refusal('nd_range'));
});

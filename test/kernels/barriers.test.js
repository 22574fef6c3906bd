// Barriers and group functions where control flow differs between work-items, and sub-groups of a chosen size.
import test from 'ava';
import * as sycl from 'sycl-node';

import {
  device,
  isSimulated,
  kernelsOf,
  needsConvergedBarriers,
  queue,
  refusal,
  sequence,
  shared,
  testIf,
} from '../support/device.js';
import { functionFrom, runKernel, testOnDriver } from '../support/run-kernel.js';
import { lanes, testOnVectors } from '../support/vectors.js';

const checked = new sycl.Queue({ checkBounds: true });
const testOnCpu = testIf(device.isCpu || device.backend === 'host', "the library's own sub-groups");

test('a loop may go on until all work-items are done', async (t) => {
  const kernel = (item, { out, sycl }) => {
    let rounds = 0;
    while (sycl.anyOfGroup(item.group, rounds <= item.getLocalId(0))) {
      if (rounds <= item.getLocalId(0)) out[item.getGlobalId(0)] = ++rounds;
    }
  };
  for (const on of needsConvergedBarriers ? [checked] : [queue, checked]) {
    const { out } = await runKernel(new sycl.NdRange(40, 20), { out: new Int32Array(40), sycl }, kernel, on);
    t.deepEqual(
      [...out],
      sequence(40, (i) => (i % 20) + 1),
    );
  }
});

const sumOfGroup = (item, { x, sums, end, sycl }) => {
  const i = item.getGlobalId(0);
  if (i >= end) return;
  const sum = sycl.reduceOverGroup(item.group, x[i], 'plus');
  x[i] = 2;
  if (item.group.leader()) sums[item.getGroup(0)] = sum;
};
const sumUpTo = (end, on) =>
  runKernel(
    new sycl.NdRange(96, 32),
    { x: new Int32Array(96).fill(1), sums: new Int32Array(3), end, sycl },
    sumOfGroup,
    on,
  );

test('a whole group may return before a group function', async (t) => {
  for (const on of [queue, checked]) t.deepEqual([...(await sumUpTo(64, on)).sums], [32, 32, 0]);
});

testOnVectors(
  'a work-item that has returned touches no more memory, and adds nothing to a sum',
  async (t) => {
    const { x, sums } = await sumUpTo(53, queue);
    t.deepEqual([...sums], [32, 21, 0]);
    t.deepEqual(
      [...x],
      sequence(96, (i) => (i < 53 ? 2 : 1)),
    );
  },
);

test('checkBounds reports a group function that only some reach, with its line', async (t) => {
  await t.throwsAsync(
    sumUpTo(53, checked),
    refusal('kernel', /reached reduceOverGroup[^]*line 4 of the kernel/),
  );
  const lines = [
    'for (let n = 0; n < 1 + (id >> 4); n++) sycl.groupBarrier(item.group);',
    'if (id & 1) sycl.groupBarrier(item.group); else sycl.groupBarrier(item.group);',
  ];
  for (const line of lines) {
    const kernel = functionFrom(`(item, { sycl }) => {\nconst id = item.getLocalId(0);\n${line}\n}`);
    const event = checked.parallelFor(new sycl.NdRange(32, 32), { sycl }, kernel);
    await t.throwsAsync(event.wait(), refusal('kernel', /reached groupBarrier[^]*line 3 of the kernel/));
  }
});

testOnCpu('checkBounds reports the same of a sub-group, but lets whole sub-groups differ', async (t) => {
  const kernel = (item, { end, sycl }) => {
    if (item.getLocalId(0) < end) sycl.groupBarrier(item.subGroup);
  };
  const launch = (end) =>
    checked.parallelFor(new sycl.NdRange(16, 16, { subGroupSize: 4 }), { end, sycl }, kernel).wait();
  await launch(8);
  await t.throwsAsync(launch(6), refusal('kernel', /of a sub-group reached groupBarrier[^]*line 2/));
});

testOnCpu('sub-groups have the size that is asked for, and the last may be short', async (t) => {
  const kernel = (item, { out, sycl }) => {
    const { subGroup, localLinearId: id } = item;
    const [own, size] = [subGroup.getLocalId(0), subGroup.getLocalRange(0)];
    out[2 * id] = ((subGroup.getGroupRange(0) * 100 + subGroup.getGroupId(0)) * 100 + size) * 100 + own;
    out[2 * id + 1] = sycl.inclusiveScanOverGroup(subGroup, id, 'plus');
  };
  for (const [subGroupSize, local] of [
    [1, [42]],
    [4, [42]],
    [8, [6, 7]],
    [16, [42]],
  ]) {
    const range = new sycl.NdRange(local, local, { subGroupSize });
    const { out } = await runKernel(range, { out: new Int32Array(84), sycl }, kernel);
    const expected = sequence(42, (id) => {
      const [index, own] = [Math.floor(id / subGroupSize), id % subGroupSize];
      const size = Math.min(subGroupSize, 42 - (id - own));
      return [
        ((Math.ceil(42 / subGroupSize) * 100 + index) * 100 + size) * 100 + own,
        ((own + 1) * (2 * id - own)) / 2,
      ];
    });
    t.deepEqual([...out], expected.flat());
  }
});

testOnVectors(
  'by default a sub-group is a vector, or one work-item where vectors do not fill the rows',
  async (t) => {
    const kernel = (item, { sizes, sycl }) => {
      sizes[item.globalLinearId] = sycl.reduceOverGroup(item.subGroup, 1, 'plus');
    };
    for (const [local, size] of [
      [[2, 16], lanes],
      [[3, 5], 1],
    ]) {
      const range = new sycl.NdRange(local, local);
      const { sizes } = await runKernel(
        range,
        { sizes: new Int32Array(range.globalRange.size), sycl },
        kernel,
      );
      t.deepEqual([...new Set(sizes)], [size]);
    }
  },
);

test('a sub-group size that is not on offer is refused, with those that are', (t) => {
  const range = new sycl.NdRange(6, 6, { subGroupSize: 3 });
  t.throws(() => queue.parallelFor(range, {}, () => {}), refusal('kernel_not_supported', /on offer are 1\b/));
  for (const subGroupSize of [0, -4, 1.5, '4', NaN])
    t.throws(() => new sycl.NdRange(8, 8, { subGroupSize }), refusal('nd_range', /sub-group size/));
  t.throws(() => new sycl.NdRange(8, 8, { subgroupSize: 4 }), refusal('invalid', /'subGroupSize'/));
});

testOnDriver('a compiled kernel takes no sub-group size', async (t) => {
  const { idle } = await kernelsOf('kernel void idle() {}');
  const range = new sycl.NdRange(8, 8, { subGroupSize: 4 });
  t.throws(() => queue.parallelFor(range, idle, []), refusal('kernel_not_supported', /TypeScript/));
});

testIf(device.isCpu && !isSimulated && device.platform.name !== 'rusticl', 'room for large local arrays')(
  'local arrays last across a barrier, also beyond the size of local memory',
  async (t) => {
    const size = Math.min(1024, device.getInfo('max_work_group_size'));
    const out = shared(Int32Array, new Int32Array(20 * size));
    const kernel = (item, { out, sycl }) => {
      const [i, own] = [item.getGlobalId(0), new Int32Array(1024)];
      own[i & 1023] = i;
      const first = sycl.groupBroadcast(item.group, i);
      out[i] = own[i & 1023] + own[(i + 1) & 1023] - first;
    };
    for (const local of [16, size]) {
      await queue.parallelFor(new sycl.NdRange(out.length, local), { out, sycl }, kernel).wait();
      t.true(out.every((value, i) => value === i % local));
    }
  },
);

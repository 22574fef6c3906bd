// Group functions over sub-groups, and over work-groups of several. A driver with sub-groups of its own runs its built-ins here.
import test from 'ava';
import * as sycl from 'sycl-node';

import { device, queue, sequence, shared, testIf } from '../support/device.js';
import { functionFrom, runKernel } from '../support/run-kernel.js';

/** A CPU has the library's own sub-groups, unless its driver runs it as a GPU. */
const hasBuiltIns =
  device.getInfo('max_num_sub_groups') > 0 && (!device.isCpu || device.platform.name === 'rusticl');

const least = (a, b) => (b < a ? b : a);
const greatest = (a, b) => (b > a ? b : a);
const operators = {
  plus: (a, b) => a + b,
  minimum: (a, b) => (typeof a === 'bigint' ? least(a, b) : Math.min(a, b)),
  maximum: (a, b) => (typeof a === 'bigint' ? greatest(a, b) : Math.max(a, b)),
  // It is associative, and tells which operand came first.
  first: (a, b) => a || b,
};

const spread = (i) => ((i * 37 + 11) % 101) - 50;
const cases = [
  [Int32Array, (i) => (i % 3) * spread(i) * 2 ** 24],
  [Uint32Array, (i) => 2 ** 31 + spread(i)],
  [BigInt64Array, (i) => BigInt(spread(i)) << 40n],
  [Float32Array, (i) => (i === 29 ? NaN : spread(i) / 4)],
];

/** For each operator: the total, and both scans. The exclusive one starts with 1. */
function kernelFor(scope, one) {
  const stores = Object.keys(operators).flatMap((name) => {
    const operator = name === 'first' ? '(a, b) => a || b' : `'${name}'`;
    return [
      `sycl.reduceOverGroup(group, x[i], ${operator})`,
      `sycl.inclusiveScanOverGroup(group, x[i], ${operator})`,
      `sycl.exclusiveScanOverGroup(group, x[i], ${name === 'first' ? `${one} - ${one}` : one}, ${operator})`,
    ];
  });
  return functionFrom(`(item, { x, out, starts, sycl }) => {
    const [group, i] = [item.${scope}, item.getGlobalId(0)];
    starts[i] = i - group.localLinearId;
    ${stores.map((value, n) => `out[${stores.length} * i + ${n}] = ${value};`).join('\n')}
  }`);
}

function expectedOf(values, starts, one) {
  return values.flatMap((_, i) => {
    const members = values.filter((_, other) => starts[other] === starts[i]);
    const place = i - starts[i];
    return Object.entries(operators).flatMap(([name, combine]) => [
      members.reduce(combine),
      members.slice(0, place + 1).reduce(combine),
      members.slice(0, place).reduce(combine, name === 'first' ? one - one : one),
    ]);
  });
}

for (const [Type, valueAt] of cases) {
  // Each build is slow, and a work-group's functions are made of a sub-group's.
  const scopes = hasBuiltIns ? ['subGroup', 'group'] : Type === Int32Array ? ['group'] : [];
  for (const scope of scopes) {
    test(`sums, extremes and ordered scans of a ${Type.name} over item.${scope}`, async (t) => {
      const [one, text] = Type === BigInt64Array ? [1n, '1n'] : [1, '1'];
      // Less than a sub-group, whole ones, and a short last one.
      for (const size of [3, 32, 43]) {
        const values = sequence(2 * size, valueAt);
        const captures = {
          x: Type.from(values),
          out: new Type(24 * size),
          starts: new Int32Array(2 * size),
          sycl,
        };
        const { out, starts } = await runKernel(
          new sycl.NdRange(2 * size, size),
          captures,
          kernelFor(scope, text),
        );
        const withoutSigns = (array) => Array.from(array, (value) => value + (one - one));
        t.deepEqual(withoutSigns(out), withoutSigns(Type.from(expectedOf(values, starts, one))));
      }
    });
  }
}

test('a short last sub-group knows its size, and shuffles and votes within it', async (t) => {
  const size = 13;
  const captures = { out: new Int32Array(7 * size), sycl };
  const { out } = await runKernel(new sycl.NdRange(size, size), captures, (item, { out, sycl }) => {
    const [{ subGroup }, i] = [item, item.getGlobalId(0)];
    out[7 * i] = i - subGroup.localLinearId;
    out[7 * i + 1] = subGroup.localLinearRange;
    out[7 * i + 2] = sycl.shiftGroupLeft(subGroup, i, 2);
    out[7 * i + 3] = sycl.groupBroadcast(subGroup, i, 6);
    out[7 * i + 4] = Number(sycl.allOfGroup(subGroup, i > 0));
    out[7 * i + 5] = Number(sycl.exclusiveScanOverGroup(item.group, i === 9, 'logical_or'));
    out[7 * i + 6] = Number(sycl.inclusiveScanOverGroup(item.group, i !== 9, 'logical_and'));
  });
  const starts = sequence(size, (i) => out[7 * i]);
  const expected = starts.flatMap((start, i) => {
    const end = starts.lastIndexOf(start) + 1;
    const shuffled = [i + 2 < end ? i + 2 : i, start + 6 < end ? start + 6 : i];
    return [start, end - start, ...shuffled, Number(start > 0), Number(i > 9), Number(i < 9)];
  });
  t.deepEqual([...out], expected);
});

testIf(hasBuiltIns, 'sub-groups of its own')(
  "group functions and reductions call the driver's built-ins",
  (t) => {
    const x = shared(Float32Array, [0, 0, 0, 0]);
    const ofGroups = sycl.kernelSource(queue, new sycl.NdRange(4, 4), { x, sycl }, (item, { x, sycl }) => {
      x[item.getGlobalId(0)] = sycl.inclusiveScanOverGroup(item.group, x[item.getGlobalId(0)], 'plus');
    });
    t.regex(ofGroups, /sub_group_scan_inclusive_add/);
    const sum = sycl.reduction(x, 'plus');
    t.regex(
      sycl.kernelSource(queue, 4, { sum }, (i, { sum }) => sum.combine(i)),
      /sub_group_reduce_add/,
    );
  },
);

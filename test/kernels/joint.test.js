import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import {
  contents,
  device,
  isSimulated,
  queue,
  refusal,
  sequence,
  shared,
  testIf,
} from '../support/device.js';
import { compose } from '../support/random-groups.js';

const scanned = (values, combine, init) => {
  let sum = init;
  return values.map((x) => (sum = sum === undefined ? x : combine(sum, x)));
};

/** Two groups, each with an array of its own. */
function check(t, work, expectedFor) {
  const cases = fc.tuple(
    fc.constantFrom(3, 20),
    fc.array(fc.integer({ min: 1, max: 60_000 }), { maxLength: 70, size: 'max' }),
  );
  const property = fc.asyncProperty(cases, async ([size, values]) => {
    const rows = [values, values.toReversed()];
    const expected = rows.map(expectedFor);
    const [n, width] = [values.length, expected[0].length];
    const [input, output] = [
      shared(Int32Array, [0, ...rows.flat()]),
      shared(Int32Array, Array(2 * width + 1).fill(-7)),
    ];
    await queue
      .parallelFor(new sycl.NdRange(2 * size, size), (item) => {
        const id = item.groupLinearId;
        work(
          item.group,
          input.subarray(1 + id * n, 1 + id * n + n),
          output.subarray(id * width, id * width + width),
        );
      })
      .wait();
    t.deepEqual([...output], [...expected.flat(), -7]);
  });
  return fc.assert(property, { seed: 18, numRuns: isSimulated ? 8 : 25, examples: [[[3, []]], [[20, [5]]]] });
}

/** The last work-item tells what it got. */
const isLast = (group) => group.localLinearId === group.localLinearRange - 1;

test('jointReduce combines an array in its order', (t) =>
  check(
    t,
    (group, input, output) => {
      const totals = [
        sycl.jointReduce(group, input, 'plus'),
        sycl.jointReduce(group, input, 'minimum'),
        sycl.jointReduce(group, input, 500, 'maximum'),
        sycl.jointReduce(group, input, compose, { identity: -3 }),
        sycl.jointReduce(group, input, 77, compose),
      ];
      if (isLast(group)) output.set(totals);
    },
    (values) => [
      values.reduce((a, b) => a + b, 0),
      Math.min(2 ** 31 - 1, ...values),
      Math.max(500, ...values),
      values.length > 0 ? values.reduce((a, b) => compose(a, b)) : -3,
      values.length > 0
        ? compose(
            77,
            values.reduce((a, b) => compose(a, b)),
          )
        : 77,
    ],
  ));

test('the joint votes ask of every element', (t) =>
  check(
    t,
    (group, input, output) => {
      const limit = 1500;
      const votes = [
        sycl.jointAnyOf(group, input, (x) => x < limit),
        sycl.jointAllOf(group, input, (x) => x % 29),
        sycl.jointNoneOf(group, input, (x) => x > 59_000),
      ];
      if (isLast(group)) output.set(votes.map(Number));
    },
    (values) =>
      [values.some((x) => x < 1500), values.every((x) => x % 29), !values.some((x) => x > 59_000)].map(
        Number,
      ),
  ));

test('jointInclusiveScan keeps the order, with and without an initial value', (t) =>
  check(
    t,
    (group, input, output) => {
      const n = input.length;
      sycl.jointInclusiveScan(group, input, output.subarray(0, n), 'plus');
      sycl.jointInclusiveScan(group, input, output.subarray(n), compose, 77);
    },
    (values) => [...scanned(values, (a, b) => a + b), ...scanned(values, compose, 77)],
  ));

test("jointExclusiveScan starts from its initial value, or from the identity in the output's type", (t) =>
  check(
    t,
    (group, input, output) => {
      const n = input.length;
      sycl.jointExclusiveScan(group, input, output.subarray(0, n), 'minimum');
      sycl.jointExclusiveScan(group, input, output.subarray(n, 2 * n), 77, compose);
      sycl.jointExclusiveScan(group, input, output.subarray(2 * n), compose, { identity: -3 });
    },
    (values) =>
      [
        [2 ** 31 - 1, ...scanned(values, Math.min)],
        [77, ...scanned(values, compose, 77)],
        [-3, ...scanned(values, compose)],
      ].flatMap((each) => each.slice(0, -1)),
  ));

test('a scan in place in local memory needs no barrier of the kernel', async (t) => {
  const out = shared(Float32Array, Array(2 * 48).fill(0));
  await queue
    .submit((h) => {
      const tile = new sycl.LocalAccessor(Float32Array, 48, h);
      h.parallelFor(new sycl.NdRange([4, 6], [2, 6]), (item) => {
        const [id, start] = [item.localLinearId, 48 * item.groupLinearId];
        for (let k = id; k < 48; k += 12) tile[k] = start + k / 2;
        sycl.jointExclusiveScan(item.group, tile, tile, 'plus');
        for (let k = 11 - id; k < 48; k += 12) out[start + k] = tile[k];
      });
    })
    .wait();
  const rowFrom = (start) => scanned([0, ...sequence(47, (k) => start + k / 2)], (a, b) => a + b);
  t.deepEqual([...out], [...rowFrom(0), ...rowFrom(48)]);
});

test('a sub-group takes an array of its own, of bigints too', async (t) => {
  const [size, n] = [24, 11];
  const input = shared(
    BigUint64Array,
    sequence(size * n, (i) => 2n ** 63n + BigInt(i)),
  );
  const [sums, found] = [
    shared(BigUint64Array, Array(size * n).fill(0n)),
    shared(Int32Array, Array(2 * size).fill(-1)),
  ];
  await queue
    .parallelFor(new sycl.NdRange(size, size), (item) => {
      const group = item.subGroup;
      const start = group.groupLinearId * n;
      const own = input.subarray(start, start + n);
      sycl.jointInclusiveScan(group, own, sums.subarray(start, start + n), 'bit_xor');
      found[2 * item.globalLinearId] = group.groupLinearId;
      found[2 * item.globalLinearId + 1] = Number(sycl.jointReduce(group, own, 'minimum') & 0xffffn);
    })
    .wait();
  for (let i = 0; i < size; i++) {
    const start = found[2 * i] * n;
    t.is(found[2 * i + 1], start);
    t.deepEqual(
      [...sums.subarray(start, start + n)],
      scanned([...input.subarray(start, start + n)], (a, b) => a ^ b),
    );
  }
});

test('the votes take structs and tables', async (t) => {
  const points = sycl.mallocShared(sycl.struct({ x: 'float', y: 'float' }), 9, queue);
  points.set(7, { x: 1, y: 2 });
  const [table, out] = [[3, 1, 4, 1, 5], shared(Int32Array, [0, 0])];
  await queue
    .parallelFor(new sycl.NdRange(4, 4), ({ group }) => {
      const [any, sum] = [
        sycl.jointAnyOf(group, points, ({ x, y }) => y > x),
        sycl.jointReduce(group, table, 'plus'),
      ];
      if (group.leader()) out.set([Number(any), sum]);
    })
    .wait();
  t.deepEqual([...out], [1, 14]);
});

test('a short output is filled as far as it goes, and checkBounds reports it', async (t) => {
  const [input, room] = [shared(Int32Array, [1, 2, 3, 4, 5]), shared(Int32Array, [0, 0, 0, 0, 0])];
  const output = room.subarray(0, 4);
  const kernel = ({ group }) => sycl.jointInclusiveScan(group, input, output, 'plus');
  await queue.parallelFor(new sycl.NdRange(2, 2), kernel).wait();
  t.deepEqual([...room], [1, 3, 6, 10, 0]);
  const checking = new sycl.Queue(device, { checkBounds: true });
  await t.throwsAsync(
    checking.parallelFor(new sycl.NdRange(2, 2), kernel).wait(),
    refusal('accessor', /index 4 is outside 'output'/),
  );
});

test('a joint algorithm that is misused is refused', (t) => {
  const x = shared(Int32Array, [1, 2]);
  const refuses = (kernel, message) =>
    t.throws(() => queue.parallelFor(new sycl.NdRange(2, 2), kernel), refusal('build', message));
  refuses(({ group }) => sycl.jointReduce(group, x[0], 'plus'), /an array/);
  refuses(({ group }) => sycl.jointReduce(group, x, 'sum'), /must be one of/);
  refuses(({ group }) => sycl.jointAnyOf(group, x), /a function that tests an element/);
  refuses(
    ({ group }) => sycl.jointInclusiveScan(group, x, new Int32Array(2), 'plus'),
    /memory that they share/,
  );
  refuses(({ group }) => sycl.jointExclusiveScan(group, x, x, (a, b) => a + b), /needs its first value/);
  refuses(
    ({ group }) => sycl.jointInclusiveScan(group, x, 'plus'),
    /array for its output, but gets a string/,
  );
  const points = sycl.mallocShared(sycl.struct({ x: 'float' }), 2, queue);
  refuses(({ group }) => sycl.jointReduce(group, points, (a) => a), /only numbers or bigints/);
  refuses(({ group }) => sycl.jointInclusiveScan(group, points, x, 'plus'), /only numbers or bigints/);
  t.throws(() => sycl.jointReduce(undefined, x, 'plus'), refusal('invalid', /only in an ND-range kernel/));
});

testIf(!device.has('fp64'), 'the limit to singles')(
  'a small Float64Array is refused for the real reason',
  (t) => {
    const x = new Float64Array(2);
    for (const kernel of [
      ({ group }) => sycl.jointInclusiveScan(group, x, x, 'plus'),
      () => sycl.atomicRef(x, 0).fetchAdd(1),
    ])
      t.throws(
        () => queue.parallelFor(new sycl.NdRange(2, 2), kernel),
        refusal('kernel_not_supported', /fp64/),
      );
  },
);

test("a scan's output may overlap its input at any shift", async (t) => {
  const [n, range] = [21, new sycl.NdRange(4, 4)];
  const values = sequence(3 * n, (i) => i + 1);
  const scan = (group, input, output) => sycl.jointInclusiveScan(group, input, output, 'plus');
  for (const to of [0, n - 5, n - 1, n, n + 1, 2 * n - 1, 2 * n]) {
    const expected = values.toSpliced(to, n, ...scanned(values.slice(n, 2 * n), (a, b) => a + b));
    const whole = shared(Int32Array, values);
    await queue
      .parallelFor(range, ({ group }) => scan(group, whole.subarray(n, 2 * n), whole.subarray(to)))
      .wait();
    t.deepEqual([...whole], expected);

    for (const array of [shared(Int32Array, values), Int32Array.from(values)]) {
      const [input, output] = [array.subarray(n, 2 * n), array.subarray(to, to + n)];
      await queue.parallelFor(range, ({ group }) => scan(group, input, output)).wait();
      t.deepEqual([...array], expected);
    }

    const buffer = new sycl.Buffer(Int32Array.from(values));
    queue.submit((h) => {
      const input = buffer.getAccess(h, 'read', { offset: n, range: n });
      const output = buffer.subBuffer(to, n).getAccess(h);
      h.parallelFor(range, ({ group }) => scan(group, input, output));
    });
    t.deepEqual(await contents(buffer), expected);
  }
});

test('checkBounds reports work-items that give different arrays', async (t) => {
  const checking = new sycl.Queue(device, { checkBounds: true });
  const [x, y] = [1, 9].map((first) =>
    shared(
      Int32Array,
      sequence(8, (i) => first + i),
    ),
  );
  const points = sycl.mallocShared(sycl.struct({ x: 'float' }), 8, queue);
  const table = [
    [1, 2],
    [3, 4],
  ];
  const run = (work) =>
    checking.parallelFor(new sycl.NdRange(4, 4), ({ group }) => work(group, group.localLinearId)).wait();
  for (const work of [
    (group, id) => sycl.jointReduce(group, x.subarray(id, id + 2), 'plus'),
    (group, id) => sycl.jointReduce(group, x.subarray(0, id + 1), 'plus'),
    (group, id) => sycl.jointReduce(group, id === 3 ? x : y, 'plus'),
    (group, id) => sycl.jointReduce(group, [id / 8, 1], 'plus'),
    (group, id) => sycl.jointReduce(group, table[id & 1], 'plus'),
    (group, id) => sycl.jointAnyOf(group, points.subarray(id, id + 2), (p) => p.x > 0),
    (group, id) => sycl.jointInclusiveScan(group, x.subarray(0, 4), y.subarray(id, id + 4), 'plus'),
  ])
    await t.throwsAsync(run(work), refusal('kernel', /reached joint\w+ with the same arrays/), String(work));

  await run((group) => {
    const total =
      sycl.jointReduce(group, Int32Array.of(x[0], 2), 'plus') + sycl.jointReduce(group, table[1], 'plus');
    const hasZero = sycl.jointAnyOf(group, points.subarray(1), (p) => p.x === 0);
    sycl.jointInclusiveScan(group, x.subarray(0, 3), x.subarray(1, 4), 'plus');
    if (group.leader() && hasZero) x[0] = total;
  });
  t.deepEqual([...x.subarray(0, 4)], [10, 1, 3, 6]);
});

test('a vote takes a value and a test of it', async (t) => {
  const out = shared(Int32Array, [7, 7, 7]);
  await queue
    .parallelFor(new sycl.NdRange(4, 4), ({ group }) => {
      const id = group.localLinearId;
      const votes = [
        sycl.anyOfGroup(group, id, (x) => x > 5),
        sycl.allOfGroup(group, id, (x) => x < 4),
        sycl.noneOfGroup(group, id, (x) => x > 5),
      ];
      if (group.leader()) out.set(votes.map(Number));
    })
    .wait();
  t.deepEqual([...out], [0, 1, 1]);
});

test('a barrier with a wider scope than its group has fences', async (t) => {
  const [x, range] = [shared(Int32Array, sequence(8)), new sycl.NdRange(8, 8)];
  const reverseWith = (scope) => (item) => {
    const value = x[7 - item.globalLinearId];
    sycl.groupBarrier(item.group, scope);
    x[item.globalLinearId] = value;
  };
  for (const scope of ['work_group', 'device', 'system']) {
    const before = [...x];
    await queue.parallelFor(range, reverseWith(scope)).wait();
    t.deepEqual([...x], before.toReversed());
    if (device.backend !== 'host')
      t.is(
        sycl.kernelSource(queue, range, reverseWith(scope)).includes(`fence_acq_rel_${scope}`),
        scope !== 'work_group',
      );
  }
});

import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import {
  contents,
  device,
  isSimulated,
  prefersContiguousChunks,
  queue,
  refusal,
  sequence,
  shared,
  testIf,
} from '../support/device.js';
import { lanesIn, testOnVectors, vectorQueue } from '../support/vectors.js';

const many = isSimulated ? 1500 : 200_003;

function binned(length, start, keys, combine) {
  const bins = Array(length).fill(start);
  keys.forEach((key, i) => key >= 0 && key < length && (bins[key] = combine(bins[key], i)));
  return bins;
}

test('a histogram is right for any number of values and bins, and drops what no bin takes', async (t) => {
  const sizes = fc.oneof(fc.integer({ min: 0, max: 70 }), fc.integer({ min: 0, max: many }));
  const lengths = fc.oneof(fc.integer({ min: 0, max: 20 }), fc.integer({ min: 1000, max: 1100 }));
  const property = fc.asyncProperty(
    sizes,
    lengths,
    fc.nat(9),
    fc.boolean(),
    async (size, length, step, replaces) => {
      const keys = shared(
        Int32Array,
        sequence(size, (i) => ((i * step) % (length + 4)) - 2),
      );
      const room = shared(Uint32Array, Array(length + 6).fill(7));
      const bins = sycl.reduction(room.subarray(3, -3), 'plus', {
        span: true,
        initializeToIdentity: replaces,
      });
      await queue.parallelFor(size, (i) => bins[keys[i]].combine(1)).wait();
      t.deepEqual([...room], [7, 7, 7, ...binned(length, replaces ? 0 : 7, keys, (n) => n + 1), 7, 7, 7]);
    },
  );
  await fc.assert(property, { seed: 18, numRuns: isSimulated ? 10 : 40 });
});

const ranges = {
  'a plain range': [384, (visit) => (i) => visit(i)],
  'two dimensions': [
    [16, 24],
    (visit) =>
      ([r, c]) =>
        visit(24 * r + c),
  ],
  'an ND-range': [
    new sycl.NdRange([16, 24], [4, 6]),
    (visit) => (item) => {
      sycl.groupBarrier(item.group);
      if (item.globalLinearId % 2 === 0) visit(item.globalLinearId);
      sycl.groupBarrier(item.group);
      if (item.globalLinearId % 2 === 1) visit(item.globalLinearId);
    },
  ],
};

for (const [title, [range, kernelFor]] of Object.entries(ranges)) {
  for (const length of title === 'two dimensions' ? [5] : [5, 1030]) {
    test(`spans of ${length} take every kind of type and operator over ${title}`, async (t) => {
      const keys = shared(
        Int32Array,
        sequence(384, (i) => ((i * 7) % 5 === 4 ? length - 1 : (i * 7) % 5)),
      );
      const span = (Type, operator, options) => {
        const target = sycl.mallocShared(Type, length, queue);
        return [
          target,
          sycl.reduction(target, operator, { span: true, initializeToIdentity: true, ...options }),
        ];
      };
      const [[sums, sum], [leasts, least], [bytes, byte], [wides, wide], [mosts, most], [masks, mask]] = [
        span(Float32Array, 'plus'),
        span(Uint32Array, 'minimum'),
        span(Int8Array, 'plus'),
        span(BigUint64Array, 'plus'),
        span(Float32Array, (a, b) => (a > b ? a : b), { identity: -1 }),
        span(Int32Array, 'bit_or'),
      ];
      const count = new Int32Array(1);
      const total = sycl.reduction(count, 'plus');
      const visit = (i) => {
        const k = keys[i];
        sum[k].combine(i / 4);
        least[k].combine(i < 100 ? Infinity : i);
        byte[k].combine(3);
        wide[k].combine(BigInt(i) << 40n);
        most[k].combine(i + 0.5);
        mask[k].combine(1 << (i % 7));
        total.combine(1);
      };
      await queue.parallelFor(range, kernelFor(visit)).wait();
      t.deepEqual(
        [...sums],
        binned(length, 0, keys, (a, i) => a + i / 4),
      );
      t.deepEqual(
        [...leasts],
        binned(length, 2 ** 32 - 1, keys, (a, i) => (i < 100 ? a : Math.min(a, i))),
      );
      t.deepEqual(bytes.slice(), Int8Array.from(binned(length, 0, keys, (a) => a + 3)));
      t.deepEqual(
        [...wides],
        binned(length, 0n, keys, (a, i) => a + (BigInt(i) << 40n)),
      );
      t.deepEqual(
        [...mosts],
        binned(length, -1, keys, (_, i) => i + 0.5),
      );
      t.deepEqual(
        [...masks],
        binned(length, 0, keys, (a, i) => a | (1 << (i % 7))),
      );
      t.is(count[0], 384);
    });
  }
}

test('a single task combines into a span, in a loop', async (t) => {
  const target = new Int32Array([10, 20, 30]);
  const bins = sycl.reduction(target, 'multiplies', { span: true });
  await queue
    .singleTask(() => {
      for (let k = 0; k < 2 * bins.length; k++) bins[k % bins.length].combine(k + 1);
    })
    .wait();
  t.deepEqual([...target], [40, 200, 540]);
});

const hash = (x) => {
  for (let k = 0; k < 40; k++) x = (Math.imul(x ^ (x >>> 15), 0x2c1b3c6d) + k) | 0;
  return x >>> 0;
};

/** Neighbours part ways, and often meet at one element. */
function walk(i, count) {
  for (let round = 0; round < i % 9; round++) {
    const x = hash(i + round);
    if (x % 4 > 0) count((x >>> 8) % 3, round);
  }
}

test('the lanes of a vector lose nothing when they combine into one element', async (t) => {
  const size = isSimulated ? 70 : 5005;
  const expected = [0, 0, 0];
  for (let i = 0; i < size; i++) walk(i, (k, x) => (expected[k] += x));
  const target = new Uint32Array(3);
  const bins = sycl.reduction(target, 'plus', { span: true, initializeToIdentity: true });
  const visit = (i) => walk(i, (k, x) => bins[k].combine(x));
  await vectorQueue.parallelFor(size, visit).wait();
  t.deepEqual([...target], expected);
  await vectorQueue.parallelFor(new sycl.NdRange(size, 35), (item) => visit(item.globalLinearId)).wait();
  t.deepEqual([...target], expected);
});

testOnVectors('a kernel with a span is vector code only if it computes enough besides', (t) => {
  const [bytes, bins] = [new Uint8Array(4), sycl.reduction(new Uint32Array(256), 'plus', { span: true })];
  t.is(lanesIn(sycl.kernelSource(queue, 4, (i) => bins[bytes[i]].combine(1))), 1);
  t.true(lanesIn(sycl.kernelSource(queue, 4, (i) => bins[hash(i) & 255].combine(1))) > 1);
});

testIf(!prefersContiguousChunks && device.backend !== 'host', "a GPU's form of kernels")(
  'an ND-range with too many copies of a span of structs is refused',
  (t) => {
    const target = sycl.mallocShared(sycl.vec('float', 4), 1024, queue);
    const sums = sycl.reduction(target, 'plus', { span: true });
    t.throws(
      () => queue.parallelFor(new sycl.NdRange(2 ** 20, 16), () => sums[0].combine([1, 2, 3, 4])),
      refusal('memory_allocation', /each of the 1048576 work-items needs a copy.*Use a plain range/),
    );
  },
);

test('a span has the rows of its accessor, and leaves the rest of the buffer alone', async (t) => {
  const buffer = new sycl.Buffer(new Int32Array(2 * 3 * 4).fill(100), [2, 3, 4]);
  queue.submit((h) => {
    const part = buffer.getAccess(h, 'read_write', { offset: [0, 1, 1], range: [2, 2, 2] });
    const bins = sycl.reduction(part, 'plus', { span: true });
    h.parallelFor([3, 3, 3], (index) => {
      const [a, b, c] = index;
      bins[index].combine(4 * a + 2 * b + c);
      bins[a][b][c].combine(10 * bins[0].length);
    });
  });
  const row = (first) => [100, 120 + first, 121 + first, 100];
  const untouched = [100, 100, 100, 100];
  t.deepEqual(await contents(buffer), [untouched, row(0), row(2), untouched, row(4), row(6)].flat());
});

test('a kernel can keep a reducer, pass it on, and choose between spans', async (t) => {
  const [even, odd] = [new Int32Array(2), new Int32Array(3)];
  const captures = {
    a: sycl.reduction(even, 'plus', { span: true }),
    b: sycl.reduction(odd, 'maximum', { span: true }),
    addTo: (reducer, x) => reducer.combine(x),
  };
  await queue
    .parallelFor(12, captures, (i, { a, b, addTo }) => {
      const bins = i % 2 === 0 ? a : b;
      const bin = bins[Math.floor(i / 2) % bins.length];
      addTo(bin, i);
    })
    .wait();
  t.deepEqual([...even, ...odd], [12, 18, 7, 9, 11]);
});

test('sums of singles in a span do not drift, and give the same bits each time', async (t) => {
  const size = isSimulated ? 2 ** 11 : 2 ** 21;
  const results = [];
  for (let run = 0; run < 2; run++) {
    const target = new Float32Array(2);
    const bins = sycl.reduction(target, 'plus', { span: true });
    await queue.parallelFor(size, (i) => bins[i & 1].combine(Math.fround(0.1))).wait();
    results.push([...target]);
  }
  t.deepEqual(results[0], results[1]);
  t.true(Math.abs(results[0][0] / (0.05 * size) - 1) < 1e-5, `${results[0]}`);
});

testIf(!isSimulated, 'the speed for millions of elements')(
  'a span may be longer than the range',
  async (t) => {
    const target = sycl.mallocShared(Int32Array, 3_000_001, queue);
    const bins = sycl.reduction(target, 'plus', { span: true });
    await queue.parallelFor(4000, (i) => bins[(i % 1001) * 3000].combine(1)).wait();
    t.deepEqual([target[0], target[1], target[3_000_000], target.reduce((a, b) => a + b)], [4, 0, 3, 4000]);
  },
);

test('checkBounds reports an element that a span lacks', async (t) => {
  const checking = new sycl.Queue(device, { checkBounds: true });
  const bins = sycl.reduction(new Int32Array(4), 'plus', { span: true });
  await t.throwsAsync(
    checking.parallelFor(5, (i) => bins[i].combine(1)).wait(),
    refusal('accessor', /index 4 is outside 'bins', whose length there is 4/),
  );
});

test('a span that is misused is refused, with what to write', (t) => {
  const target = new Float32Array(4);
  const [bins, one] = [sycl.reduction(target, 'plus', { span: true }), sycl.reduction(target, 'plus')];
  const refuses = (kernel, message) =>
    t.throws(() => queue.parallelFor(4, kernel), refusal('build', message));
  refuses(() => bins.combine(1), /Name an element, as in bins\[k\]\.combine/);
  refuses((i) => (bins[i] = 1), /cannot be assigned\. Write bins\[k\]\.combine/);
  refuses((i) => bins[i / 2].combine(1), /may be a fraction here\. Round it/);
  refuses((i) => bins[i > 1].combine(1), /cannot be a boolean/);
  refuses(() => [...bins], /Index it, in a loop/);
  refuses((i) => one[i].combine(1), /\{ span: true \}/);
  t.throws(() => bins[0], refusal('invalid', /Only a kernel can index/));
  t.throws(() => sycl.reduction(target, 'plus', { span: 4 }), refusal('invalid', /span/));
  t.is(bins.length, 4);
});

test('a read of a span that the kernel tests may pass its edge', async (t) => {
  for (const checkBounds of [false, true]) {
    const q = new sycl.Queue(device, { checkBounds });
    const [counts, missed, cells] = [
      new Int32Array(3),
      new Int32Array(1),
      new sycl.Buffer(Int32Array, [2, 2]),
    ];
    const [bins, others] = [sycl.reduction(counts, 'plus', { span: true }), sycl.reduction(missed, 'plus')];
    await q
      .submit((h) => {
        const table = sycl.reduction(cells.getAccess(h), 'plus', { span: true });
        h.parallelFor(6, { bins, others, table }, (i, { bins, others, table }) => {
          bins[i - 1]?.combine(i);
          const bin = bins[i];
          if (bin) bin.combine(10);
          else others.combine(1);
          table[i - 1]?.[i - 2]?.combine(i);
          table[[i, i]]?.combine(7);
        });
      })
      .wait();
    t.deepEqual([...counts, ...missed], [11, 12, 13, 3]);
    t.deepEqual(await contents(cells), [7, 0, 2, 7]);
  }
});

test('a tested read of an array leaves the next stray index of a span as it is', async (t) => {
  const [x, counts] = [Int32Array.of(5), new Int32Array(2)];
  const bins = sycl.reduction(counts, 'plus', { span: true });
  await queue
    .parallelFor(4, (i) => {
      const weight = x[i] ?? 1;
      bins[i].combine(weight);
    })
    .wait();
  t.deepEqual([...counts], [5, 1]);
});

test('a span of two dimensions asks for both indices', (t) => {
  const submit = () =>
    queue.submit((h) => {
      const table = sycl.reduction(new sycl.Buffer(Int32Array, [2, 2]).getAccess(h), 'plus', { span: true });
      h.parallelFor(2, (i) => table[i].combine(1));
    });
  t.throws(submit, refusal('build', /2 dimensions.*table\[r\]\[c\]/));
});

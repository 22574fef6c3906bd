// How many launches a program becomes. Each must also give the bits that it gives eagerly.
import * as sycl from 'sycl-node';

import { finalized, floats, ints, q, recorded, testFused as test } from '../support/command-graphs.js';
import { contents, kernelsOf, prefersContiguousChunks, sequence } from '../support/device.js';

const n = 48;
const bitsOf = (arrays) => arrays.map((array) => [...new Uint32Array(array.buffer)]);

/** `submits` takes four arrays. Those at the indices `temporaries` are declared so. Gives the drawing. */
async function check(t, launches, submits, temporaries = []) {
  const [eager, fused] = sequence(2, () => sequence(4, (k) => floats(n, (i) => Math.sin(i + 100 * k))));
  const step = await finalized(() => submits(...fused), { temporaries: temporaries.map((k) => fused[k]) });
  for (let round = 0; round < 2; round++) {
    submits(...eager);
    q.executeGraph(step);
  }
  await q.wait();
  const kept = (arrays) => bitsOf(arrays.filter((_, k) => !temporaries.includes(k)));
  t.deepEqual(kept(fused), kept(eager));
  t.is(step.launches, launches, step.toDot().match(/not fused.*/)?.[0]);
  return step.toDot();
}

const scale = (to, from, by = 1.1, length = to.length) =>
  q.parallelFor(length, { to, from, by }, (i, { to, from, by }) => void (to[i] = from[i] * by));
const add = (to, from) => q.parallelFor(to.length, (i) => void (to[i] += from[i]));
const blur = (to, from) => q.parallelFor(n - 2, (i) => void (to[i + 1] = from[i] + from[i + 2]));

test('element-wise kernels become one, and a product is rounded before the next kernel adds to it', async (t) => {
  const dot = await check(t, 1, (a, b, c) => [scale(c, a), add(b, c), scale(a, b, 0.3)], [2]);
  t.regex(dot, /fused.*in registers: to/);
});

test('a temporary that stays in registers is never written', async (t) => {
  const [a, b, temporary] = [floats(n), floats(n), floats(n, () => -1)];
  const graph = recorded(() => [scale(temporary, a, 2), add(b, temporary)]);
  await q.executeGraph(await graph.finalize({ temporaries: [temporary] })).wait();
  t.deepEqual([b[5], temporary[5]], [15, -1]);
  t.is((await graph.finalize({ fuse: false })).launches, 2);
});

test('a buffer that is only a temporary is never allocated', async (t) => {
  const huge = new sycl.Buffer(Float32Array, 2 ** 40).subBuffer(0, n);
  const a = floats(n);
  const graph = recorded(() => {
    q.fill(huge, 2);
    q.submit((h) => h.parallelFor(n, { a, x: huge.getAccess(h) }, (i, { a, x }) => void (x[i] *= a[i])));
    q.submit((h) =>
      h.parallelFor(n, { a, x: huge.getAccess(h, 'read') }, (i, { a, x }) => void (a[i] += x[i])),
    );
  });
  await q.executeGraph(await graph.finalize({ temporaries: [huge] })).wait();
  t.is(a[5], 15);
  const inMemory = await graph.finalize();
  t.throws(() => q.executeGraph(inMemory), { code: 'memory_allocation' });
});

test('a temporary that another step needs goes through memory', async (t) => {
  const inMemory = async (...rest) => t.notRegex(await check(t, ...rest, [2]), /in registers/);
  await inMemory(2, (a, b, c, d) => [scale(c, a), add(b, c), blur(d, c)]);
  await inMemory(1, (a, b, c, d) => [scale(c, a), add(b, c), q.copy(c, d)]);
  await inMemory(1, (a, b, c) => [q.copy(a, c), add(c, a), add(b, c)]);
  await inMemory(1, (a, b, c, d) => [scale(c, a), add(b, c), q.hostTask(() => d.set(c))]);
});

test('a temporary stays in registers in every step that writes it anew', async (t) => {
  const twice = (a, b, c, d) => sequence(2, () => [scale(c, a), add(b, c), blur(d, b), q.copy(d, a)]);
  t.is((await check(t, 4, twice, [2])).match(/in registers/g).length, 2);
});

test('a stencil is not fused with what writes its input, before or after it', async (t) => {
  const inner = (x) => x.subarray(1, n - 1);
  const after = await check(t, 2, (a, b) => [scale(inner(a), inner(a)), blur(b, a)]);
  t.regex(after, /not fused: a work-item may read an element of 'from' that another writes before/);
  await check(t, 2, (a, b) => [blur(b, a), scale(inner(a), inner(b))]);
  await check(t, 1, (a, b, c) => [blur(b, a), scale(inner(c), inner(b))]);
});

test('overlap is judged by bytes', async (t) => {
  const part = (x, start) => x.subarray(start, start + 16);
  await check(t, 1, (a) => [scale(part(a, 0), part(a, 16)), scale(part(a, 32), part(a, 0))]);
  await check(t, 2, (a) => [scale(part(a, 0), part(a, 16)), scale(part(a, 32), part(a, 1))]);
  const as = (Type, x) => new Type(x.buffer);
  const flip = (x, length) => q.parallelFor(length, (i) => void (x[i] ^= 1));
  await check(t, 1, (a, b) => [scale(a, b), flip(as(Int32Array, a), n), add(b, a)]);
  await check(t, 2, (a, b) => [scale(a, b), flip(as(Int16Array, a), n)]);
});

test('sub-buffers and ranged accessors are judged by their bytes too', async (t) => {
  for (const [shift, launches] of [
    [0, 1],
    [1, 2],
    [4, 1],
  ]) {
    const buffer = new sycl.Buffer(Int32Array.from(sequence(8)));
    const out = ints(0, 0, 0, 0);
    const step = await finalized(() => {
      q.submit((h) =>
        h.parallelFor(4, { x: buffer.subBuffer(0, 4).getAccess(h) }, (i, { x }) => void (x[i] += 10)),
      );
      q.submit((h) => {
        const x = buffer.getAccess(h, 'read', { offset: shift, range: 4 });
        h.parallelFor(4, { x, out }, (i, { x, out }) => void (out[i] = x[i]));
      });
    });
    await q.executeGraph(step).wait();
    t.is(step.launches, launches);
    t.deepEqual([...out], (await contents(buffer)).slice(shift, shift + 4));
  }
});

test('a dynamic parameter that comes to overlap undoes the fusion', async (t) => {
  const [a, b] = [floats(n + 1), floats(n)];
  const from = sycl.dynamicParameter(a.subarray(0, n));
  const step = await finalized(() => [scale(a.subarray(0, n), floats(n), 2), scale(b, from, 1)]);
  for (const [shift, launches] of [
    [0, 1],
    [1, 2],
    [0, 1],
  ]) {
    from.value = a.subarray(shift, shift + n);
    a.fill(-1);
    await q.executeGraph(step).wait();
    t.deepEqual([step.launches, [...b]], [launches, [...from.value]]);
  }
});

test('an index that a dynamic number, a load or a loop gives may be any', async (t) => {
  const shift = sycl.dynamicParameter(0);
  const order = ints(...sequence(n, (i) => n - 1 - i));
  await check(t, 2, (a, b) => [scale(a, b), q.parallelFor(n, (i) => void (b[i] = a[i + shift.value]))]);
  await check(t, 2, (a, b) => [scale(a, b), q.parallelFor(n, (i) => void (b[i] = a[order[i]]))]);
  await check(t, 2, (a, b) => [
    scale(a, b),
    q.parallelFor(n, (i) => void (b[i] = a.reduce((x, y) => x + y))),
  ]);
  await check(t, 2, (a, b) => [scale(a, b), q.parallelFor(n, (i) => void (b[i] = a[i % 7]))]);
  await check(t, 1, (a, b, c) => [scale(a, b), q.parallelFor(n, (i) => void (a[i] += c[order[i]]))]);
});

test('accesses under a condition, and by atomics, count', async (t) => {
  await check(t, 2, (a, b) => [scale(a, b), q.parallelFor(n, (i) => void (i > 0 && (b[i] = a[i - 1])))]);
  await check(t, 2, (a, b) => {
    const counts = new Int32Array(a.buffer);
    q.parallelFor(n, (i) => void sycl.atomicRef(counts, (i + 1) % n).fetchAdd(1));
    scale(b, a);
  });
});

test('rows of a grid and interleaved elements belong to one work-item', async (t) => {
  const flat = (to, from, width) =>
    q.parallelFor([6, 8], ([r, c]) => void (to[r * width + c] = from[r * width + c] * 3));
  t.regex(await check(t, 1, (a, b, c) => [q.fill(a, 2), flat(c, a, 8), flat(b, c, 8)], [2]), /in registers/);
  await check(t, 2, (a, b, c) => [
    flat(c, a, 8),
    q.parallelFor([6, 8], ([r, k]) => void (b[r * 8 + k] = c[k * 6 + r])),
  ]);
  const pairs = (a, b, c) => {
    q.parallelFor(n / 2, (i) => void ([c[2 * i], c[2 * i + 1]] = [a[i], -b[i]]));
    q.parallelFor(n / 2, (i) => void (a[i] = c[2 * i] / c[2 * i + 1]));
  };
  t.regex(await check(t, 1, pairs, [2]), /in registers/);
});

test("a struct's fields stay in registers", async (t) => {
  const points = sycl.mallocDevice(sycl.struct({ x: 'float', tag: 'int' }), n, q);
  const a = floats(n);
  const step = await finalized(
    () => {
      q.parallelFor(n, (i) => void (points[i] = { x: a[i] / 2, tag: i & 1 }));
      q.parallelFor(n, (i) => void (a[i] = points[i].x + points[i].tag));
    },
    { temporaries: [points] },
  );
  await q.executeGraph(step).wait();
  t.deepEqual([step.launches, a[4], a[5]], [1, 2, 3.5]);
  t.regex(step.toDot(), /in registers: points/);
});

test('fills join their neighbours, unless a store would give other bits', async (t) => {
  t.notRegex(await check(t, 1, (a, b, c) => [q.fill(a, -0), add(a, b), q.memset(c, 1)]), /not fused/);
  t.regex(await check(t, 1, (a, b, c) => [q.memset(c, 255), add(a, b)]), /bit for bit/);
  t.regex(await check(t, 1, (a, b) => [q.fill(a.subarray(1), 1), add(a, b)]), /covers another range/);
});

test('a kernel with reductions ends a fused kernel', async (t) => {
  const sum = (to, from) => {
    const total = sycl.reduction(to, 'plus');
    q.parallelFor(n, (i) => total.combine(from[i] * 0.7));
  };
  t.regex(await check(t, 1, (a, b, c) => [scale(c, a), sum(b, c)], [2]), /in registers/);
  await check(t, 1, (a, b) => [scale(b, a), sum(b, b)]);
  t.regex(await check(t, 2, (a, b, c) => [sum(b, a), scale(c, b)]), /reductions must come last/);
});

test('single tasks, and ranges of one, are fused whatever they touch', async (t) => {
  await check(t, 1, (a) => sequence(3, (k) => q.singleTask(() => void (a[k] = a[k + 1] + a[0]))));
  await check(t, 1, (a) => sequence(3, (k) => q.parallelFor(1, () => void (a[k] = a[k + 1] + a[0]))));
});

test('a fused kernel is bounded in its members and its arguments', async (t) => {
  t.regex(await check(t, 4, (a) => sequence(200, () => scale(a, a, 1.01))), /at most 64 members/);
  const others = sequence(120, (k) => floats(n, () => k));
  const many = (a) =>
    sequence(20, (k) => {
      const [u, v, w, x, y, z] = others.slice(6 * k);
      q.parallelFor(n, (i) => void (a[i] += u[i] + v[i] + w[i] + x[i] + y[i] + z[i]));
    });
  t.regex(await check(t, 2, many), /at most 96 arguments/);
});

test('the drawing says why other neighbours stay apart', async (t) => {
  const { idle } = await kernelsOf('kernel void idle() {}');
  const a = floats(n);
  const graph = recorded(() => {
    for (const other of [
      () => scale(a, a, 2, n - 1),
      () => q.parallelFor(n, idle, []),
      () => q.parallelFor(new sycl.NdRange(n, 4), (item) => void a[item.globalLinearId]++),
      () => q.parallelFor(n, (i) => void (a[i] = Math.random())),
      () => q.parallelFor(n, (i) => console.log(a[i])),
    ]) {
      scale(a, a);
      other();
    }
  });
  const dot = (await graph.finalize()).toDot();
  for (const reason of [
    'ranges differ',
    "'idle' is no TypeScript kernel",
    'ND-range',
    'random numbers',
    'prints',
  ])
    t.regex(dot, new RegExp(`not fused: .*${reason}`));
});

test('a fused kernel outlasts the wider translation that replaces it', async (t) => {
  const [a, b] = [ints(1, 1), ints(1, 1, 1)];
  const twice = (x, by) =>
    sequence(2, () => q.parallelFor(x.length, { x, by }, (i, { x, by }) => void (x[i] -= by)));
  const first = recorded(() => twice(a, 1));
  const both = recorded(() => [twice(a, 1), twice(b, -1)]);
  (await first.finalize()).dispose();
  await q.executeGraph(await both.finalize()).wait();
  t.deepEqual([a[0], b[0]], [-1, 3]);
});

test('kernels that compare their arrays get the answers that they got by themselves', async (t) => {
  const mark = (to, x, y) =>
    q.parallelFor(n, { to, x, y }, (i, { to, x, y }) => void (to[i] += x === y ? 1 : 2));
  await check(t, 1, (a, b) => [mark(a, b, b), mark(a, b, b.subarray()), mark(a, b, b)]);
});

test('a CPU runs a long chain over a large range in parts, but keeps one long kernel with its neighbours', async (t) => {
  const x = floats(4096);
  const turn = () => q.parallelFor(x.length, (i) => void (x[i] = Math.sin(x[i])));
  const long = () =>
    q.parallelFor(x.length, (i) => {
      const twice = (y) => Math.cos(Math.cos(y));
      x[i] = twice(twice(twice(twice(twice(x[i])))));
    });
  t.is((await finalized(() => sequence(12, turn))).launches, prefersContiguousChunks ? 2 : 1);
  t.is((await finalized(() => [turn(), long(), turn()])).launches, 1);
});

test('a temporary that has one value for all of a row rounds as it does in memory', async (t) => {
  const axpy = (a, b) => q.parallelFor(n, (i) => void (a[i] += b[i] * 0.1));
  t.regex(await check(t, 1, (a, b) => [q.fill(b, 3), axpy(a, b)], [1]), /in registers/);
  const byRows = (a, b, c) => {
    q.parallelFor([3, 16], ([r, k]) => void (b[r * 16 + k] = c[r]));
    q.parallelFor([3, 16], ([r, k]) => void (a[r * 16 + k] = Math.exp(b[r * 16 + k]) + a[r * 16 + k] * 0.1));
  };
  await check(t, 1, byRows, [1]);
  const inOneColumn = (a, b, c) => {
    q.parallelFor([n, 1], ([r, k]) => void (b[r] = c[r + k]));
    q.parallelFor([n, 1], ([r, k]) => void (a[r + k] += b[r] * 0.1));
  };
  await check(t, 1, inOneColumn, [1]);
});

test('the drawing says what keeps a fill or an empty command apart', async (t) => {
  const level = sycl.dynamicParameter(2);
  t.regex(await check(t, 1, (a, b) => [q.fill(b, level), add(a, b)]), /the fill has a dynamic parameter/);
  t.regex(await check(t, 1, (a, b) => [add(a, b), q.submit(() => {})]), /the empty command is no/);
  t.regex(await check(t, 1, (a, b) => [q.fill(b, 2), add(a, b)], [1]), /in registers: fillTarget/);
});

test("a loop over a work-item's own elements is fused, and one that goes further is not", async (t) => {
  const items = n / 3 - 1;
  const step = (to, from) =>
    q.parallelFor(items, (i) => {
      for (let k = 0; k < 3; k++) to[3 * i + k] += from[3 * i + k] * 0.1;
    });
  await check(t, 1, (a, b, c) => [step(b, a), step(c, b)]);
  const repeated = (a, b, c) =>
    q.parallelFor(items, (i) => {
      for (let round = 0; round < 2; round++)
        for (let k = 0; k < 3; k++) b[3 * i + k] += c[3 * i + k] = round ? c[3 * i + k] + 1 : a[3 * i + k];
    });
  await check(t, 1, (a, b, c) => [repeated(a, b, c), step(a, b)], [2]);
  for (const further of [
    (i, { b, c }) => {
      for (let k = 0; k <= 3; k++) c[i] += b[3 * i + k];
    },
    (i, { b, c }) => {
      let k = 0;
      while (k < 3) k++;
      c[i] = b[3 * i + k];
    },
    (i, { b, c }) => {
      for (let k = 0; k < 3;) c[i] += b[3 * i + ++k];
    },
    (i, { b, c }) => {
      for (let k = 0; k < 3; k++) c[i] += b[3 * i + 3 - k];
    },
  ])
    await check(t, 2, (a, b, c) => [step(b, a), q.parallelFor(items, { b, c }, further)]);
});

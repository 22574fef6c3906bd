// Kernels that use the variables around them.
import { setImmediate } from 'node:timers/promises';

import test from 'ava';
import * as sycl from 'sycl-node';
import { copyIf, reduce } from 'sycl-node/algorithms';

import { valueOf } from '../support/child.js';
import { device, gate, queue, refusal, sequence, shared } from '../support/device.js';
import { functionFrom } from '../support/run-kernel.js';
import * as counter from './fixtures/counter.js';

/** What a function gives in a kernel for each index. */
async function valuesOf(f, count = 4) {
  const out = new Float32Array(count);
  await queue.parallelFor(count, (i) => void (out[i] = f(i))).wait();
  return [...out];
}

const sameInKernel = async (t, f) => t.deepEqual(await valuesOf(f), sequence(4, f));

test('a kernel needs no capture list, and takes events after it', async (t) => {
  const [x, y, a] = [Float32Array.of(1, 2, 3), new Float32Array(3), 2];
  const first = queue.parallelFor(3, (i) => void (y[i] += a * x[i]));
  const second = queue.singleTask(() => void (y[0] += y[2]), first);
  await queue.submit((h) => h.parallelFor(3, (i) => void y[i]++, second)).wait();
  t.deepEqual([...y], [9, 5, 7]);
  t.regex(
    sycl.kernelSource(queue, undefined, () => void (y[0] = a)),
    /kernel void/,
  );
});

test('accessors, local memory and reductions can be closed over', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.from(sequence(8)), [2, 4]);
  const sum = new Int32Array(1);
  await queue
    .submit((h) => {
      const [m, tile] = [buffer.getAccess(h, 'read'), new sycl.LocalAccessor(Int32Array, 4, h)];
      const results = { total: sycl.reduction(sum, 'plus') };
      h.parallelFor(new sycl.NdRange([2, 4], [1, 4]), ({ globalId: [r, c], group }) => {
        tile[c] = m[r][c];
        sycl.groupBarrier(group);
        results.total.combine(c * tile[3 - c]);
      });
    })
    .wait();
  t.is(sum[0], 32);
});

test('each name has the value that it had at the submit', async (t) => {
  const { open, opened } = gate();
  const held = queue.hostTask(() => opened);
  const [out, weights, list, settings] = [new Int32Array(3), Int32Array.of(0), [0], { nested: { v: 0 } }];
  let step = 0;
  const events = sequence(3, (k) => {
    step = weights[0] = list[0] = settings.nested.v = k + 1;
    counter.advance();
    return queue.singleTask(() => {
      out[k] = step + 10 * weights[0] + 100 * list[k - k] + 1000 * settings.nested.v + 10000 * counter.read();
    }, held);
  });
  step = weights[0] = list[0] = settings.nested.v = 9;
  counter.advance();
  open();
  await sycl.Event.wait(events);
  t.deepEqual([...out], [11111, 22222, 33333]);
});

test('a small array still shows what earlier commands write to it', async (t) => {
  const inOrder = new sycl.Queue(device, { inOrder: true });
  const [x, out] = [new Int32Array(1), new Int32Array(3)];
  const read = (k) => inOrder.singleTask(() => void (out[k] = x[0]));
  inOrder.hostTask(async () => void (x[0] = await setImmediate(1)));
  read(0);
  inOrder.singleTask(() => void (x[0] = 2));
  read(1);
  await inOrder.wait();
  inOrder.copy(shared(Int32Array, [3]), x);
  await read(2).wait();
  t.deepEqual([...out], [1, 2, 3]);
});

test('ordinary arrays may overlap, be large, be empty, and be written by two kernels at once', async (t) => {
  const whole = Int32Array.from(sequence(6000));
  const [bytes, odd, empty] = [new Uint8Array(whole.buffer, 5, 8), whole.subarray(1), new Float32Array(0)];
  await queue
    .singleTask(() => {
      odd[0] = 256 * 7;
      whole[0] = bytes[0] + whole[1] + empty.length;
    })
    .wait();
  t.deepEqual([...whole.subarray(0, 3)], [7 + 256 * 7, 256 * 7, 2]);
  await sycl.Event.wait(
    [0, 1].map((half) => queue.parallelFor(3000, (i) => void (whole[2 * i + half] = half))),
  );
  t.deepEqual(
    [...whole],
    sequence(6000, (i) => i % 2),
  );
});

test('a new number is no new build, and a new string or shape is', (t) => {
  const out = new Float32Array(1);
  const sourceFor = (options) =>
    sycl.kernelSource(
      queue,
      1,
      (i) => void (out[i] = options.mode === 'add' ? options.by + (options.list[i]?.v ?? 0) : 0),
    );
  const first = sourceFor({ mode: 'add', by: 0.5, list: [{ v: 0.5 }] });
  t.is(sourceFor({ mode: 'add', by: 1.25, list: [{ v: 7.5 }, { v: 2 }] }), first);
  t.not(sourceFor({ mode: 'none' }), first);
  t.not(sourceFor({ mode: 'add', by: 0.5, list: [{ w: 1 }] }), first);
});

test('a branch that the values at the submit rule out may hold anything', async (t) => {
  const out = new Float32Array(1);
  const kernelFor = (sigma, isLogging) => (i) => {
    if (!(sigma > 0) || out.length > 1) throw new RangeError('sigma');
    if (isLogging) console.table(out);
    out[i] = sigma;
  };
  t.is(
    sycl.kernelSource(queue, 1, kernelFor(0.5, false)),
    sycl.kernelSource(queue, 1, kernelFor(2.5, false)),
  );
  await queue.parallelFor(1, kernelFor(1.5, false)).wait();
  t.is(out[0], 1.5);
  t.throws(() => queue.parallelFor(1, kernelFor(-0.5, false)), refusal('build', /cannot throw/));
  t.throws(() => queue.parallelFor(1, kernelFor(0.5, true)), refusal('build', /table/));
});

test('functions with one text keep their own variables', async (t) => {
  const adder = (by) => (x) => x + by;
  const [one, ten, all] = [adder(1), adder(10), [adder(100), adder(200), Math.abs, (x) => -x]];
  await sameInKernel(t, (i) => one(i) * ten(i) + all[i](i));
  for (const own of [false, true]) {
    const make = functionFrom(`(${own ? 'isNaN' : ''}) => (i) => isNaN(i) + 1`);
    await sameInKernel(
      t,
      make(() => true),
    );
  }
});

test('tables of numbers, arrays, objects, strings and classes', async (t) => {
  class Disc {
    #radius;
    constructor(radius) {
      this.#radius = radius;
    }
    area() {
      return 3 * this.#radius ** 2;
    }
  }
  const square = {
    side: 3,
    area() {
      return this.side ** 2;
    },
  };
  const shapes = [new Disc(1), square, new Disc(2.5), null];
  const rows = [
    { kind: 'a', cells: [1, 2] },
    { kind: 'b', cells: [] },
    { kind: 'a', cells: Float32Array.of(0.5) },
    { cells: [true, 4] },
  ];
  const none = [];
  await sameInKernel(t, (i) => shapes[i]?.area() ?? -1);
  await sameInKernel(
    t,
    (i) => (shapes[i] === square) + 2 * (shapes[i] instanceof Disc) + 4 * shapes.indexOf(shapes[i]),
  );
  await sameInKernel(t, (i) => rows[i].cells.reduce((a, b) => a + b, rows[i].kind === 'a' ? 10 : 0));
  await sameInKernel(t, (i) => none.reduce((sum, each) => sum + each.v, i));
});

test('a list of arrays can be written through, as a pair for ping-pong is', async (t) => {
  const pair = [Int32Array.from(sequence(32)), shared(Int32Array, sequence(32))];
  const inOrder = new sycl.Queue(device, { inOrder: true });
  for (let step = 0; step < 3; step++)
    inOrder.parallelFor(32, (i) => void (pair[1 - (step % 2)][i] = pair[step % 2][31 - i] + 1));
  await inOrder.wait();
  t.deepEqual(
    [...pair[1]],
    sequence(32, (i) => 34 - i),
  );
});

test('more outside numbers than a kernel has arguments', async (t) => {
  const many = Object.fromEntries(sequence(200, (k) => [`n${k}`, k % 2 ? k : k / 4]));
  await sameInKernel(t, (i) => Object.values(many).reduce((a, b) => a + b, i));
});

test("an algorithm's operator and predicate may close over variables", async (t) => {
  const limits = { least: 3, modulus: 7 };
  const x = shared(Int32Array, sequence(10));
  t.is(await reduce(queue, x, (a, b) => (a + b) % limits.modulus), 45 % 7);
  const kept = shared(Int32Array, sequence(10));
  t.is(await copyIf(queue, x, kept, (v) => v >= limits.least), 7);
  await t.throwsAsync(
    copyIf(queue, x, kept, () => Math.random() < 0.5),
    refusal('build', /more than once/),
  );
});

test('only what the code reaches is read, of a graph that is cyclic and huge', async (t) => {
  const graph = {
    v: 2,
    huge: new Array(2 ** 24),
    get trap() {
      throw new Error('read');
    },
  };
  graph.next = { v: 3, next: graph };
  await sameInKernel(t, (i) => {
    let node = graph;
    for (let k = 0; k < i; k++) node = node.next;
    return typeof i === 'string' ? graph.trap : node.v;
  });
  await t.throwsAsync(
    valuesOf((i) => graph.huge[i]),
    refusal('build', /'graph.huge\[\]' is a table of 16777216 elements, and the limit is 1048576/),
  );
});

test('an endless chain of objects is refused quickly', async (t) => {
  const endless = () => ({
    v: 1,
    get next() {
      return endless();
    },
  });
  const start = endless();
  const walk = (i) => {
    let node = start;
    for (let k = 0; k < i; k++) node = node.next;
    return node.v;
  };
  await t.throwsAsync(valuesOf(walk), refusal('build', /table|index/));
});

test('a getter or a proxy that throws is the cause of the error', async (t) => {
  const cause = new RangeError('not yet');
  const fail = () => {
    throw cause;
  };
  for (const source of [
    {
      get v() {
        return fail();
      },
    },
    new Proxy({}, { get: fail }),
  ]) {
    const error = await t.throwsAsync(
      valuesOf(() => source.v),
      refusal('build', /'source.v' cannot be read.*not yet/),
    );
    t.is(error.cause, cause);
  }
});

test('a promise that was not awaited is named as one', async (t) => {
  const x = Promise.resolve([1]);
  await t.throwsAsync(
    valuesOf((i) => x[i]),
    refusal('build', /'x' is a promise/),
  );
});

test('outside strings and names stay text', async (t) => {
  const key = '*/ } #error "x"\n';
  const settings = { [key]: 4, mode: key, list: [{ [key]: 1 }] };
  await sameInKernel(t, (i) => (settings.mode === key ? settings[key] + (settings.list[i]?.[key] ?? 0) : 0));
});

test('a write to an outside variable, object or table is refused', (t) => {
  let total = 0;
  const [state, list] = [{ inner: { count: 0 } }, [1, 2]];
  const refused = (kernel, message) =>
    t.throws(() => queue.parallelFor(2, kernel), refusal('build', message));
  refused((i) => (total += i), /'total'.*reduction.*atomicRef/);
  refused(() => state.inner.count++, /'state.inner', an object outside/);
  refused((i) => (list[i] = 0), /'list', which is a table/);
  refused((i) => list.push(i), /'list', which is a table/);
  t.deepEqual([total, state, list], [0, { inner: { count: 0 } }, [1, 2]]);
});

test("a module's scratch array is refused, and a store by one work-item is not", async (t) => {
  const [scratch, out] = [new Float32Array(2), new Float32Array(4)];
  function blend(x) {
    for (let k = 0; k < 2; k++) scratch[k] = x * k;
    return scratch[0] + scratch[1];
  }
  const race = refusal('build', /'scratch' in helper 'blend', which is a race/);
  t.throws(() => queue.parallelFor(4, (i) => void (out[i] = blend(i))), race);
  t.throws(
    () => queue.parallelFor([2, 2], ([r, c]) => void (r + c > 0 && (out[2 * r + c] = blend(c)))),
    race,
  );
  t.throws(() => queue.parallelFor(new sycl.NdRange(4, 2), (item) => void blend(item.localLinearId)), race);
  await queue.parallelFor(1, (i) => void (out[i] = blend(3))).wait();
  await queue
    .parallelFor(4, (i) => {
      if (i === 2) out[1] += 5;
      if (i > 0) scratch[0] = 7;
    })
    .wait();
  await queue
    .parallelFor(new sycl.NdRange(4, 2), (item) => {
      if (item.globalLinearId !== 0) return;
      out[2] += 1;
    })
    .wait();
  t.deepEqual([...out, scratch[0]], [3, 5, 1, 0, 7]);
});

test('a submit keeps nothing alive', async (t) => {
  const submit = async () => {
    const x = new Int32Array(4);
    await queue.parallelFor(4, (i) => void (x[i] = i)).wait();
    return new WeakRef(x);
  };
  const reference = await submit();
  for (let round = 0; round < 5; round++) globalThis.gc(await setImmediate());
  t.is(reference.deref(), undefined);
});

test('with no inspector, a capture list works, and an outside name shows the list to write', async (t) => {
  const program = async (sycl) => {
    const { getBuiltinModule } = process;
    process.getBuiltinModule = (name) => (name === 'node:inspector' ? undefined : getBuiltinModule(name));
    const [queue, y, settings] = [new sycl.Queue(), new Float32Array(2), { a: 2 }];
    await queue
      .parallelFor(2, { y, settings }, (i, { y, settings }) => (y[i] = isNaN(i) ? 0 : settings.a))
      .wait();
    try {
      queue.parallelFor(2, (i) => (y[i] += Math.abs(settings.a)));
    } catch ({ code, message }) {
      return { y: [...y], code, message };
    }
  };
  const { y, code, message } = await valueOf(t, program);
  t.deepEqual([y, code], [[2, 2], 'build']);
  t.true(message.includes('parallelFor(range, { y, settings }, (i, { y, settings }) => …)'), message);
});

test('the inspector alone gives the same variables, as it must where V8 exports less', async (t) => {
  const program = async (sycl) => {
    // Under Electron the addon leaves V8's own functions alone.
    process.versions.electron = 'pretended';
    const [y, settings] = [new Float32Array(2), { a: 2 }];
    const scaled = (v) => v * settings.a;
    await new sycl.Queue().parallelFor(2, (i) => (y[i] = scaled(i + 1))).wait();
    return [...y];
  };
  t.deepEqual(await valueOf(t, program), [2, 4]);
});

test('a small Float64Array can be read on any device, and written where there are doubles', async (t) => {
  const weights = Float64Array.of(0.5, 1.5, 2, 8);
  await sameInKernel(t, (i) => weights[i] * weights.length);
  const write = () => queue.parallelFor(4, (i) => void (weights[i] = i));
  if (device.has('fp64')) await write().wait();
  else t.throws(write, refusal('kernel_not_supported', /fp64/));
  t.is(weights[3], device.has('fp64') ? 3 : 8);
});

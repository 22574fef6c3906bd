// The methods of arrays in kernels, against plain JavaScript.
import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, kernelsOf, queue, sequence } from '../support/device.js';
import {
  checkAgainstJavaScript,
  checkOnPairs,
  isWithin,
  runAsJavaScript,
  runKernel,
  testOnDriver,
} from '../support/run-kernel.js';

const data = Int32Array.of(4, -1, 7, 7, 0, 3, 9, 2);
const primes = [2, 3, 5, 7];
const digitsOf = (array) => array.reduce((all, each) => (all * 7 + each) % 10007, array.length);

test('methods that read', (t) =>
  checkOnPairs(t, [
    (a, b) => digitsOf(data.subarray(a, b)),
    (a, b) => digitsOf(data.subarray(a).subarray(1, b)),
    (a) => data.at(a) + (primes.at(a) ?? 50),
    (a, b) => data.indexOf(a + 4, b) + 10 * data.lastIndexOf(7, b) + 100 * primes.includes(a),
    (a, b) => data.some((x) => x === a) + 2 * primes.every((x, k) => x > b - k),
    (a) => (data.find((x) => x > a + 5) ?? 0) + 10 * primes.findIndex((x) => x > a),
    (a) => [a, NaN].includes(NaN) + 2 * [a, NaN].indexOf(NaN),
    (a, b) => [a, b, 4].reduceRight((all, x) => all * 2 - x),
    (a, b) => Math.max(...data.subarray(a & 3, 5), b),
    (a) => {
      let sum = 0;
      for (const [k, x] of primes.entries()) sum += k * x * a;
      data.forEach((x, k, all) => (sum += x * all[7 - k]));
      return sum;
    },
  ]));

test('methods that make arrays', (t) =>
  checkOnPairs(t, [
    (a) => digitsOf(data.slice(a, a + 3).map((x) => x / 2)),
    (a) => digitsOf(data.filter((x) => x > a)),
    (a, b) => digitsOf(primes.map((x) => x * a).filter((x) => x > b)),
    (a, b) => digitsOf([a].concat([b, 1], 2, primes.slice(-2))),
    (a, b) => digitsOf([[a], [], b, [1, 2]].flat().flatMap((x) => (x > 1 ? [x, x] : []))),
    (a) => digitsOf(Array.from({ length: 3 }, (_, k) => k * a)),
    (a) => digitsOf(Uint8Array.from(primes, (x) => x * a * 40)),
    (a) => digitsOf(new Array(3).fill(a)) + digitsOf(new Int8Array([a, 200])),
    (a) => digitsOf([...Array(3).keys()].map((k) => k + a)),
    (a, b) => digitsOf([a, b, 1].toSorted((x, y) => x - y)) + digitsOf(data.toReversed()),
  ]));

test('methods that change arrays', (t) =>
  checkOnPairs(t, [
    (a, b) => digitsOf(Int16Array.of(3, a, b, -1).sort()),
    (a) => Float32Array.of(NaN, a, 1.5).sort()[1],
    (a, b) =>
      digitsOf(
        [a, b, 2, 1]
          .map((key, id) => ({ key, id }))
          .sort((p, q) => p.key - q.key)
          .map(({ id }) => id),
      ),
    (a, b) => digitsOf([a, b, 2].reverse().fill(9, b)),
    (a, b) => {
      const copy = data.slice();
      copy.set(copy.subarray(a & 3, 5), b & 3);
      copy.set([a, b]);
      return digitsOf(copy);
    },
    (a, b) => {
      const kept = [];
      for (let k = 0; k < 5; k++) if ((a + k) % 3) kept.push(k * b);
      return (kept.pop() ?? 0) + digitsOf(kept);
    },
    (a) => {
      const stack = [a];
      let visits = 0;
      while (stack.length > 0) {
        const n = stack.pop();
        visits++;
        if (n > 1 && stack.length < 8) stack.push(n - 1, n - 2);
      }
      return visits;
    },
    (a, b) => {
      let [previous, current] = [new Int32Array(4), new Int32Array(4)];
      for (let round = 0; round < a; round++) {
        for (let k = 0; k < 4; k++) current[k] = previous[3 - k] + k * b;
        [previous, current] = [current, previous];
      }
      return digitsOf(previous);
    },
    (a, b) => {
      let state = Int32Array.of(1, b);
      for (let round = 0; round < a; round++) state = Int32Array.of(state[1], state[0] + state[1]);
      return state[1];
    },
  ]));

test('a local array may be as long as a captured number, and follows its value', async (t) => {
  for (const size of [3, 5, 3]) {
    await checkAgainstJavaScript(t, 4, { out: new Int32Array(4), size }, (i, { out, size }) => {
      out[i] =
        digitsOf(new Int32Array(size + 1).fill(i)) + digitsOf(Array.from({ length: size }, (_, k) => k));
    });
  }
});

test('set copies between two overlapping arrays as if through a third', async (t) => {
  const whole = Int32Array.from(sequence(8));
  const [low, high] = [whole.subarray(0, 6), whole.subarray(2)];
  await queue.singleTask(() => high.set(low)).wait();
  t.deepEqual([...whole], [0, 1, 0, 1, 2, 3, 4, 5]);
});

test('the geometric functions give what they give on the host', async (t) => {
  const { math } = sycl;
  const points = Float32Array.from(sequence(12, (k) => (k < 3 ? 0 : Math.sin(k))));
  const measure = (i) => {
    const [p, up] = [points.subarray(3 * i, 3 * i + 3), [0, 1, i]];
    return [
      math.dot(p, up),
      math.length([i, 2]),
      math.distance(p, up),
      ...math.cross(p, up),
      ...math.normalize(p),
    ];
  };
  const out = new Float32Array(36);
  await queue.parallelFor(4, (i) => out.set(measure(i), 9 * i)).wait();
  t.true(
    sequence(4, measure)
      .flat()
      .every((wanted, k) => isWithin(1e-6)(out[k], wanted)),
    `${out}`,
  );
  t.deepEqual([math.dot([1, 2], [3, 4]), math.length([3, 4]), math.distance([1, 1], [4, 5])], [11, 5, 5]);
  t.deepEqual(
    [math.cross([1, 0, 0], [0, 1, 0]), math.normalize([0, 2])],
    [
      [0, 0, 1],
      [0, 1],
    ],
  );
});

test("a work-item's whole index indexes an array of as many dimensions", async (t) => {
  const buffer = new sycl.Buffer(Int32Array.from(sequence(12)), [2, 2, 3]);
  queue.submit((h) => {
    const cube = buffer.getAccess(h);
    h.parallelFor([2, 2, 3], (index) => void (cube[index] += 100 * index[2]));
  });
  t.deepEqual(
    await contents(buffer),
    sequence(12, (k) => k + 100 * (k % 3)),
  );
});

test('a vector type has lanes by index and by name', async (t) => {
  const Float3 = sycl.vec('float', 3);
  const points = Float3.array([[1, 2, 3], { x: 4, y: 5, z: 6 }]);
  const crossed = sycl.mallocShared(Float3, 2, queue);
  const up = Float3.value([0, 0, 2]);
  await queue
    .parallelFor(2, (i) => {
      crossed[i] = sycl.math.cross(points[i], up);
      crossed[i].z = points[i].x + points[i][2] + up.z;
      points[i] = { x: i, y: crossed[i].y, z: 0 };
    })
    .wait();
  t.is(Float3.byteSize, 16);
  t.deepEqual(
    [...crossed, ...points],
    [
      [4, -2, 6],
      [10, -8, 12],
      [0, -2, 0],
      [1, -8, 0],
    ],
  );
  t.is(crossed.get(1).y, -8);
  t.throws(() => sycl.vec('float', 5), { code: 'invalid' });
});

testOnDriver("a vector type is OpenCL C's own to a compiled kernel", async (t) => {
  const Float4 = sycl.vec('float', 4);
  const { shift } = await kernelsOf(
    'kernel void shift(global float4* v, float4 by) { v[get_global_id(0)] += by.wzyx; }',
  );
  const points = sycl.mallocShared(Float4, 2, queue);
  await queue
    .parallelFor(2, shift, [points, Float4.value([1, 2, 3, 4])], queue.fill(points, [10, 20, 30, 40]))
    .wait();
  t.deepEqual(points.get(1), [14, 23, 32, 41]);
  t.throws(
    () => queue.parallelFor(2, shift, [sycl.mallocShared(sycl.vec('int', 4), 2, queue), [1, 2, 3, 4]]),
    { code: 'kernel_argument' },
  );
});

test("a window around a work-item's own index can be pushed, whatever its captured radius", async (t) => {
  for (const radius of [1, 2]) {
    await checkAgainstJavaScript(t, 8, { out: new Int32Array(8), radius }, (i, { out, radius }) => {
      const [offsets, window] = [[], []];
      for (let d = -radius; d <= radius; d++) offsets.push(d * i);
      for (let k = i - radius; k <= i + radius; k++) window.push(data[k] ?? 0);
      out[i] = digitsOf(offsets) + window.sort((a, b) => a - b)[radius];
    });
  }
});

test('a store past the end makes an array longer, under checkBounds too', async (t) => {
  const kernel = (i, { out }) => {
    const counts = [0];
    for (let k = 0; k < 8; k++) counts[data[k] & 31] = (counts[data[k] & 31] || 0) + 1;
    let row = [0, 1, 2];
    for (let round = 0; round < i; round++) {
      const next = [round];
      for (let k = 1; k < 3; k++) next[k] = row[k] + next[k - 1];
      row = next;
    }
    out[i] = 100 * counts.length + 10 * (counts[i + 4] ?? 9) + row[2];
  };
  const captures = { out: new Int32Array(4) };
  for (const on of [queue, new sycl.Queue(queue.device, { checkBounds: true })])
    t.deepEqual(await runKernel(4, captures, kernel, on), runAsJavaScript(4, captures, kernel));
});

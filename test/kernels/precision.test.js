// Where single precision must not swallow digits, and `exactNumbers`.
import test from 'ava';
import * as sycl from 'sycl-node';
import { histogram, inclusiveScan, reduce } from 'sycl-node/algorithms';
import fc from 'fast-check';

import { contents, device, isSimulated, queue, refusal, shared } from '../support/device.js';
import {
  checkCases,
  hasDoubles,
  runAsJavaScript,
  runKernel,
  testWithDoubles,
} from '../support/run-kernel.js';

const singles = Float32Array.of(0.5, 0.75, 250, -3.5, 4095.25);

test('a rounded single is a whole number, and exact from there on', (t) =>
  checkCases(t, { inputs: [singles, Int32Array.of(1, 2, 3, 5, 7)], storeIn: [Int32Array] }, [
    (x, i) => Math.floor(x * 32) * 8192 + i,
    (x, i) => Math.ceil(x * 32) * 8191 - i,
    (x, i) => Math.round(x * 32) * 8193 + i,
    (x, i) => (Math.trunc(x * 32) * 100003 + i) % 1009,
    (x) => Math.floor(x * 4) * Math.ceil(x * 16) + 1,
    (x, i) => {
      let sum = 2 ** 24;
      for (let k = 0; k < i; k++) sum += Math.floor(x) + 1;
      return sum;
    },
  ]));

test('a rounded single may be too large for any integer', (t) =>
  checkCases(
    t,
    { inputs: [Float32Array.of(2 ** 70, -(2 ** 100), Infinity, NaN, 5.5)], storeIn: [Float32Array] },
    [
      (x) => Math.floor(x) * 2 + 1,
      (x) => Math.floor(x) % 7,
      (x) => Math.floor(x) - Math.trunc(x),
      (x) => (Math.floor(x) + 1 > 100 ? 1 : 2),
      (x) => (Math.ceil(x) * 4) / 8,
    ],
  ));

testWithDoubles('a whole number beyond 32 bits makes the operation a double’s', (t) =>
  checkCases(
    t,
    { inputs: [singles, Int32Array.of(1, 2, 3, 5, 7)], extra: 1766312802001, storeIn: [Float64Array] },
    [
      (x) => 1766312802000 + x,
      (x) => x - 2 ** 40,
      (x, i, now) => now + x,
      (x, i, now) => now + i + x,
      (x, i, now) => -now * x,
      (x, i, now) => Math.max(now, x),
      (x, i, now) => Math.abs(now) + x,
      (x, i, now) => (now > i ? now + x : 0),
      (x, i, now) => (i > 2 ? now : x),
      (x, i, now) => now / 1000 + x,
      (x, i, now) => {
        let time = now;
        for (let k = 0; k < i; k++) time += x;
        return time;
      },
    ],
  ),
);

testWithDoubles('a capture that grows past 32 bits gets a kernel of its own', async (t) => {
  const add = (i, { x, out, a }) => (out[i] = a + x[i]);
  for (const a of [0.5, 1766312802001, 3]) {
    const { out } = await runKernel(1, { x: Float32Array.of(250), out: new Float64Array(1), a }, add);
    t.is(out[0], a + 250);
  }
});

test('constant bigints are exact', (t) =>
  checkCases(t, { inputs: [BigInt64Array.of(1n, 77n, 2n ** 62n)], storeIn: [BigUint64Array] }, [
    (x) => ((x * 6364136223846793005n + 1n) % (1n << 64n)) >> 33n,
    (x) => ((x * 6364136223846793005n) % 2n ** 64n) / 1000n,
    (x) => ((x * 6364136223846793005n) % 0x10000000000000000n) % 1000n,
    (x) => x + (1n << 70n) / (1n << 60n),
    (x) => x + (10n ** 30n % 1000000007n),
    (x) => x + (((1n << 128n) - 1n) >> 100n),
    (x) => x & ((1n << 64n) - 1n),
    (x) => x % (1n << 80n),
    (x) => x / (1n << 64n),
    (x) => (x < 1n << 64n ? 1n : 2n),
    (x) => x + BigInt.asUintN(8, (1n << 64n) + 5n),
    (x) => x + BigInt(Number(1n << 64n) / 2 ** 60),
  ]));

test('two views of the same bytes see each other’s writes', async (t) => {
  const ints = new sycl.Buffer(Int32Array, 4);
  const [floats, shorts] = [ints.reinterpret(Float32Array), ints.reinterpret(Uint16Array)];
  const out = new sycl.Buffer(Int32Array, 2);
  const pun = ({ a, f, s, out, k }) => {
    a[k] = 5;
    f[k] = 1;
    out[0] = a[k];
    s[2 * k] = 7;
    out[1] = a[k];
  };
  const capturesOf = (h, f, s) => ({
    a: ints.getAccess(h),
    f: f.getAccess(h),
    s: s.getAccess(h),
    out: out.getAccess(h),
    k: 1,
  });
  await queue.submit((h) => h.singleTask(capturesOf(h, floats, shorts), pun)).wait();
  t.deepEqual(await contents(out), [0x3f800000, 0x3f800007]);
  const apart = [new sycl.Buffer(Float32Array, 4), new sycl.Buffer(Uint16Array, 8)];
  queue.submit((h) => t.notRegex(sycl.kernelSource(h, undefined, capturesOf(h, ...apart), pun), /may_alias/));
});

test('long sums of singles do not drift', async (t) => {
  // Rusticl 22 cuts long loops short, and a simulator is slow. 1e5 additions in a row already miss the bound.
  const length = isSimulated ? 100_000 : 2 ** 23;
  const [x, out] = [
    sycl.mallocShared(Float32Array, length, queue).fill(0.1),
    sycl.mallocShared(Float32Array, length, queue),
  ];
  const add = (a, b) => a + b;
  const sums = { named: await reduce(queue, x), 'by a function': await reduce(queue, x, add) };
  for (const operator of ['plus', add]) {
    await inclusiveScan(queue, x, out, operator).wait();
    sums[`scan by ${operator}`] = out.at(-1);
    const sum = sycl.reduction(out, operator, { identity: 0, initializeToIdentity: true });
    await queue.parallelFor(length, { x, sum }, (i, { x, sum }) => sum.combine(x[i])).wait();
    sums[`reduction by ${operator}`] = out[0];
    if (isSimulated) continue;
    await queue
      .parallelFor(new sycl.NdRange(length, 16), { x, sum }, (item, { x, sum }) =>
        sum.combine(x[item.getGlobalId(0)]),
      )
      .wait();
    sums[`reduction in groups by ${operator}`] = out[0];
  }
  const exact = length * Math.fround(0.1);
  t.deepEqual(
    Object.entries(sums).filter(([, sum]) => !(Math.abs(sum / exact - 1) < 1e-5)),
    [],
  );
});

for (const [Type, bits, low] of [
  [BigInt64Array, 64n, -(2n ** 63n)],
  [BigUint64Array, 64n, 0n],
  [Int32Array, 32n, -(2n ** 31n)],
]) {
  test(`a histogram puts each of a ${Type.name}'s values at a bin's start in that bin`, async (t) => {
    const high = low + 2n ** bits - 1n;
    const bound = fc.oneof(fc.bigInt(low - 5n, high + 5n), fc.constantFrom(low, high + 1n, 4n * high));
    const agrees = async ([a, b], count) => {
      const [min, max, bins] = [a < b ? a : b, a < b ? b : a, BigInt(count)];
      const starts = Array.from({ length: count + 1 }, (_, k) => min + (BigInt(k) * (max - min)) / bins);
      const values = [low, high, ...starts.flatMap((x) => [x - 1n, x, x + 1n])].filter(
        (x) => x >= low && x <= high,
      );
      const expected = new Array(count).fill(0);
      for (const x of values) if (x >= min && x < max) expected[Number(((x - min) * bins) / (max - min))]++;
      const [input, out] = [
        shared(Type, Type === Int32Array ? values.map(Number) : values),
        shared(Uint32Array, expected).fill(9),
      ];
      await histogram(queue, input, out, { min, max }).wait();
      t.deepEqual([...out], expected);
    };
    const bounds = fc.uniqueArray(bound, { minLength: 2, maxLength: 2 });
    await fc.assert(fc.asyncProperty(bounds, fc.integer({ min: 1, max: 40 }), agrees), {
      seed: 2,
      numRuns: isSimulated ? 4 : 20,
    });
  });
}

testWithDoubles('with exactNumbers, a kernel computes as JavaScript does', async (t) => {
  const exact = new sycl.Queue(device, { exactNumbers: true });
  const kernel = (i, { x, n, out }) => {
    const third = Math.fround(x[i] / 3);
    let sum = 0.1;
    for (let k = 0; k < x.length; k++) sum += x[k] * x[i];
    const results = [
      x[i] * 0.1 + 1e-9,
      third * third,
      sum,
      1 / (n[i] * 0),
      1 / -n[i],
      1 / (n[i] % 7),
      n[i] * n[i] * 3 + 1 - n[i] * n[i] * 3,
    ];
    for (let k = 0; k < results.length; k++) out[7 * i + k] = results[k];
  };
  const captures = {
    x: Float32Array.of(0.3, 1e30, 7, -2.1),
    n: Int32Array.of(0, -7, 1e9 + 1, 3),
    out: new Float64Array(28),
  };
  const expected = [...runAsJavaScript(4, captures, kernel).out];
  t.deepEqual([...(await runKernel(4, captures, kernel, exact)).out], expected);
  if (device.backend !== 'host') t.notDeepEqual([...(await runKernel(4, captures, kernel)).out], expected);
});

test('exactNumbers needs doubles', (t) => {
  const make = () => new sycl.Queue(device, { exactNumbers: true });
  if (hasDoubles) t.notThrows(make);
  else t.throws(make, refusal('feature_not_supported', /no doubles/));
});

// sycl-node/algorithms beside plain JavaScript, PyOpenCL, Boost.Compute, CLBlast and OpenBLAS.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';

import * as sycl from 'sycl-node';
import { copyIf, gemm, histogram, inclusiveScan, reduce, sort } from 'sycl-node/algorithms';

import { Peer, compile, here, milliseconds, race, report, seconds } from './harness.js';

const only = process.env.ALGORITHMS?.split(',');
const queue = new sycl.Queue();
const n = 2 ** 24;

// OpenBLAS takes a processor that is newer than itself for a very old one, and its idle threads would spin.
const hasAvx512 = process.platform === 'linux' && /\bavx512vl\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
for (const name of ['OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE']) delete process.env[name];
Object.assign(process.env, {
  OPENBLAS_THREAD_TIMEOUT: '20',
  ...(hasAvx512 && { OPENBLAS_CORETYPE: 'SkylakeX' }),
});
const native = new Peer(compile('algorithm-peers.cc', '-w', '-lclblast', '-lopenblas'));
const python = new Peer('/usr/bin/python3', here('algorithm-peers.py'));

function noise(length) {
  const values = sycl.mallocShared(Uint32Array, length, queue);
  for (let i = 0, state = 1; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    values[i] = state ^= state << 5;
  }
  return values;
}

/** In a short call the JavaScript counts too. This lets V8 compile it, as it does in a long run. */
async function warmUp(smallCall) {
  for (let i = 0; i < 5000; i++) await smallCall();
}

const timed = (work) => () => seconds(work);
const isEqual = (a, b) =>
  Buffer.from(a.buffer, 0, a.byteLength).equals(Buffer.from(b.buffer, 0, b.byteLength));

/** One row for each peer, with its target if it has one. */
function compare(work, times, peers, show = milliseconds) {
  for (const [peer, atLeast] of Object.entries(peers)) {
    report(work, show(times.ours), `${peer} ${show(times[peer])}`, times[peer] / times.ours, { atLeast });
  }
}

const plain = {
  sum(values) {
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += values[i];
    return sum;
  },
  scan(values, sums) {
    for (let i = 0, sum = 0; i < values.length; i++) sums[i] = sum = (sum + values[i]) | 0;
  },
  histogram(values, bins, min, max) {
    bins.fill(0);
    for (let i = 0; i < values.length; i++) {
      if (values[i] >= min && values[i] < max)
        bins[Math.floor(((values[i] - min) * bins.length) / (max - min))]++;
    }
  },
  copyIf(values, kept) {
    let count = 0;
    for (let i = 0; i < values.length; i++) if (values[i] & 1) kept[count++] = values[i];
    return count;
  },
};

const benchmarks = {
  async sum() {
    const values = sycl.mallocShared(Float32Array, n, queue).fill(0.25);
    await warmUp(() => reduce(queue, values.subarray(0, 100)));
    const stream = (shape) => () => native.time(`stream${shape}`, n);
    const shapes = ['1x1', '1x8', '2x4', '4x1', '4x4'];
    const tried = await race(Object.fromEntries(shapes.map((shape) => [shape, stream(shape)])), 21);
    const best = shapes.reduce((a, b) => (tried[a] <= tried[b] ? a : b));
    const ours = timed(async () => assert.equal(await reduce(queue, values), n / 4));
    // Part of an array stays in the cache, which takes a few passes to let go of the other contender's.
    const fifthOf = (run) => async () => {
      for (let pass = 0; pass < 4; pass++) await run();
      return run();
    };
    const fast = await race({ ours: fifthOf(ours), 'best C': fifthOf(stream(best)) }, 101);
    const slow = await race(
      {
        'plain JS': timed(() => plain.sum(values)),
        'Boost.Compute': () => native.time('sum', n),
        PyOpenCL: () => python.time('sum', n),
        ours,
      },
      11,
    );
    compare('Sum of 2^24 floats', fast, { 'best C': 0.85 }, (time) => `${(time * 1e3).toFixed(2)} ms`);
    compare('Sum of 2^24 floats', slow, { 'plain JS': 5, 'Boost.Compute': 1, PyOpenCL: 1 });
  },

  async scan() {
    const [values, sums, expected] = [noise(n), noise(n), new Uint32Array(n)];
    await warmUp(() => inclusiveScan(queue, values.subarray(0, 2 ** 15), sums.subarray(0, 2 ** 15)).wait());
    const times = await race(
      {
        ours: timed(() => inclusiveScan(queue, values, sums).wait()),
        'plain JS': timed(() => plain.scan(values, expected)),
        'Boost.Compute': () => native.time('scan', n),
      },
      31,
    );
    assert.ok(isEqual(sums, expected));
    const { PyOpenCL } = await race({ PyOpenCL: () => python.time('scan', n) }, 3);
    compare(
      'Scan of 2^24 uints',
      { ...times, PyOpenCL },
      { 'Boost.Compute': 1.2, 'plain JS': 3.5, PyOpenCL: 1 },
    );
  },

  async sort() {
    const [values, keys, expected] = [noise(n), noise(n), new Uint32Array(n)];
    const times = await race(
      {
        ours: () => (keys.set(values), seconds(() => sort(queue, keys).wait())),
        'TypedArray.sort': () => (expected.set(values), seconds(() => expected.sort())),
        'Boost.Compute': () => native.time('sort', n),
      },
      3,
    );
    assert.ok(isEqual(keys, expected));
    compare('Sort of 2^24 uints', times, { 'TypedArray.sort': 12, 'Boost.Compute': 6 });
  },

  async histogram() {
    const values = sycl.mallocShared(Float32Array, n, queue);
    noise(n).forEach((word, i) => (values[i] = word / 2 ** 22));
    const [bins, expected] = [sycl.mallocShared(Uint32Array, 256, queue), new Uint32Array(256)];
    const times = await race(
      {
        ours: timed(() => histogram(queue, values, bins, { min: 10, max: 1010 }).wait()),
        'plain JS': timed(() => plain.histogram(values, expected, 10, 1010)),
      },
      15,
    );
    assert.ok(isEqual(bins, expected));
    compare('Histogram of 2^24 floats', times, { 'plain JS': 2 });
  },

  async copyIf() {
    const [values, kept, expected] = [noise(n), sycl.mallocShared(Uint32Array, n, queue), new Uint32Array(n)];
    const times = await race(
      {
        ours: timed(() => copyIf(queue, values, kept, (x) => x & 1)),
        'plain JS': timed(() => plain.copyIf(values, expected)),
      },
      11,
    );
    assert.ok(isEqual(kept, expected));
    compare('copyIf of 2^24 uints', times, { 'plain JS': 2 });
  },

  async gemm() {
    for (const [m, n, k] of [
      [1024, 1024, 1024],
      [2048, 2048, 2048],
      [1000, 1100, 900],
    ]) {
      const [a, b, c] = [m * k, k * n, m * n].map((length) => sycl.mallocShared(Float32Array, length, queue));
      for (const matrix of [a, b]) matrix.forEach((_, i) => (matrix[i] = ((i * i) % 11) - 5));
      const shape = m * 1e8 + n * 1e4 + k;
      const multiply = timed(() => gemm(queue, { m, n, k, a, b, c }).wait());
      const times = await race(
        {
          ours: async () => (await setTimeout(5), await multiply(), multiply()),
          OpenBLAS: () => native.time('openblas', shape),
        },
        15,
      );
      const { CLBlast } = await race({ CLBlast: () => native.time('clblast', shape) }, 1);
      for (let at = 0; at < c.length; at += 4099) {
        const terms = a.subarray(Math.floor(at / n) * k).subarray(0, k);
        assert.ok(c[at] === terms.reduce((sum, term, i) => sum + term * b[i * n + (at % n)], 0));
      }
      compare(
        `SGEMM ${m} × ${n} × ${k}`,
        { ...times, CLBlast },
        { OpenBLAS: 0.7, CLBlast: 8 },
        (time) => `${((2e-9 * m * n * k) / time).toFixed(0)} GFLOP/s`,
      );
    }
  },

  /** A small array stays in the cache, so each size is measured against a kernel that only reads it. */
  async growth() {
    const costs = [];
    for (const length of [2 ** 23, 2 ** 26]) {
      const [values, out, bins] = [noise(length), noise(length), sycl.mallocShared(Uint32Array, 256, queue)];
      const floats = new Float32Array(out.buffer);
      const total = () => sycl.reduction(bins, 'bit_or');
      const works = {
        read: timed(() =>
          queue
            .parallelFor(length, { values, all: total() }, (i, { values, all }) => all.combine(values[i]))
            .wait(),
        ),
        copy: timed(() =>
          queue.parallelFor(length, { values, out }, (i, { values, out }) => (out[i] = values[i])).wait(),
        ),
        sum: () => (floats.fill(0.25), seconds(() => reduce(queue, floats))),
        scan: timed(() => inclusiveScan(queue, values, out).wait()),
        sort: () => (out.set(values), seconds(() => sort(queue, out).wait())),
        histogram: timed(() => histogram(queue, values, bins, { min: 0, max: 2 ** 32 }).wait()),
        copyIf: timed(() => copyIf(queue, values, out, (x) => x & 1)),
      };
      const times = await race(works, 7);
      costs.push(Object.fromEntries(Object.entries(times).map(([name, time]) => [name, time / length])));
      [values, out].forEach(sycl.free);
    }
    const [small, large] = costs;
    const nanoseconds = (time) => `${(time * 1e9).toFixed(2)} ns`;
    for (const name of ['sum', 'scan', 'sort', 'histogram', 'copyIf']) {
      const stream = name === 'sum' || name === 'histogram' ? 'read' : 'copy';
      const slowing = Math.max(1, large[stream] / small[stream]);
      const peer = `at 2^23 ${nanoseconds(small[name])}; memory ${slowing.toFixed(2)} × slower`;
      report(
        `Each element of ${name} at 2^26`,
        nanoseconds(large[name]),
        peer,
        large[name] / small[name] / slowing,
        { atMost: 1.5 },
      );
    }
  },
};

for (const [name, run] of Object.entries(benchmarks)) if (only?.includes(name) ?? true) await run();
for (const peer of [native, python]) peer.end();

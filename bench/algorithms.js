// sycl-node/algorithms beside plain JavaScript, PyOpenCL, Boost.Compute, CLBlast, OpenBLAS and VQSort.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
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
  // The peers' large allocations ask for huge pages, as the library's do.
  GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1',
  ...(hasAvx512 && { OPENBLAS_CORETYPE: 'SkylakeX' }),
});
const native = new Peer(
  compile('algorithm-peers.cc', '-w', '-lclblast', '-lopenblas', '-lhwy_contrib', '-lhwy', '-pthread'),
);
const python = new Peer('/usr/bin/python3', here('algorithm-peers.py'));
delete process.env.GLIBC_TUNABLES;

const zeros = (length) => sycl.mallocShared(Uint32Array, length, queue);

function noise(length) {
  const values = zeros(length);
  for (let i = 0, state = 1; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    values[i] = state ^= state << 5;
  }
  return values;
}

const timed = (work) => () => seconds(work);
const isEqual = (a, b) =>
  Buffer.from(a.buffer, 0, a.byteLength).equals(Buffer.from(b.buffer, 0, b.byteLength));

/** One row for each peer, with its target if it has one. */
function compare(work, times, peers, { show = milliseconds, unpublished = ['PyOpenCL'] } = {}) {
  for (const [peer, atLeast] of Object.entries(peers)) {
    const table = unpublished.includes(peer) ? undefined : 'algorithms';
    report(work, show(times.ours), `${peer} ${show(times[peer])}`, times[peer] / times.ours, {
      atLeast,
      table,
    });
  }
}

const plain = {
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
  /** Each time is that of the tenth call in a row. JavaScript gets a new process for it, since V8 warms up. */
  async sum() {
    const stream = (shape) => () => native.time(`stream${shape}`, n);
    const shapes = ['1x1', '1x8', '2x4', '4x1', '4x4'];
    const tried = await race(Object.fromEntries(shapes.map((shape) => [shape, stream(shape)])), 21);
    const best = shapes.reduce((a, b) => (tried[a] <= tried[b] ? a : b));
    const tenthOf = (run) => async () => {
      for (let call = 0; call < 9; call++) await run();
      return run();
    };
    const inNewProcess = (contender) => () =>
      Number(execFileSync(process.execPath, [here('tenth-sum.js'), contender, `${n}`]));
    const times = await race(
      {
        ours: inNewProcess('reduce'),
        'plain JS': inNewProcess('plain'),
        'best C': tenthOf(stream(best)),
        'Boost.Compute': tenthOf(() => native.time('sum', n)),
        PyOpenCL: tenthOf(() => python.time('sum', n)),
      },
      11,
    );
    const targets = { 'best C': 0.85, 'plain JS': 5, 'Boost.Compute': 1, PyOpenCL: 1 };
    compare('Sum of 2^24 floats, the tenth call', times, targets, {
      show: (time) => `${(time * 1e3).toFixed(2)} ms`,
    });
  },

  async scan() {
    const [values, sums, expected] = [noise(n), noise(n), zeros(n)];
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
      { 'Boost.Compute': 1.5, 'plain JS': 3.5, PyOpenCL: 1 },
    );
  },

  async sort() {
    const [values, keys, expected] = [noise(n), noise(n), zeros(n)];
    const times = await race(
      {
        ours: () => (keys.set(values), seconds(() => sort(queue, keys).wait())),
        'TypedArray.sort': () => (expected.set(values), seconds(() => expected.sort())),
        'Boost.Compute': () => native.time('sort', n),
        'VQSort, one thread': () => native.time('vqsort', n),
        'VQSort, all cores': () => native.time('vqsort-parallel', n),
      },
      5,
    );
    assert.ok(isEqual(keys, expected));
    compare('Sort of 2^24 uints', times, {
      'TypedArray.sort': 12,
      'Boost.Compute': 6,
      'VQSort, one thread': undefined,
      'VQSort, all cores': undefined,
    });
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
    const [values, kept, expected] = [noise(n), zeros(n), zeros(n)];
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
          'CLBlast, untuned': () => native.time('clblast', shape),
        },
        15,
      );
      for (let at = 0; at < c.length; at += 4099) {
        const terms = a.subarray(Math.floor(at / n) * k).subarray(0, k);
        assert.ok(c[at] === terms.reduce((sum, term, i) => sum + term * b[i * n + (at % n)], 0));
      }
      compare(
        `SGEMM ${m} × ${n} × ${k}`,
        times,
        { OpenBLAS: 0.7, 'CLBlast, untuned': 8 },
        {
          show: (time) => `${((2e-9 * m * n * k) / time).toFixed(0)} GFLOP/s`,
          unpublished: m === 1024 ? [] : ['CLBlast, untuned'],
        },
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

// Command graphs beside the same launches in C, beside eager and hand-fused kernels, and beside numexpr.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';

import * as sycl from 'sycl-node';

import {
  Peer,
  benchKernels,
  compile,
  here,
  microseconds,
  milliseconds,
  race,
  report,
  seconds,
} from './harness.js';

const q = new sycl.Queue({ inOrder: true });
const table = 'graphs';

function recorded(submits) {
  const graph = new sycl.CommandGraph(q);
  graph.record(submits);
  return graph;
}

const repeat = (count, submit) => () => {
  for (let i = 0; i < count; i++) submit(i);
};

const counter = sycl.mallocShared(Int32Array, 1, q);
const bumpInTypeScript = () =>
  q.parallelFor(1, { counter, by: 1 }, (i, { counter, by }) => void (counter[i] += by));

async function chains() {
  const count = 1000;
  const { bump } = await benchKernels(q);
  const replay = async (submit) => {
    const step = await recorded(repeat(count, submit)).finalize();
    return async () => {
      counter[0] = 0;
      const time = await seconds(() => q.executeGraph(step).waitSync());
      assert.equal(counter[0], count);
      return time;
    };
  };
  const c = new Peer(compile('peer.c'));
  const contenders = {
    typeScript: await replay(bumpInTypeScript),
    compiled: await replay(() => q.parallelFor(1, bump, [counter, 1])),
    // A replay sets each argument once, so C does too.
    c: () => c.time('chain-set-once', count),
  };
  const states = {
    'back to back': (run) => async () => (await run(), run()),
    'after a pause': (run) => async () => (await setTimeout(50), run()),
  };
  const inStates = Object.entries(states).flatMap(([state, inState]) =>
    Object.entries(contenders).map(([name, run]) => [`${name} ${state}`, inState(run)]),
  );
  const times = await race(Object.fromEntries(inStates), 31);
  c.end();

  const each = (time) => microseconds(time / count);
  const timesOf = (name) => Object.keys(states).map((state) => times[`${name} ${state}`]);
  const [ours, quickest] = [Math.max(...timesOf('typeScript')), Math.min(...timesOf('c'))];
  report(
    'A chain of TypeScript kernels, in its slower state',
    each(ours),
    `C in its quicker ${each(quickest)}`,
    ours / quickest,
    {
      atMost: 0.3,
      table,
    },
  );
  for (const state of Object.keys(states)) {
    const [replayed, inC] = [times[`compiled ${state}`], times[`c ${state}`]];
    report(`A chain of OpenCL C kernels, ${state}`, each(replayed), `C ${each(inC)}`, replayed / inC, {
      atMost: 1,
      table,
    });
  }
}

async function elementWise() {
  const n = 2 ** 24;
  const [x, y, out, scaled, sum, square] = Array.from({ length: 6 }, () =>
    sycl.mallocShared(Float32Array, n, q),
  );
  for (let i = 0; i < n; i++) [x[i], y[i]] = [i % 1000, (i % 1000) + 1];
  const a = 0.5;
  const four = () => {
    q.parallelFor(n, (i) => void (scaled[i] = a * x[i]));
    q.parallelFor(n, (i) => void (sum[i] = scaled[i] + y[i]));
    q.parallelFor(n, (i) => void (square[i] = sum[i] * sum[i]));
    q.parallelFor(n, (i) => void (out[i] = square[i] - x[i]));
  };
  const byHand = () =>
    q.parallelFor(n, (i) => {
      const total = a * x[i] + y[i];
      out[i] = total * total - x[i];
    });
  const step = await recorded(four).finalize({ temporaries: [scaled, sum, square] });
  const timed = (submit) => async () => {
    out[2] = out[n - 1] = NaN;
    const time = await seconds(() => (repeat(4, submit)(), q.waitSync()));
    for (const i of [2, n - 1]) assert.equal(out[i], (a * x[i] + y[i]) ** 2 - x[i]);
    return time / 4;
  };
  // NumPy asks for huge pages by itself, and numexpr uses every core.
  const python = new Peer('/usr/bin/python3', here('graph-peer.py'));
  const times = await race(
    {
      fused: timed(() => q.executeGraph(step)),
      eager: timed(four),
      'fused by hand': timed(byHand),
      numexpr: () => python.time('chain', n),
    },
    21,
  );
  python.end();
  for (const [peer, atLeast] of Object.entries({ eager: 3, 'fused by hand': 0.9, numexpr: 1 })) {
    const theirs = `${peer} ${milliseconds(times[peer])}`;
    const work = 'Four element-wise kernels with temporaries, 2^24 floats';
    report(work, milliseconds(times.fused), theirs, times[peer] / times.fused, {
      atLeast,
      unit: '× as fast',
      table,
    });
  }
}

async function finalizing() {
  const timed = (count) => {
    const graph = recorded(repeat(count, bumpInTypeScript));
    return async () => {
      let step;
      const time = await seconds(() => (step = graph.finalizeSync()));
      counter[0] = 0;
      await q.executeGraph(step).wait();
      assert.equal(counter[0], count);
      step.dispose();
      return time;
    };
  };
  const { small, large } = await race({ small: timed(1000), large: timed(10_000) }, 11);
  report(
    '`finalize` of 10,000 nodes, builds aside',
    milliseconds(large),
    `1,000 nodes ${milliseconds(small)}`,
    large / small,
    {
      atMost: 12,
      table,
    },
  );
}

await chains();
await elementWise();
await finalizing();

// Tiny kernels, where all the time is overhead.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';

import * as sycl from 'sycl-node';

import { benchKernels, microseconds, race, report, seconds, withPeers } from './harness.js';

const inOrder = new sycl.Queue({ inOrder: true });
const outOfOrder = new sycl.Queue();
const { bump } = await benchKernels(inOrder);

async function onUsm(count, work) {
  const counter = sycl.mallocShared(Int32Array, 1, inOrder);
  const time = await seconds(() => work(counter));
  assert.equal(counter[0], count);
  sycl.free(counter);
  return time;
}

function chain(count) {
  return onUsm(count, (counter) => {
    for (let i = 0; i < count; i++) inOrder.parallelFor(1, bump, [counter, 1]);
    return inOrder.wait();
  });
}

function latency(count) {
  return onUsm(count, async (counter) => {
    for (let i = 0; i < count; i++) await inOrder.parallelFor(1, bump, [counter, 1]).wait();
  });
}

async function accessorChain(count) {
  const counter = new Int32Array(1);
  const buffer = new sycl.Buffer(counter);
  const time = await seconds(() => {
    for (let i = 0; i < count; i++)
      outOfOrder.submit((h) => h.parallelFor(1, bump, [buffer.getAccess(h), 1]));
    return outOfOrder.wait();
  });
  await buffer.dispose();
  assert.equal(counter[0], count);
  return time;
}

// How long PoCL takes for a chain depends on what its threads did just before, so every contender is put in each state.
const states = {
  'back to back': (run) => async () => (await run(), run()),
  'after a pause': (run) => async () => (await setTimeout(150), run()),
};

await withPeers(async (peers) => {
  const compare = async (work, ours, name, count, targets, inState = (run) => run) => {
    const contenders = { ours: inState(() => ours(count)) };
    for (const peer of Object.keys(targets)) contenders[peer] = inState(() => peers[peer].time(name, count));
    const times = await race(contenders, 21);
    for (const [peer, atMost] of Object.entries(targets)) {
      const theirs = `${peer === 'c' ? 'C' : 'PyOpenCL'} ${microseconds(times[peer] / count)}`;
      report(work, microseconds(times.ours / count), theirs, times.ours / times[peer], {
        atMost,
        table: 'submitting',
      });
    }
  };
  for (const [state, inState] of Object.entries(states)) {
    await compare(
      `A chain of kernels on USM, ${state}`,
      chain,
      'chain',
      20_000,
      { c: 1.15, python: 1 },
      inState,
    );
    await compare(`A chain by accessors, ${state}`, accessorChain, 'events', 20_000, { c: 1.3 }, inState);
  }
  await compare('Submit and await one kernel', latency, 'latency', 3000, { c: 1.2 });
});

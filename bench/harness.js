// Peers, interleaved timing and reporting.
import { execFileSync, spawn } from 'node:child_process';
import { appendFileSync, mkdirSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

import * as sycl from 'sycl-node';

import { formatRow } from './rows.js';

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export function compile(source, ...flags) {
  mkdirSync(here('../build/bench'), { recursive: true });
  const output = here(`../build/bench/${source.replace(/\.\w+$/, '')}`);
  execFileSync(source.endsWith('.cc') ? 'c++' : 'cc', [
    '-O2',
    '-o',
    output,
    here(source),
    '-Wl,--no-as-needed',
    '-lOpenCL',
    ...flags,
  ]);
  return output;
}

/** The kernels as SPIR-V, by the library's own command. */
export function benchSpirv() {
  mkdirSync(here('../build/bench'), { recursive: true });
  const file = here('../build/bench/kernels.spv');
  execFileSync(process.execPath, [here('../dist/cli.js'), 'compile', here('kernels.cl'), '-o', file]);
  return file;
}

export async function benchKernels(queue, file = here('kernels.cl')) {
  const bundle = await sycl.KernelBundle.fromFile(queue.context, file).build();
  return { bump: bundle.getKernel('bump'), triad: bundle.getKernel('triad') };
}

/** Another process, which runs a benchmark when asked and sleeps otherwise. */
export class Peer {
  #child;
  #answers;

  constructor(command, ...args) {
    this.#child = spawn(command, [...args, here('kernels.cl')], { stdio: ['pipe', 'pipe', 'inherit'] });
    this.#answers = createInterface({ input: this.#child.stdout })[Symbol.asyncIterator]();
  }

  async time(name, count) {
    this.#child.stdin.write(`${name} ${count}\n`);
    const { value } = await this.#answers.next();
    if (value === undefined) throw new Error(`A peer ended during ${name}.`);
    return Number(value);
  }

  end() {
    this.#child.stdin.end();
  }
}

/** Gives `work` the C and the Python peer, and ends them afterwards. */
export async function withPeers(work) {
  const peers = { c: new Peer(compile('peer.c')), python: new Peer('/usr/bin/python3', here('peer.py')) };
  try {
    return await work(peers);
  } finally {
    for (const peer of Object.values(peers)) peer.end();
  }
}

/** Runs a kernel in plain JavaScript. Each has a loop of its own, so that V8 inlines it there. */
export function plainLoop({ range, kernel }) {
  const loop =
    typeof range === 'number'
      ? `for (let i = 0; i < ${range}; i++) kernel(i, captures);`
      : `for (let r = 0; r < ${range[0]}; r++) for (let c = 0; c < ${range[1]}; c++) kernel([r, c], captures);`;
  return new Function('kernel', `return (captures) => { ${loop} }`)(kernel);
}

export function plainSum(array) {
  let sum = 0;
  for (let i = 0; i < array.length; i++) sum += array[i];
  return sum;
}

/** A queue whose TypeScript kernels keep their scalar form. A context reads the setting once, at its first kernel. */
export function scalarQueue() {
  const queue = new sycl.Queue({ context: new sycl.Context(sycl.Device.select()), inOrder: true });
  const setting = process.env.SYCL_NODE_VECTORIZE ?? '';
  process.env.SYCL_NODE_VECTORIZE = '0';
  sycl.kernelSource(queue, 1, {}, () => {});
  process.env.SYCL_NODE_VECTORIZE = setting;
  return queue;
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Each contender's median. They take turns after a warm-up, in an order that changes so that none always follows another. */
export async function race(contenders, rounds) {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] }));
  for (let round = -2; round < rounds; round++) {
    for (const { run, times } of entries) {
      const time = await run();
      if (round >= 0) times.push(time);
    }
    entries.push(...entries.splice(round % entries.length, 1));
    if (round % 2 === 0) entries.reverse();
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
}

export const microseconds = (time) => `${(time * 1e6).toFixed(2)} µs`;
export const milliseconds = (time) => `${(time * 1e3).toFixed(1)} ms`;

/**
 * Prints a row, and records it for main.js. With `atMost` or `atLeast` it has a target, and a miss fails the run. With `table` it is
 * published in that table of the manual; any other row is published only if it misses.
 */
export function report(work, ours, peer, figure, { atMost, atLeast, unit = '×', table }) {
  const row = { work, ours, peer, figure, unit, atMost, atLeast, table };
  if (process.env.BENCH_ROWS) appendFileSync(process.env.BENCH_ROWS, `${JSON.stringify(row)}\n`);
  console.log(formatRow(row));
}

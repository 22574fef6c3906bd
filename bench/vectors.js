// TypeScript kernels as vector code, beside ISPC and beside their own scalar form. Arguments pick kernels by name.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';

import koffi from 'koffi';
import * as sycl from 'sycl-node';

import { compile, here, milliseconds, plainLoop, race, report, scalarQueue, seconds } from './harness.js';
import { arraysOn, vectorCases } from './vector-cases.js';

const [queue, scalar] = [new sycl.Queue({ inOrder: true }), scalarQueue()];

function loadTwins() {
  const lanes = queue.device.getInfo('native_vector_width_float');
  const target = lanes >= 16 ? 'avx512skx-x16' : 'host';
  mkdirSync(here('../build/bench'), { recursive: true });
  const object = here('../build/bench/vector-twins.o');
  const flags = ['-O3', '--pic', '--wno-perf', `--target=${target}`];
  execFileSync(here('../scripts/ispc'), [...flags, here('vector-twins.ispc'), '-o', object], {
    stdio: 'inherit',
  });
  return koffi.load(compile('ispc-runner.c', object, '-shared', '-fPIC', '-fopenmp', '-lm'));
}

const library = loadTwins();
const runTwin = library.func(
  'void run(void* twin, int count, int step, void** arrays, const double* numbers)',
);

/** ISPC works on the same arrays as we do, so it has the same huge pages. */
function twinOf(name, { range, captures }) {
  const values = Object.values(captures);
  const arrays = values.filter(ArrayBuffer.isView);
  const numbers = Float64Array.from(values.filter((value) => typeof value === 'number'));
  const [count, step] = typeof range === 'number' ? [range, 16] : [range[0], 1];
  const twin = library.symbol(name, 'void*');
  return () => runTwin(twin, count, step, arrays, numbers);
}

function assertClose(contender, actual, expected, strays = 0) {
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const tolerance =
    actual instanceof Float32Array ? 1e-3 * scale : actual instanceof Float64Array ? 1e-8 * scale : 0;
  const outliers = actual.filter((value, i) => !(Math.abs(value - expected[i]) <= tolerance)).length;
  assert.ok(scale > 0 && outliers <= strays * actual.length, `${contender}: ${outliers} elements differ`);
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(vectorCases);
const ratios = { ispc: [], scalar: [] };
for (const name of names) {
  const work = vectorCases[name](arraysOn(queue));
  const { title, range, captures, output, kernel, strays } = work;
  const copies = vectorCases[name](arraysOn(scalar)).captures;
  const runs = {
    ours: () => queue.parallelFor(range, captures, kernel).waitSync(),
    scalar: () => scalar.parallelFor(range, copies, kernel).waitSync(),
    ispc: twinOf(name, work),
  };
  const plain = await seconds(() => plainLoop(work)(captures));
  const expected = captures[output].slice();
  for (const [contender, run] of Object.entries(runs)) {
    const result = (contender === 'scalar' ? copies : captures)[output].fill(0);
    run();
    assertClose(`${title}, ${contender}`, result, expected, strays);
  }
  const timed = Object.entries(runs).map(([contender, run]) => [contender, () => seconds(run)]);
  const times = await race(Object.fromEntries(timed), 21);
  for (const peer of ['ispc', 'scalar']) ratios[peer].push(times[peer] / times.ours);
  const peers = `ISPC ${milliseconds(times.ispc)}; scalar ${milliseconds(times.scalar)}; plain JS ${milliseconds(plain)}`;
  report(title, milliseconds(times.ours), peers, times.ispc / times.ours, { atLeast: 0.4 });
}

const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
const summary = (work, peer, figure, atLeast) =>
  report(work, '', peer, figure, { atLeast, table: 'vectors' });
summary(`The geometric mean of ${names.length} kernels`, 'ISPC', geometricMean(ratios.ispc), 0.8);
summary('The slowest of them', 'ISPC', Math.min(...ratios.ispc), 0.4);
summary('The geometric mean', 'their scalar forms', geometricMean(ratios.scalar));
summary('The least gain', 'its scalar form', Math.min(...ratios.scalar), 0.95);

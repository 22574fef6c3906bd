// What a build costs: of OpenCL C, and of a TypeScript kernel as vector code.
// Both caches are in a new folder, and ours is on as usual.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import * as sycl from 'sycl-node';

import { reportColdBuilds } from './cold-build.js';
import { median, milliseconds, report, scalarQueue, seconds } from './harness.js';
import { casesOn } from './lambda-cases.js';
import { arraysOn, vectorCases } from './vector-cases.js';

const caches = mkdtempSync(join(tmpdir(), 'sycl-node-bench-'));
process.on('exit', () => rmSync(caches, { recursive: true }));
process.env.POCL_CACHE_DIR = join(caches, 'pocl');
process.env.SYCL_NODE_CACHE_DIR = join(caches, 'ours');

reportColdBuilds(caches);

const queues = { ours: new sycl.Queue({ inOrder: true }), scalar: scalarQueue() };

let builds = 0;

/** The time from the submit to the first result, less that of a later run. A new text and name make a new program. */
async function coldBuild(queue, { range, captures, more, kernel }) {
  const text = `${kernel}`.replace(/^kernel\(/, 'function (').replace(/\}$/, `/* ${++builds} */}`);
  const renamed = new Function(`return ${text}`)();
  Object.defineProperty(renamed, 'name', { value: `kernel${builds}` });
  const run = () =>
    queue.submit((h) => h.parallelFor(range, { ...captures, ...more?.(h), sycl }, renamed)).wait();
  return (await seconds(run)) - (await seconds(run));
}

const makers = [
  ...Object.values(vectorCases).map((make) => (queue) => make(arraysOn(queue))),
  (queue) => ({ title: 'Tiled matrix multiply', ...casesOn(queue)['Tiled matrix multiply']() }),
];
const results = [];
for (const make of makers) {
  const works = { ours: make(queues.ours), scalar: make(queues.scalar) };
  const times = { ours: [], scalar: [] };
  for (let round = 0; round < 3; round++)
    for (const form in times) times[form].push(await coldBuild(queues[form], works[form]));
  results.push({ title: works.ours.title, ours: median(times.ours), scalar: median(times.scalar) });
}
results.sort((a, b) => a.ours / a.scalar - b.ours / b.scalar);
const shown = {
  [`the median of ${results.length} kernels`]: results[results.length >> 1],
  'the worst': results.at(-1),
};
for (const [which, { title, ours, scalar }] of Object.entries(shown)) {
  const work = `A cold build to the first result, ${which === 'the worst' ? `the worst (${title})` : which}`;
  report(work, milliseconds(ours), `its scalar form ${milliseconds(scalar)}`, ours / scalar, {
    atMost: 2,
    table: which === 'the worst' ? undefined : 'starting',
  });
}

/** PoCL keeps each form of a kernel that it builds as a shared object. */
const driverBuilds = () =>
  readdirSync(process.env.POCL_CACHE_DIR, { recursive: true }).filter((name) => name.endsWith('.so')).length;

const x = arraysOn(queues.ours)(Float32Array, 2 ** 22);
const launch = (size) => queues.ours.parallelFor(size, { x }, (i, { x }) => void (x[i] += 1)).wait();
await launch(1000);
const before = driverBuilds();
const times = [];
for (const size of [1, 7, 16, 100, 4096, 65_537, 100_003, 2 ** 22])
  times.push(await seconds(() => launch(size)));
report(
  'Builds for eight new range sizes',
  `${milliseconds(median(times))} a launch`,
  'none',
  driverBuilds() - before,
  {
    atMost: 0,
    unit: 'builds',
  },
);

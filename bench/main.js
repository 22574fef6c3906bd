// Runs the benchmarks that are named, or all of them, each in a process of its own. Prints a Markdown table.
// With --publish it runs all of them three times, and writes the medians into the manual.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';

import * as sycl from 'sycl-node';

import { compile, here } from './harness.js';
import { publish } from './publish.js';
import { header, isMissed } from './rows.js';

const environments = {
  submit: () => ({}),
  overhead: () => ({ SYCL_NODE_OPENCL_LIBRARY: compile('idle-driver.c', '-shared', '-fPIC') }),
  'level-zero': () => ({ ...environments.overhead(), ZE_TEST_IDLE: '1' }),
  closures: () => environments.overhead(),
  bandwidth: () => ({}),
  lambdas: () => ({}),
  objects: () => ({}),
  // A thread of OpenMP's that waited by spinning would take a core from the next contender.
  vectors: () => ({ OMP_WAIT_POLICY: 'passive' }),
  groups: () => ({}),
  reductions: () => ({}),
  graphs: () => ({}),
  mpi: () => ({}),
  'gpu-copies': () => ({}),
  'gpu-code': () => ({}),
  building: () => ({}),
  'structs-and-images': () => ({}),
  algorithms: () => ({}),
  scaling: () => ({}),
  startup: () => ({}),
  spirv: () => ({}),
};

const drivers = { 'level-zero': 'all', 'gpu-copies': 'like-nvidia', 'gpu-code': 'intel-opencl' };

const isPublishing = process.argv.slice(2).join() === '--publish';
const names = process.argv.length > 2 && !isPublishing ? process.argv.slice(2) : Object.keys(environments);
if (!names.every((name) => Object.hasOwn(environments, name))) {
  console.error(`The benchmarks are: ${Object.keys(environments).join(', ')}.`);
  process.exit(2);
}

const device = sycl.Device.select();
const driver = `${device.platform.name} ${device.getInfo('driver_version')}`;
const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, ${driver}`;

/** A benchmark that fails, as on a wrong result, ends the whole run. */
function runAll(number) {
  const file = here(`../build/bench/run-${number}.jsonl`);
  mkdirSync(here('../build/bench'), { recursive: true });
  writeFileSync(file, '');
  console.log(`${machine}\n\n${header}`);
  for (const name of names) {
    const env = { ...process.env, ...environments[name](), BENCH_ROWS: file };
    const wrapper = drivers[name] ? [here('../scripts/with-driver'), drivers[name]] : [];
    const [command, ...args] = [...wrapper, process.execPath, '--expose-gc', here(`${name}.js`)];
    if (spawnSync(command, args, { env, stdio: 'inherit' }).status !== 0)
      throw new Error(`The benchmark '${name}' failed.`);
  }
  return readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

const rows = isPublishing ? await publish(machine, [1, 2, 3].map(runAll)) : runAll(1);
if (rows.some(isMissed)) process.exitCode = 1;

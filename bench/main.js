// Runs the benchmarks that are named, or all of them, each in a process of its own. Prints a Markdown table.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';

import * as sycl from 'sycl-node';

import { compile, here } from './harness.js';

const environments = {
  submit: () => ({}),
  overhead: () => ({ SYCL_NODE_OPENCL_LIBRARY: compile('idle-driver.c', '-shared', '-fPIC') }),
  'level-zero': () => ({ ...environments.overhead(), ZE_TEST_IDLE: '1' }),
  bandwidth: () => ({}),
  lambdas: () => ({}),
  // A thread of OpenMP's that waited by spinning would take a core from the next contender.
  vectors: () => ({ OMP_WAIT_POLICY: 'passive' }),
  groups: () => ({}),
  building: () => ({}),
  'structs-and-images': () => ({}),
  algorithms: () => ({}),
  scaling: () => ({}),
  startup: () => ({}),
  spirv: () => ({}),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(environments);
if (!names.every((name) => Object.hasOwn(environments, name))) {
  console.error(`The benchmarks are: ${Object.keys(environments).join(', ')}.`);
  process.exit(2);
}

const device = sycl.Device.select();
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, ${device.platform.name} ${device.getInfo('driver_version')}\n`,
);
console.log('| Work | sycl-node | Peer | Result | Target |\n| --- | --- | --- | --- | --- |');
for (const name of names) {
  const env = { ...process.env, ...environments[name]() };
  const drivers = name === 'level-zero' ? [here('../scripts/with-driver'), 'all'] : [];
  const [command, ...args] = [...drivers, process.execPath, '--expose-gc', here(`${name}.js`)];
  const { status } = spawnSync(command, args, { env, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}

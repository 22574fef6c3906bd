// Runs programs as the ranks of a job. MPI=openmpi or MPI=mpich picks the launcher; with neither, a world has one rank.
import { join } from 'node:path';

import { checkout, runCommand, runNode } from './child.js';

export const family = process.env.MPI;

export function runRanks(count, args, options) {
  if (!family) return runNode(args, options);
  const env = { NO_COLOR: '1', FORCE_COLOR: undefined, ...options?.env };
  const launch = [family, `${count}`, process.execPath, ...args];
  return runCommand(join(checkout, 'scripts/with-mpi'), launch, { ...options, env });
}

/** Runs an async function's text on each rank, as `program({ sycl, world, q })`. */
export function runOnRanks(count, program, options) {
  const source = `import * as sycl from 'sycl-node';
    import * as mpi from 'sycl-node/mpi';
    const world = await mpi.init();
    await (${program})({ sycl, world, q: new sycl.Queue(world.localDeviceSelector()) });`;
  return runRanks(count, ['--input-type=module', '--eval', source], options);
}

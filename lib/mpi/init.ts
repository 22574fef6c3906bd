import { type MpiWorld, addon, isWorker } from '../backend/native/addon.js';
import { reportAtExit } from '../graph/exit-report.js';
import { traceFile } from '../graph/recorder.js';
import { internal } from '../support/checks.js';
import { SyclError, messageOf } from '../support/errors.js';
import { endJob, finalizeAtExit, greetLauncherAtFailure, reportUnmatchedAtExit } from './ending.js';
import { type Launch, chosenLibrary, findLaunch, librariesOf } from './launcher.js';
import { LoneTransport } from './lone-transport.js';
import { MpiTransport } from './mpi-transport.js';
import { Traffic } from './traffic.js';
import { World } from './world.js';

const otherLibrary = 'SYCL_NODE_MPI_LIBRARY can name the library of the MPI that the launcher belongs to.';

let isMpiStarted = false;

if (!isWorker()) greetLauncherAtFailure(() => isMpiStarted);

/** Starts the first library that opens, and gives its name. It blocks until all ranks have started. */
function startAny({ families }: Launch): string {
  const chosen = chosenLibrary();
  if (!chosen && families.length === 0) {
    throw new SyclError(
      'platform',
      'Slurm started several tasks with no way for MPI to connect them. Use srun --mpi=pmix for Open MPI, or --mpi=pmi2 for MPICH.',
    );
  }
  // MPI asks hwloc about the machine, which would start the drivers before their stacks and caches are prepared.
  process.env.HWLOC_COMPONENTS = ['-opencl', '-levelzero', process.env.HWLOC_COMPONENTS ?? []].flat().join();
  const problems: string[] = [];
  for (const library of chosen ? [chosen] : families.flatMap(librariesOf)) {
    try {
      addon().startMpi(library);
      isMpiStarted = true;
      return library;
    } catch (error) {
      problems.push(`\n  ${messageOf(error)}`);
    }
  }
  throw new SyclError(
    'platform',
    `A launcher started this process, but its MPI did not load:${problems.join('')}\n${otherLibrary}`,
  );
}

function connect(launch: Launch): MpiWorld {
  if (isWorker()) throw new SyclError('invalid', 'Only the main thread can use MPI.');
  const library = startAny(launch);
  let world: MpiWorld;
  try {
    world = addon().mpiWorld();
  } catch (cause) {
    throw new SyclError('platform', `${library} did not start: ${messageOf(cause)}.`, { cause });
  }
  if (launch.size === undefined || launch.size === world.size) return world;
  throw new SyclError(
    'platform',
    `The launcher started ${launch.size} ranks, but ${library} sees ${world.size}. ${otherLibrary}`,
  );
}

function start(): World {
  const launch = findLaunch();
  if (!launch) {
    const traffic = new Traffic(new LoneTransport());
    reportUnmatchedAtExit(traffic);
    return new World(internal, traffic);
  }
  const world = connect(launch);
  const transport = new MpiTransport(world, (error) => endJob(world.rank, error));
  const traffic = new Traffic(transport);
  if (world.size > 1) traceFile.suffix = `.rank${world.rank}`;
  // That report can change the exit code, so it comes first.
  reportAtExit();
  finalizeAtExit(transport, traffic);
  return new World(internal, traffic);
}

let started: Promise<World> | undefined;

/** Joins the ranks that the launcher started. Under plain `node` the world has one rank, and needs no MPI. */
export function init(): Promise<World> {
  return (started ??= new Promise((resolve) => resolve(start())));
}

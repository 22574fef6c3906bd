// Which launcher started this process, and so which library it must open. With any other, each rank would be alone.
import { basename, dirname, join } from 'node:path';

import { attempt, fs, isFile } from '../support/files.js';

export interface Family {
  readonly name: string;
  /** As Linux names them, the likeliest first. */
  readonly libraries: readonly string[];
  /** The programs that start its ranks. */
  readonly launchers: RegExp;
}

const openMpi: Family = {
  name: 'Open MPI',
  libraries: ['libmpi.so.40'],
  launchers: /^(orterun|orted|prterun|prted|prte)$/,
};

const mpich: Family = {
  name: 'MPICH',
  libraries: ['libmpich.so.12', 'libmpi.so.12', 'libmpi_gnu.so.12'],
  launchers: /^hydra_pmi_proxy$/,
};

export const families = [openMpi, mpich];

export interface Launch {
  /** Those that can talk to the launcher. None can if Slurm has started the ranks without an interface for MPI. */
  readonly families: readonly Family[];
  /** How many ranks it started, if it says. */
  readonly size: number | undefined;
}

const countIn = (name: string): number | undefined => Number(process.env[name]) || undefined;

/** Undefined under plain `node`. */
export function findLaunch(): Launch | undefined {
  const { env } = process;
  const slurmSize = countIn('SLURM_STEP_NUM_TASKS');
  if (env.OMPI_COMM_WORLD_SIZE) return { families: [openMpi], size: countIn('OMPI_COMM_WORLD_SIZE') };
  if (env.PMI_RANK ?? env.PMI_PORT) return { families: [mpich], size: countIn('PMI_SIZE') };
  if (env.PMIX_RANK) return { families, size: slurmSize };
  return slurmSize !== undefined && slurmSize > 1 ? { families: [], size: slurmSize } : undefined;
}

const mostAncestors = 8;

/** The folder in which the launcher is installed. Scripts may stand between it and this process. */
function prefixOf({ launchers }: Family): string | undefined {
  let pid = process.ppid;
  for (let depth = 0; depth < mostAncestors && pid > 1; depth++) {
    const program = attempt(() => fs().readlinkSync(`/proc/${pid}/exe`));
    if (program && launchers.test(basename(program))) return dirname(dirname(program));
    const status = attempt(() => fs().readFileSync(`/proc/${pid}/status`, 'utf8'));
    pid = Number(/^PPid:\s*(\d+)/m.exec(status ?? '')?.[1]);
  }
  return undefined;
}

/** What to try opening, in order: the library beside the launcher, and then the system's. */
export function librariesOf(family: Family): string[] {
  const names = family.libraries.map((name) =>
    process.platform === 'darwin' ? name.replace(/\.so\.(\d+)$/, '.$1.dylib') : name,
  );
  const prefix = prefixOf(family);
  const folders = prefix ? ['lib', 'lib64', 'lib/release'].map((folder) => join(prefix, folder)) : [];
  return [...folders.flatMap((folder) => names.map((name) => join(folder, name))).filter(isFile), ...names];
}

export const chosenLibrary = (): string | undefined => process.env.SYCL_NODE_MPI_LIBRARY || undefined;

/** The socket that MPICH's launcher gave this process. A rank's child has the variable too, but not the socket. */
export function launcherSocket(): number | undefined {
  const socket = countIn('PMI_FD');
  const linkOf = (path: string): string | undefined => attempt(() => fs().readlinkSync(`/proc/${path}`));
  const own = socket && linkOf(`self/fd/${socket}`);
  if (!own) return undefined;
  const isParentLauncher = mpich.launchers.test(basename(linkOf(`${process.ppid}/exe`) ?? ''));
  return isParentLauncher || own === linkOf(`${process.ppid}/fd/${socket}`) ? socket : undefined;
}

// What `doctor` says of MPI.
import { addon } from '../backend/native/addon.js';
import { chosenLibrary, families, findLaunch, librariesOf } from '../mpi/launcher.js';
import { attempt } from '../support/files.js';

/** The first that loads, with its own words for its version. */
function describeFirst(libraries: readonly string[]): string | undefined {
  for (const library of libraries) {
    const version = attempt(() => addon().mpiVersion(library));
    if (version !== undefined) return `${version.split(/[,\n]/)[0]?.replace(/\s+/g, ' ')} (${library})`;
  }
  return undefined;
}

export function reportMpi(): void {
  const chosen = chosenLibrary();
  const launch = findLaunch();
  const choices = chosen ? [[chosen]] : (launch?.families ?? families).map(librariesOf);
  const found = choices.flatMap((libraries) => describeFirst(libraries) ?? []);
  const absent = chosen ? `${chosen} does not load` : 'not found (optional, for sycl-node/mpi)';
  console.log(`MPI${launch ? ' for this launcher' : ''}: ${found.join('; ') || absent}`);
}

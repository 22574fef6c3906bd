// Saves and loads a program as the bitcode that PoCL keeps in its cache, since a binary would take compiling every kernel.
//
// PoCL takes bitcode as a binary, but links it once more, and the result can crash its compiler. It skips that if the
// input's folder in its cache already has bitcode. So it is given an empty module as a ticket, and ours goes into that
// ticket's folder.
import { join } from 'node:path';
import { SyclError } from '../../support/errors.js';
import { attempt, fs } from '../../support/files.js';
import type { BackendProgram, ProgramInput, Task } from '../contract.js';
import { cacheNameIn, poclCacheFolder } from './cache-folder.js';
import { bitcodeName, isWholeBitcode } from './damage.js';

/** Undefined if PoCL's cache is off, since its folders then have random names. */
export function bitcodeIn(folder: string): Uint8Array | undefined {
  const bytes = cacheNameIn(folder) ? attempt(() => fs().readFileSync(join(folder, bitcodeName))) : undefined;
  return bytes && isWholeBitcode(bytes) ? bytes : undefined;
}

function deposit(bitcode: Uint8Array, cacheName: string | undefined): void {
  const name = cacheNameIn(cacheName ?? '');
  if (!name) return;
  const folder = join(poclCacheFolder(), name);
  const path = join(folder, bitcodeName);
  if (attempt(() => fs().readFileSync(path).equals(bitcode))) return;
  const partial = `${path}.${Math.random().toString(36).slice(2)}`;
  attempt(() => {
    fs().mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs().writeFileSync(partial, bitcode, { flag: 'wx', mode: 0o600 });
    fs().renameSync(partial, path);
  });
  attempt(() => fs().unlinkSync(partial));
}

/** `task` builds the ticket. If the folder is not known yet, the first build tells it. */
export function exchangingTicket(
  task: Task<BackendProgram>,
  { bytes, cacheName }: Extract<ProgramInput, { format: 'bitcode' }>,
): Task<BackendProgram> {
  const filled = (program: BackendProgram): BackendProgram | undefined => {
    if (program.kernelNames().length > 0) return program;
    deposit(bytes, program.cacheName);
    return void program.release();
  };
  const refuse = (): never => {
    throw new SyclError('build', 'PoCL did not take its bitcode back.');
  };
  deposit(bytes, cacheName);
  return {
    run: async () => filled(await task.run()) ?? filled(await task.run()) ?? refuse(),
    runSync: () => filled(task.runSync()) ?? filled(task.runSync()) ?? refuse(),
  };
}

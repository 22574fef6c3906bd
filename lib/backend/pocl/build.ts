import { dirname, join } from 'node:path';
import { SyclError } from '../../support/errors.js';
import type { BuildRequest, Task } from '../contract.js';
import type { NativeProgram } from '../native/program.js';
import { queryText } from '../opencl/query.js';
import { cacheNameIn, poclCacheFolder } from './cache-folder.js';
import { removeDamagedBitcode, removeDamagedLibraries, sweepNewestBitcode } from './damage.js';
import { ProgramFolder } from './linking.js';

/** A query of the addon's own, about a program that is built. */
const bitcodePathQuery = 0xffff0001;

interface Built extends NativeProgram {
  folder: ProgramFolder | undefined;
}

/** Builds with PoCL's damaged files out of the way. */
export function mendingCache<Program extends Built>(
  task: Task<Program>,
  { input, compileOnly, isTrial }: BuildRequest,
): Task<Program> {
  if (input.format !== 'binaries' && input.format !== 'bitcode') sweepNewestBitcode();
  for (const binary of input.format === 'binaries' ? input.binaries : []) {
    const name = cacheNameIn(String.fromCharCode(...binary.subarray(0, 128)));
    if (name) removeDamagedBitcode(join(poclCacheFolder(), name));
  }
  // Undefined if the program came from damaged bitcode.
  const checked = (program: Program): Program | undefined => {
    const bitcode = queryText(program.handle, bitcodePathQuery);
    if (!bitcode) return program;
    const folder = dirname(bitcode);
    if (removeDamagedBitcode(folder)) return void program.release();
    removeDamagedLibraries(folder);
    if (!compileOnly && !isTrial) program.folder = new ProgramFolder(folder);
    return program;
  };
  const orRefused = (program: Program | undefined): Program => {
    if (program) return program;
    throw new SyclError(
      'build',
      `PoCL's cache in ${poclCacheFolder()} is damaged, and cannot be mended. Remove it.`,
    );
  };
  return {
    run: async () => checked(await task.run()) ?? orRefused(checked(await task.run())),
    runSync: () => checked(task.runSync()) ?? orRefused(checked(task.runSync())),
  };
}

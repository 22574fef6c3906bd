// The folder where PoCL compiles, links and loads kernels. Without a usable one it lists no device, or aborts.
import { dirname, join } from 'node:path';
import { attempt, fs } from '../../support/files.js';
import { addon } from '../native/addon.js';

/** PoCL's paths have at most 1,024 bytes, and a kernel's own part needs room too. */
const longestFolder = 400;

/** Where PoCL looks, with its cache on. */
export function poclCacheFolder(): string {
  const { POCL_CACHE_DIR, XDG_CACHE_HOME, HOME } = process.env;
  return (
    POCL_CACHE_DIR ||
    join(XDG_CACHE_HOME || (HOME === undefined ? '/tmp' : `${HOME}/.cache`), 'pocl', 'kcache')
  );
}

/** The path of a program's folder within the cache, from a whole path or the start of one of PoCL's binaries. */
export function cacheNameIn(text: string): string | undefined {
  return /[A-P]{2}\/[A-P]{30,}/.exec(text)?.[0];
}

/** Why PoCL could not work in a folder. The folder need not exist yet. */
export function problemWithFolder(folder: string): string | undefined {
  let nearest = folder;
  while (!fs().existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  try {
    // The last part fails unless the path is a folder.
    fs().accessSync(`${nearest}/.`, fs().constants.W_OK);
  } catch (error) {
    return `${folder} cannot be written (${(error as { code?: string }).code})`;
  }
  return addon().forbidsCode(nearest) ? `${folder} is on a file system that is mounted noexec` : undefined;
}

/** The folder's files are code that will run, so nobody else may be able to write there. */
function privateFolderIn(parent: string): string | undefined {
  const user = process.getuid?.();
  const folder = join(parent, `sycl-node-pocl-${user}`);
  attempt(() => fs().mkdirSync(folder, { mode: 0o700 }));
  const stats = attempt(() => fs().lstatSync(folder));
  const isPrivate = stats?.isDirectory() && stats.uid === user && (stats.mode & 0o077) === 0;
  return isPrivate && !problemWithFolder(folder) ? folder : undefined;
}

let note: string | undefined;

/** What was wrong with the cache folder, and what came of it. */
export const cacheFolderNote = (): string | undefined => note;

/** Call before the OpenCL loader is opened. If the usual folder will not do, PoCL is given a temporary one. */
export function prepareCacheFolder(): void {
  if (process.platform === 'win32') return;
  const usual = poclCacheFolder();
  const problem =
    new TextEncoder().encode(usual).length > longestFolder ? 'has too long a path' : problemWithFolder(usual);
  if (!problem) return;
  const folder = privateFolderIn(process.getBuiltinModule('node:os').tmpdir());
  note = `its cache folder ${problem}${folder ? `, so it uses ${folder}` : '. Set POCL_CACHE_DIR to a folder that can be written'}`;
  if (folder) addon().setEnvironment('POCL_CACHE_DIR', (process.env.POCL_CACHE_DIR = folder));
}

// The disk cache. It only saves time, so whatever goes wrong with it is a miss.
import { join } from 'node:path';

import { sha256 } from '../backend/index.js';
import { attempt, fs } from '../support/files.js';
import { joined, seal, unseal } from './checksum.js';
import { readFile } from './files.js';

/** Part of every key. Raise it when the same input would give another entry. */
const generation = 5;
const defaultMebibytes = 256;
const ownFile = /^[0-9a-f]{64}\.(entry|\w+\.partial)$/;

function usualFolder(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const home = (): string => HOME || process.getBuiltinModule('node:os').homedir();
  if (process.platform === 'win32') return LOCALAPPDATA || join(home(), 'AppData', 'Local');
  return XDG_CACHE_HOME || join(home(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

/** Undefined if the cache is off. */
export function cacheFolder(): string | undefined {
  if (/^(0|off|false)$/i.test(process.env.SYCL_NODE_CACHE ?? '')) return undefined;
  try {
    return process.env.SYCL_NODE_CACHE_DIR || join(usualFolder(), 'sycl-node');
  } catch {
    return undefined;
  }
}

function sizeLimit(): number {
  const mebibytes = Number(process.env.SYCL_NODE_CACHE_MIB);
  return (mebibytes > 0 ? mebibytes : defaultMebibytes) * 2 ** 20;
}

/** The environment variables through which drivers take more options. */
export function driverSettings(): string {
  const pattern =
    /^(POCL|OCLGRIND|RUSTICL|IGC|AMD_OCL|CLC|CL_CONFIG)_.*(FLAGS|OPTIONS|FEATURES|METHOD|ARCH)|^(NEO_FP64_EMULATION|OverrideDefaultFP64Settings)$/;
  return JSON.stringify(
    Object.entries(process.env)
      .filter(([name]) => pattern.test(name))
      .sort(),
  );
}

export function cacheKey(...parts: readonly (string | Uint8Array)[]): string {
  const framed = [`${generation}`, ...parts.flatMap((part) => [`\0${part.length}\0`, part])];
  const bytes = framed.map((part) => (typeof part === 'string' ? new TextEncoder().encode(part) : part));
  return sha256(joined(bytes)).toString('hex');
}

export function readCache(key: string): Uint8Array | undefined {
  const folder = cacheFolder();
  if (!folder) return undefined;
  const path = join(folder, `${key}.entry`);
  const body = attempt(() => unseal(readFile(path, sizeLimit())));
  // An entry starts with its key, so a file under another's name is a miss.
  if (!body || new TextDecoder().decode(body.subarray(0, key.length)) !== key) return undefined;
  attempt(() => fs().utimesSync(path, new Date(), new Date()));
  return body.subarray(key.length);
}

/** Removes the entries that were used longest ago. Files of others stay. */
function trim(folder: string): void {
  const entries = fs()
    .readdirSync(folder)
    .filter((name) => ownFile.test(name))
    .flatMap(
      (name) => attempt(() => ({ path: join(folder, name), stats: fs().statSync(join(folder, name)) })) ?? [],
    )
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
  let room = sizeLimit();
  for (const { path, stats } of entries) if ((room -= stats.size) < 0) attempt(() => fs().unlinkSync(path));
}

export function writeCache(key: string, contents: Uint8Array): void {
  const folder = cacheFolder();
  if (!folder || contents.length > sizeLimit()) return;
  const partial = join(folder, `${key}.${Math.random().toString(36).slice(2)}.partial`);
  attempt(() => {
    // Entries are code that will run, so nobody else may write them.
    fs().mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs().writeFileSync(partial, seal([new TextEncoder().encode(key), contents]), { flag: 'wx', mode: 0o600 });
    fs().renameSync(partial, join(folder, `${key}.entry`));
    trim(folder);
  });
  attempt(() => fs().unlinkSync(partial));
}

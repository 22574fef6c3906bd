// Takes a program from the disk cache, or builds it and puts it there.
import { SyclError } from '../support/errors.js';
import { cacheFolder, cacheKey, driverSettings, readCache, writeCache } from './cache.js';
import { type Container, describeOrigin, packContainer, unpackContainer } from './container.js';
import {
  type BuildTarget,
  type Executable,
  containerAround,
  containerFor,
  makeExecutable,
} from './executable.js';
import { run } from './run.js';
import type { Steps } from './steps.js';

/** There is one container for each device. Only bitcode takes flags, since it is yet to be compiled. */
export function* loadContainers(
  target: BuildTarget,
  containers: readonly Container[],
  flags: readonly string[] = [],
): Steps<Executable> {
  const [{ signatures, log, binary, cacheName }] = containers as [Container];
  const program = yield* cacheName === undefined
    ? run(target, { format: 'binaries', binaries: containers.map((each) => each.binary) }, [], 'build')
    : run(target, { format: 'bitcode', bytes: binary, cacheName }, flags, 'build');
  return { ...(yield* makeExecutable(program, target, signatures)), log };
}

/** The cache only saves time, so a failure of it is no error. */
function* unlessItFails<T>(steps: Steps<T>): Steps<T | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
    return undefined;
  }
}

function* load(
  target: BuildTarget,
  keys: readonly string[],
  flags: readonly string[],
): Steps<Executable | undefined> {
  const entries = keys.map(readCache);
  if (!entries.every((entry) => entry !== undefined)) return undefined;
  return yield* loadContainers(target, entries.map(unpackContainer), flags);
}

function* storeBinaries(
  built: Executable,
  { devices }: BuildTarget,
  keys: readonly string[],
): Steps<Executable> {
  for (const [index, device] of devices.entries()) {
    const key = keys[index] as string;
    if (keys.indexOf(key) === index) writeCache(key, yield* containerFor(built, device));
  }
  return built;
}

/**
 * The driver files the kernels that it compiles at their launch under the program's input. So the program is made again
 * from its bitcode, which is quick, and the next process finds what this one has launched.
 */
function* storeBitcode(
  built: Executable,
  target: BuildTarget,
  keys: readonly string[],
  flags: readonly string[],
): Steps<Executable> {
  const bitcode = new Set(keys).size === 1 ? built.program.bitcode?.() : undefined;
  if (!bitcode) return built;
  const container = containerAround(bitcode, built, target.devices[0]);
  const reloaded = yield* loadContainers(target, [{ ...container, cacheName: '' }], flags);
  built.program.release();
  writeCache(keys[0] as string, packContainer({ ...container, cacheName: reloaded.program.cacheName ?? '' }));
  return reloaded;
}

/** `recipe` is all that the result depends on, besides the device. */
export function* throughCache(
  target: BuildTarget,
  flags: readonly string[],
  recipe: readonly (string | Uint8Array)[],
  build: () => Steps<Executable>,
): Steps<Executable> {
  if (!cacheFolder()) return yield* build();
  const keys = target.devices.map((device) =>
    cacheKey(describeOrigin(device.origin), driverSettings(), ...recipe),
  );
  const cached = yield* unlessItFails(load(target, keys, flags));
  if (cached) return cached;

  const built = yield* build();
  if (built.kernels.size === 0) return built;
  // On Windows the addon cannot ask PoCL where its bitcode is.
  const storesBitcode =
    target.devices[0].quirks.has('compilesAllKernelsForBinary') && process.platform !== 'win32';
  const storing = storesBitcode
    ? storeBitcode(built, target, keys, flags)
    : storeBinaries(built, target, keys);
  return (yield* unlessItFails(storing)) ?? built;
}

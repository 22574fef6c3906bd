// The compilers that a source will meet, for asking them about their own macros.
import type { BackendDevice } from '../backend/contract.js';
import { cacheKey, driverSettings, readCache, writeCache } from './cache.js';
import { describeOrigin } from './container.js';
import type { BuildTarget } from './executable.js';
import { spirv } from './lazy-spirv.js';
import { readsOtherFiles } from './options.js';
import { explainBuildFailure } from './source/diagnostics.js';
import type { Compiler } from './source/prepare.js';
import { step } from './steps.js';

const subject = "A test of the compiler's macros";

/** A warning about the question is of no interest. */
const withoutWarningFlags = (flags: readonly string[]): string[] => [
  ...flags.filter((flag) => !flag.startsWith('-W')),
  '-w',
];

/** Clang or ocloc. Without devices, it is the one of `sycl-node compile`. */
export function offlineCompiler(devices: readonly BackendDevice[], flags: readonly string[]): Compiler {
  return function* (text) {
    const own = withoutWarningFlags(flags).filter((flag) => !flag.startsWith('-ze-'));
    const { bytes } = yield* spirv().compileToSpirv({ name: subject, text }, own, {
      devices,
      validate: false,
    });
    return new (spirv().SpirvModule)(bytes).signatures.map(({ name }) => name);
  };
}

function driverCompiler({ context }: BuildTarget, device: BackendDevice, flags: readonly string[]): Compiler {
  return function* (text) {
    const input = { format: 'source', text } as const;
    try {
      const program = yield* step(
        context.build({ input, devices: [device], flags: withoutWarningFlags(flags), compileOnly: false }),
      );
      const names = program.kernelNames();
      program.release();
      return names;
    } catch (error) {
      throw explainBuildFailure(error, subject, new Map(), text);
    }
  };
}

/** The answers go into the disk cache, so that a warm start builds nothing. */
function remembering(compiler: Compiler, origins: string, flags: readonly string[]): Compiler {
  if (readsOtherFiles(flags)) return compiler;
  return function* (text) {
    const key = cacheKey('answers', origins, driverSettings(), flags.join(' '), text);
    const entry = readCache(key);
    if (entry) return new TextDecoder().decode(entry).split(' ');
    const names = yield* compiler(text);
    writeCache(key, new TextEncoder().encode(names.join(' ')));
    return names;
  };
}

export function compilersOf(target: BuildTarget, flags: readonly string[]): Compiler[] {
  const distinct = new Map(target.devices.map((device) => [describeOrigin(device.origin), device]));
  if (target.devices[0].offlineTarget !== undefined)
    return [remembering(offlineCompiler(target.devices, flags), [...distinct.keys()].join(), flags)];
  return Array.from(distinct, ([origin, device]) =>
    remembering(driverCompiler(target, device, flags), origin, flags),
  );
}

// From a module to what a driver takes: the SPIR-V itself, or else SPIR 1.2 from llvm-spirv.
import type { BackendDevice, ProgramInput } from '../../backend/contract.js';
import { SyclError } from '../../support/errors.js';
import { cacheKey, readCache, writeCache } from '../cache.js';
import { type Steps, step } from '../steps.js';
import { findTools, runOnFiles, runTool } from '../tools.js';
import { SpirvModule } from './module.js';

/** Throws unless every device can run the module. True if it must be translated for them. */
export function checkRoute(module: SpirvModule, devices: readonly BackendDevice[]): boolean {
  const needsSpir = devices.some((device) => device.intermediate !== 'spirv');
  for (const device of devices) {
    if (device.intermediate !== (needsSpir ? 'spir' : 'spirv')) {
      throw new SyclError(
        'feature_not_supported',
        `The driver of ${device.info('name')} takes neither SPIR-V nor SPIR. Build the kernel from its OpenCL C, ` +
          'or use a driver that does, such as PoCL or the Rusticl of Mesa 25.',
      );
    }
    module.requireSupportOn(device, needsSpir);
  }
  return needsSpir;
}

function* validate(module: SpirvModule, bytes: Uint8Array): Steps<void> {
  const validator = findTools('spirv-val').at(-1);
  if (!validator) return;
  const { succeeded, messages } = yield* step(runTool(validator, ['-'], bytes));
  // llvm-spirv orders blocks in a way that drivers take, and a validator may be older than an extension.
  const isHarmless =
    /before its dominator/.test(messages) ||
    (module.hasExtensions && /Invalid (opcode|\w+ operand)/.test(messages));
  if (succeeded || isHarmless) return;
  throw new SyclError('build', `spirv-val finds the SPIR-V module invalid: ${messages}`, {
    buildLog: messages,
  });
}

function* translate(bytes: Uint8Array): Steps<Uint8Array> {
  // A driver reads the bitcode of its own LLVM and of older ones, so the oldest translator goes first.
  let buildLog: string | undefined;
  for (const translator of findTools('llvm-spirv')) {
    const outcome = yield* runOnFiles(translator, ['-r', '--spirv-target-env=CL1.2', '-o', '-'], [bytes]);
    if (outcome.succeeded) return outcome.output;
    buildLog ??= outcome.messages;
  }
  if (buildLog !== undefined) {
    throw new SyclError('build', `llvm-spirv cannot translate the module: ${buildLog.split('\n', 1)[0]}`, {
      buildLog,
    });
  }
  throw new SyclError(
    'feature_not_supported',
    'This driver takes SPIR-V only by way of llvm-spirv, which is not on the PATH. Install it (on Debian 12, ' +
      'llvm-spirv-15), or use a driver that takes SPIR-V itself.',
  );
}

export function* lower(module: SpirvModule, bytes: Uint8Array, needsSpir: boolean): Steps<ProgramInput> {
  if (!needsSpir) {
    yield* validate(module, bytes);
    return { format: 'spirv', bytes };
  }
  const key = cacheKey('spir', findTools('llvm-spirv')[0]?.path ?? '', bytes);
  let bitcode = readCache(key);
  if (!bitcode) {
    yield* validate(module, bytes);
    writeCache(key, (bitcode = yield* translate(bytes)));
  }
  return { format: 'spir', bytes: bitcode };
}

/** For drivers that do not link: those that take SPIR, and those that take nothing but SPIR-V. */
export function* linkModules(modules: readonly SpirvModule[]): Steps<SpirvModule> {
  const linker = findTools('spirv-link').at(-1);
  if (!linker) {
    throw new SyclError(
      'feature_not_supported',
      'Linking SPIR-V for this driver needs spirv-link. Install spirv-tools.',
    );
  }
  const inputs = modules.map(({ bytes }) => bytes);
  const { succeeded, output, messages } = yield* runOnFiles(
    linker,
    ['--allow-partial-linkage', '-o', '-'],
    inputs,
  );
  if (succeeded) return new SpirvModule(output);
  throw new SyclError('build', `The SPIR-V modules did not link: ${messages}`, { buildLog: messages });
}

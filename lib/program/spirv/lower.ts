// From a module to what a driver takes: the SPIR-V itself, or else SPIR 1.2 from llvm-spirv.
import type { BackendDevice, ProgramInput } from '../../backend/contract.js';
import type { Quirk } from '../../backend/quirks.js';
import { trial } from '../../backend/trial.js';
import { SyclError } from '../../support/errors.js';
import { cacheKey, readCache, writeCache } from '../cache.js';
import { type Steps, step } from '../steps.js';
import { findTools, runOnFiles } from '../tools.js';
import { cannotRun, requireCapabilities } from './capabilities.js';
import { SpirvModule } from './module.js';
import { makePlain } from './plain/index.js';
import { checkForDriver } from './validation/index.js';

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

/** Whom a module is lowered for, and how. */
export interface Route {
  readonly devices: readonly BackendDevice[];
  readonly needsSpir: boolean;
  readonly validate: boolean;
}

/** The bytes that a driver may see. */
export function* vet(given: Uint8Array, { devices, needsSpir, validate }: Route): Steps<Uint8Array> {
  if (!validate) return given;
  const has = (quirk: Quirk): boolean => devices.some(({ quirks }) => quirks.has(quirk));
  const plain = makePlain(given, !needsSpir && !has('takesOnlyPlainSpirv'));
  const { bytes, capabilities = [] } = yield* checkForDriver(plain, has('validatesSpirv'));
  for (const device of devices) requireCapabilities(capabilities, device, needsSpir);
  if (Buffer.compare(bytes, given) !== 0) yield* requireReadable(bytes, devices);
  return bytes;
}

/** A module with slips is from a compiler that such a driver may not have been tried with. */
function* requireReadable(bytes: Uint8Array, devices: readonly BackendDevice[]): Steps<void> {
  const device = devices.find(({ quirks }) => quirks.has('abortsOnUnreadableSpirv'));
  const crash = device && (yield* step(trial(device, [{ input: { format: 'spirv', bytes }, flags: [] }])));
  if (crash) throw cannotRun(device, `it crashes the driver's compiler (${crash})`);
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

export function* lower(bytes: Uint8Array, route: Route): Steps<ProgramInput> {
  if (!route.needsSpir) return { format: 'spirv', bytes: yield* vet(bytes, route) };
  const key = cacheKey(
    route.validate ? 'spir' : 'unvalidated spir',
    findTools('llvm-spirv')[0]?.path ?? '',
    bytes,
  );
  let bitcode = readCache(key);
  if (!bitcode) writeCache(key, (bitcode = yield* translate(yield* vet(bytes, route))));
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

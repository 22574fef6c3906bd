// A built program, with its kernels and their signatures.
import type { BackendContext, BackendDevice, BackendProgram } from '../backend/contract.js';
import type { CompiledKernel } from '../backend/operations.js';
import { renamesBuiltIns } from '../backend/quirks.js';
import { SyclError } from '../support/errors.js';
import { type Container, packContainer } from './container.js';
import { nameInSource } from './kernel-names.js';
import { type Signature, TypeProbe, unknownParameter } from './signatures.js';
import { type Traits, unknownTraits } from './source/traits.js';
import { type Steps, step } from './steps.js';

export interface BuildTarget {
  readonly context: BackendContext;
  readonly devices: readonly [BackendDevice, ...BackendDevice[]];
}

export interface Executable {
  readonly program: BackendProgram;
  readonly kernels: ReadonlyMap<string, CompiledKernel>;
  readonly log: string;
}

/** Where the signatures of some of a program's kernels come from, if not from the driver alone. */
export interface SourceOfKernels {
  readonly text: string;
  readonly typedefs?: ReadonlyMap<string, string>;
  defines(kernelName: string): boolean;
  traitsOf(kernelName: string): Traits;
  /** The same program, with more text at the end of this source. */
  rebuildWith(text: string): Steps<BackendProgram>;
}

type FoundKernel = Pick<CompiledKernel, 'name' | 'driverName' | 'backend'>;

function* askCompiler(probe: TypeProbe, source: SourceOfKernels, device: BackendDevice): Steps<void> {
  let program: BackendProgram | undefined;
  try {
    const probing = (program = yield* source.rebuildWith(probe.source));
    probe.read((name) => probing.createKernel(name).info(device).compile_work_group_size);
  } catch (error) {
    // The types stay unknown, and such parameters take their bytes as a typed array.
    if (!(error instanceof SyclError)) throw error;
  } finally {
    program?.release();
  }
}

function* describeKernels(
  backends: readonly FoundKernel[],
  device: BackendDevice,
  source: SourceOfKernels | undefined,
): Steps<CompiledKernel[]> {
  const found = backends.map((kernel) => ({ ...kernel, declared: kernel.backend.declaredParameters() }));
  const probe = new TypeProbe(
    found.flatMap(({ declared }) => declared ?? []),
    device,
    source?.typedefs,
  );
  if (source && probe.isNeeded) yield* askCompiler(probe, source, device);
  return found.map(({ name, driverName, backend, declared }) => {
    const parameters =
      declared?.map((parameter) => probe.resolve(parameter)) ??
      Array.from({ length: backend.info(device).num_args }, (_, index) => unknownParameter(index));
    return { name, driverName, backend, parameters, ...(source?.traitsOf(name) ?? unknownTraits) };
  });
}

/** Without a source to go by, only a driver that is known to rename kernels is suspected of it. */
function ownName(
  driverName: string,
  program: BackendProgram,
  device: BackendDevice,
  sources: readonly SourceOfKernels[],
): string {
  const candidate = nameInSource(driverName, []);
  if (candidate === driverName || program.kernelNames().includes(candidate)) return driverName;
  const texts = sources.length > 0 ? sources.map(({ text }) => text) : [program.source?.() ?? ''];
  return texts.some(Boolean) || renamesBuiltIns(device.origin.platform)
    ? nameInSource(driverName, texts)
    : driverName;
}

/** By its source's name, or else by the driver's. */
export function kernelNamed({ kernels }: Executable, name: string): CompiledKernel | undefined {
  return kernels.get(name) ?? [...kernels.values()].find(({ driverName }) => driverName === name);
}

/** Takes over the program. `known` are signatures that need no asking. */
export function* makeExecutable(
  program: BackendProgram,
  { devices }: BuildTarget,
  known: readonly Signature[],
  sources: readonly SourceOfKernels[] = [],
): Steps<Executable> {
  try {
    const signatures = new Map(known.map((signature) => [signature.driverName ?? signature.name, signature]));
    const kernels = new Map<string, CompiledKernel>();
    const unknown = new Map<SourceOfKernels | undefined, FoundKernel[]>();
    for (const driverName of program.kernelNames()) {
      const backend = program.createKernel(driverName);
      for (const device of devices) backend.info(device);
      const signature = signatures.get(driverName);
      if (signature) {
        kernels.set(signature.name, { ...signature, backend });
        continue;
      }
      const name = ownName(driverName, program, devices[0], sources);
      const found = { name, driverName: name === driverName ? undefined : driverName, backend };
      const source = sources.find((each) => each.defines(name));
      if (!unknown.get(source)?.push(found)) unknown.set(source, [found]);
    }
    for (const [source, backends] of unknown) {
      for (const kernel of yield* describeKernels(backends, devices[0], source))
        kernels.set(kernel.name, kernel);
    }
    return { program, kernels, log: program.log };
  } catch (error) {
    program.release();
    throw error;
  }
}

export function containerAround(
  binary: Uint8Array,
  { kernels, log }: Executable,
  device: BackendDevice,
): Container {
  // Some drivers forget a required size when they load a binary.
  const signatures = Array.from(kernels.values(), (kernel) => ({
    ...kernel,
    requiredGroup: kernel.requiredGroup ?? kernel.backend.info(device).compile_work_group_size,
  }));
  return { origin: device.origin, signatures, log, binary };
}

export function* containerFor(executable: Executable, device: BackendDevice): Steps<Uint8Array> {
  const binary = yield* step(executable.program.binary(device));
  if (binary.length === 0) {
    throw new SyclError('feature_not_supported', `The driver of ${device.info('name')} gives no binary.`);
  }
  return packContainer(containerAround(binary, executable, device));
}

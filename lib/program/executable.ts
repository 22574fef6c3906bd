// A built program, with its kernels and their signatures.
import type { BackendContext, BackendDevice, BackendKernel, BackendProgram } from '../backend/contract.js';
import type { CompiledKernel } from '../backend/operations.js';
import { SyclError } from '../support/errors.js';
import { packContainer } from './container.js';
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
  defines(kernelName: string): boolean;
  traitsOf(kernelName: string): Traits;
  /** The same program, with more text at the end of this source. */
  rebuildWith(text: string): Steps<BackendProgram>;
}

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
  backends: readonly (readonly [string, BackendKernel])[],
  device: BackendDevice,
  source: SourceOfKernels | undefined,
): Steps<CompiledKernel[]> {
  const found = backends.map(([name, backend]) => ({
    name,
    backend,
    declared: backend.declaredParameters(),
  }));
  const probe = new TypeProbe(
    found.flatMap(({ declared }) => declared ?? []),
    device,
  );
  if (source && probe.isNeeded) yield* askCompiler(probe, source, device);
  return found.map(({ name, backend, declared }) => {
    const parameters =
      declared?.map((parameter) => probe.resolve(parameter)) ??
      Array.from({ length: backend.info(device).num_args }, (_, index) => unknownParameter(index));
    return { name, backend, parameters, ...(source?.traitsOf(name) ?? unknownTraits) };
  });
}

/** Takes over the program. `known` are signatures that need no asking. */
export function* makeExecutable(
  program: BackendProgram,
  { devices }: BuildTarget,
  known: readonly Signature[],
  sources: readonly SourceOfKernels[] = [],
): Steps<Executable> {
  try {
    const signatures = new Map(known.map((signature) => [signature.name, signature]));
    const kernels = new Map<string, CompiledKernel>();
    const unknown = new Map<SourceOfKernels | undefined, [string, BackendKernel][]>();
    for (const name of program.kernelNames()) {
      const backend = program.createKernel(name);
      for (const device of devices) backend.info(device);
      const signature = signatures.get(name);
      if (signature) {
        kernels.set(name, { ...signature, backend });
        continue;
      }
      const source = sources.find((each) => each.defines(name));
      if (!unknown.get(source)?.push([name, backend])) unknown.set(source, [[name, backend]]);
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

export function* containerFor(
  { program, kernels, log }: Executable,
  device: BackendDevice,
): Steps<Uint8Array> {
  const binary = yield* step(program.binary(device));
  if (binary.length === 0) {
    throw new SyclError('feature_not_supported', `The driver of ${device.info('name')} gives no binary.`);
  }
  // Some drivers forget a required size when they load a binary.
  const signatures = Array.from(kernels.values(), (kernel) => ({
    ...kernel,
    requiredGroup: kernel.requiredGroup ?? kernel.backend.info(device).compile_work_group_size,
  }));
  return packContainer({ origin: device.origin, signatures, log, binary });
}

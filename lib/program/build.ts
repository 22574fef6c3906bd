// From OpenCL C to kernels with known signatures.
import type { BackendContext, BackendDevice, BackendProgram } from '../backend/contract.js';
import type { CompiledKernel } from '../backend/operations.js';
import { SyclError } from '../support/errors.js';
import { explainBuildFailure } from './diagnostics.js';
import { TypeProbe, unknownParameter } from './signatures.js';
import { SourceTraits } from './source-traits.js';
import { type Steps, step } from './steps.js';

export interface BuildTarget {
  readonly context: BackendContext;
  readonly devices: readonly BackendDevice[];
  readonly flags: readonly string[];
}

export interface Executable {
  readonly program: BackendProgram;
  readonly kernels: ReadonlyMap<string, CompiledKernel>;
}

const sourceName = 'source.cl';

function* buildText({ context, devices, flags }: BuildTarget, text: string): Steps<BackendProgram> {
  return yield* step(context.build({ input: { format: 'source', text }, devices, flags }));
}

function* askCompiler(probe: TypeProbe, target: BuildTarget, text: string): Steps<void> {
  let program: BackendProgram | undefined;
  try {
    program = yield* buildText({ ...target, devices: target.devices.slice(0, 1) }, text + probe.source);
    probe.read(program);
  } catch (error) {
    // The types stay unknown, and such parameters take their bytes as a typed array.
    if (!(error instanceof SyclError)) throw error;
  } finally {
    program?.release();
  }
}

export function* buildSource(target: BuildTarget, source: string): Steps<Executable> {
  const traits = new SourceTraits(source, !target.flags.some((flag) => /^-(D|I|include)/.test(flag)));
  const text = `${traits.prelude}#line 1 "${sourceName}"\n${source}`;
  let program: BackendProgram;
  try {
    program = yield* buildText(target, text);
  } catch (error) {
    throw explainBuildFailure(error, 'The OpenCL C source', new Map([[sourceName, source]]));
  }

  try {
    const device = target.devices[0] as BackendDevice;
    const found = program.kernelNames().map((name) => {
      const backend = program.createKernel(name);
      for (const each of target.devices) backend.info(each);
      return { name, backend, declared: backend.declaredParameters() };
    });
    const probe = new TypeProbe(
      found.flatMap(({ declared }) => declared ?? []),
      device,
    );
    if (probe.isNeeded) yield* askCompiler(probe, target, text);
    const kernels = found.map(({ name, backend, declared }): [string, CompiledKernel] => {
      const parameters =
        declared?.map((parameter) => probe.resolve(parameter)) ??
        Array.from({ length: backend.info(device).num_args }, (_, index) => unknownParameter(index));
      return [name, { name, backend, parameters, ...traits.of(name) }];
    });
    return { program, kernels: new Map(kernels) };
  } catch (error) {
    program.release();
    throw error;
  }
}

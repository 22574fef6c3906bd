// OpenCL C for a driver that takes only SPIR-V.
import type { BackendDevice, DeclaredParameter } from '../../backend/contract.js';
import type { Parameter } from '../../backend/operations.js';
import { SyclError } from '../../support/errors.js';
import { type Signature, TypeProbe } from '../signatures.js';
import type { PreparedSource } from '../source/prepare.js';
import type { Steps } from '../steps.js';
import { compileToSpirv } from './compile.js';
import { SpirvModule } from './module.js';
import { pointsAtName } from './parameters.js';

export interface SourceModule {
  readonly module: SpirvModule;
  /** The module's own, with what only the source tells. */
  readonly signatures: readonly Signature[];
  readonly log: string;
}

const isDriversFlag = (flag: string): boolean => flag.startsWith('-ze-');

/** Those of a build's flags that mean something once its source is SPIR-V. */
export function flagsAfterSource(flags: readonly string[]): string[] {
  return flags.filter((flag) => isDriversFlag(flag) || flag.startsWith('-cl-'));
}

/** A module does not tell the sign of such a value, nor the numbers that such a pointer points at. */
function isHiddenByTypedef({ scalar, byteSize }: Parameter, sourceType: string): boolean {
  return scalar ? Boolean(scalar.isSignless) : byteSize === 0 && pointsAtName(sourceType);
}

/** With its address space or its access, which the written type leaves out. */
function typeAsWritten({ type }: Parameter, written: string | undefined): string {
  const [prefix = ''] = /^(global|local|constant|read_only|write_only|read_write) /.exec(type) ?? [];
  return written ? prefix + written : type;
}

export function* moduleFromSource(
  source: PreparedSource,
  flags: readonly string[],
  devices: readonly [BackendDevice, ...BackendDevice[]],
  validate: boolean,
): Steps<SourceModule> {
  const compile = (more: string): ReturnType<typeof compileToSpirv> =>
    compileToSpirv(
      { ...source, text: source.text + more },
      flags.filter((flag) => !isDriversFlag(flag)),
      { devices, validate },
    );
  const { bytes, log } = yield* compile('');
  const module = new SpirvModule(bytes);

  const hidden = new Map<Parameter, DeclaredParameter>();
  for (const [parameter, type] of module.sourceTypes) {
    if (!isHiddenByTypedef(parameter, type)) continue;
    hidden.set(parameter, {
      name: parameter.name,
      type,
      space: 'global',
      isConst: false,
    });
  }
  const probe = new TypeProbe([...hidden.values()], devices[0]);
  try {
    if (probe.isNeeded) {
      const answers = new SpirvModule((yield* compile(probe.source)).bytes).signatures;
      probe.read((name) => answers.find((kernel) => kernel.name === name)?.requiredGroup ?? []);
    }
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
  }
  const signatures = module.signatures.map((signature) => ({
    ...signature,
    parameters: signature.parameters.map((parameter) => {
      const declared = hidden.get(parameter);
      const type = typeAsWritten(parameter, module.sourceTypes.get(parameter));
      const resolved = declared && probe.resolve(declared);
      if (!resolved?.scalar) return { ...parameter, type };
      const { scalar, lanes, byteSize } = resolved;
      return { ...parameter, type, scalar, lanes, byteSize };
    }),
  }));
  return { module, signatures, log };
}

// OpenCL C for a driver that takes only SPIR-V.
import type { BackendDevice, DeclaredParameter } from '../../backend/contract.js';
import type { Parameter } from '../../backend/operations.js';
import { SyclError } from '../../support/errors.js';
import { type Signature, TypeProbe } from '../signatures.js';
import type { PreparedSource } from '../source/prepare.js';
import type { Steps } from '../steps.js';
import { compileToSpirv } from './compile.js';
import { SpirvModule } from './module.js';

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

export function* moduleFromSource(
  source: PreparedSource,
  flags: readonly string[],
  devices: readonly [BackendDevice, ...BackendDevice[]],
): Steps<SourceModule> {
  const compile = (more: string): ReturnType<typeof compileToSpirv> =>
    compileToSpirv(
      { ...source, text: source.text + more },
      flags.filter((flag) => !isDriversFlag(flag)),
      devices,
    );
  const { bytes, log } = yield* compile('');
  const module = new SpirvModule(bytes);

  // A module tells all of a parameter but its sign, which a typedef hides.
  const hiddenSigns = new Map<Parameter, DeclaredParameter>();
  for (const [parameter, type] of module.sourceTypes) {
    if (!parameter.scalar?.isSignless) continue;
    hiddenSigns.set(parameter, {
      name: parameter.name,
      type,
      space: 'global',
      isConst: false,
    });
  }
  const probe = new TypeProbe([...hiddenSigns.values()], devices[0]);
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
      const declared = hiddenSigns.get(parameter);
      const type = parameter.type.replace(/\S+$/, (own) => module.sourceTypes.get(parameter) ?? own);
      return { ...parameter, type, scalar: (declared && probe.resolve(declared).scalar) ?? parameter.scalar };
    }),
  }));
  return { module, signatures, log };
}

// One call of a driver's compiler or linker.
import type { BackendProgram, ProgramInput } from '../backend/contract.js';
import type { BuildTarget } from './executable.js';
import { explainBuildFailure } from './source/diagnostics.js';
import type { PreparedSource } from './source/prepare.js';
import { type Steps, step } from './steps.js';

type Stage = 'build' | 'compile';

export function* run(
  { context, devices }: BuildTarget,
  input: ProgramInput,
  flags: readonly string[],
  stage: Stage,
  sources: readonly PreparedSource[] = [],
): Steps<BackendProgram> {
  try {
    return yield* step(context.build({ input, devices, flags, compileOnly: stage === 'compile' }));
  } catch (error) {
    const subject = sources.map(({ name }) => name).join(' with ') || 'The program';
    throw explainBuildFailure(
      error,
      subject,
      new Map(sources.flatMap(({ files }) => [...files])),
      input.format === 'source' ? input.text : '',
    );
  }
}

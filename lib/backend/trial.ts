// Tries a build in a child process first, where it is suspected of crashing the driver.
import { join } from 'node:path';
import { type Outcome, runProcess } from './child-process.js';
import type { BackendDevice, Origin, ProgramInput, Task } from './contract.js';
import { packageFolder } from './native/addon.js';

export interface TrialUnit {
  readonly input: Exclude<ProgramInput, { format: 'objects' }>;
  readonly flags: readonly string[];
}

/** What trial-main.ts reads. Several units are compiled and then linked. */
export interface TrialRequest {
  readonly origin: Origin;
  readonly units: readonly TrialUnit[];
}

/** The child prints these around its calls of the driver. A build that fails in an orderly way is no crash. */
export const trialMarks = { started: 'sycl-node: trial started', survived: 'sycl-node: trial survived' };

/** Says how the driver crashed. Undefined if it did not, or if no trial could be made. */
export function trial(
  device: BackendDevice,
  units: readonly TrialUnit[],
  environment: Record<string, string> = {},
): Task<string | undefined> {
  const request: TrialRequest = { origin: device.origin, units };
  // The application's preloads and debugger are not for the child.
  const env = {
    ...process.env,
    ...environment,
    NODE_OPTIONS: '',
    SYCL_NODE_TRACE: '',
    ELECTRON_RUN_AS_NODE: '1',
  };
  const child = runProcess(
    process.execPath,
    [join(packageFolder(), 'dist', 'library', 'trial.cjs')],
    process.getBuiltinModule('node:v8').serialize(request),
    env,
  );
  const crashIn = ({ output, messages, ending }: Outcome): string | undefined => {
    const text = new TextDecoder().decode(output);
    if (!text.includes(trialMarks.started) || text.includes(trialMarks.survived)) return undefined;
    const [firstLine = ''] = messages.split('\n', 1);
    return `a trial ended with ${ending}${firstLine.includes(`${ending}`) ? '' : `: ${firstLine.slice(0, 200)}`}`;
  };
  return { run: () => child.run().then(crashIn), runSync: () => crashIn(child.runSync()) };
}

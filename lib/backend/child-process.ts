// Runs another program as a task. No shell is involved.
import type { Task } from './contract.js';

export interface Outcome {
  readonly succeeded: boolean;
  /** The signal, exit code or system error of a failure. */
  readonly ending: string | undefined;
  readonly output: Uint8Array;
  readonly messages: string;
}

const limits = { encoding: 'buffer', maxBuffer: 2 ** 30, timeout: 300_000, killSignal: 'SIGKILL' } as const;

function outcomeOf(ending: string | undefined, output: Uint8Array | null, messages: Buffer | null): Outcome {
  return {
    succeeded: ending === undefined,
    ending,
    output: output ?? new Uint8Array(0),
    messages: messages?.toString().trim() || (ending === undefined ? '' : `It ended with ${ending}.`),
  };
}

/** The input goes to the program's standard input. */
export function runProcess(
  path: string,
  args: readonly string[],
  input: Uint8Array,
  env = process.env,
): Task<Outcome> {
  const children = process.getBuiltinModule('node:child_process');
  const options = { ...limits, env };
  return {
    runSync() {
      const { status, signal, error, stdout, stderr } = children.spawnSync(path, args, { ...options, input });
      return outcomeOf(status === 0 ? undefined : `${error?.message ?? signal ?? status}`, stdout, stderr);
    },
    run: () =>
      new Promise((resolve) => {
        const child = children.execFile(path, args, options, (error, stdout, stderr) =>
          resolve(outcomeOf(error ? `${error.signal ?? error.code}` : undefined, stdout, stderr)),
        );
        // A program that stops reading has failed, and its exit says so.
        child.stdin?.on('error', () => undefined).end(input);
      }),
  };
}

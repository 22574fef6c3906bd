// Host tasks: users' functions, run from the event loop when their dependencies have ended.
import { setImmediate } from 'node:timers';

import { widestAlignment } from '../../backend/operations.js';
import type { Command } from '../../graph/command.js';
import { currentContext } from '../../graph/submit-context.js';
import { SyclError, describe, isError } from '../../support/errors.js';
import { watchCopiedArrays } from '../memory/pending-writes.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from '../submit/command-group.js';
import { InteropSession } from './native-task.js';

let ready: (() => void)[] = [];

function runReady(): void {
  const batch = ready;
  ready = [];
  for (const run of batch) run();
}

function runSoon(run: () => void): void {
  if (ready.push(run) === 1) setImmediate(runReady);
}

/** The user's own error, whose stack now goes on to the submit. */
function errorFrom(thrown: unknown, command: Command): Error {
  const error = isError(thrown)
    ? thrown
    : new SyclError('runtime', `The ${command.describe()} threw ${describe(thrown)}.`, { cause: thrown });
  const marker = '\n    in the host task';
  try {
    // One error object may be thrown by many tasks.
    const own = String(error.stack).split(marker, 1)[0];
    const submitted = command.submitStack;
    error.stack = `${own}${marker} that is command ${command.id}, submitted${submitted}`;
  } catch {
    // The error is frozen.
  }
  return error;
}

function runTask(
  task: () => unknown,
  requirements: readonly Requirement[],
  end: (thrown?: [unknown]) => void,
): void {
  const refreshCopies = watchCopiedArrays();
  const conclude = (thrown?: [unknown]): void => {
    let outcome = thrown;
    refreshCopies();
    for (const requirement of requirements) {
      try {
        requirement.close();
      } catch (error) {
        outcome ??= [error];
      }
    }
    end(outcome);
  };
  try {
    for (const requirement of requirements) requirement.open();
    const result = task();
    if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
      Promise.resolve(result).then(
        () => conclude(),
        (error: unknown) => conclude([error]),
      );
      return;
    }
  } catch (error) {
    conclude([error]);
    return;
  }
  conclude();
}

export function describeHostTask(
  group: CommandGroup,
  task: (interop: InteropSession['handle']) => unknown,
  isNative: boolean,
): void {
  const name = typeof task.name === 'string' ? task.name : '';
  const run = (end: (error?: Error) => void, command: Command): void => {
    const session = new InteropSession(group);
    runTask(
      () => task(session.handle),
      isNative ? [] : group.accesses,
      (thrown) => session.finish((driverError) => end(thrown ? errorFrom(thrown[0], command) : driverError)),
    );
  };
  const context = currentContext();
  group.runOnHost('host_task', name, {
    blocker: `a pending host task${name && ` ('${name}')`}`,
    start: (end, command) => runSoon(() => context.runInAsyncScope(run, undefined, end, command)),
  });
  // Nothing is known of the kernels to which a native task gives its memory.
  if (isNative) group.alignment = widestAlignment;
  else group.side = 'host';
}

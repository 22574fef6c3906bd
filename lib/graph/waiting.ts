// Waiting for commands. None of this reports their failures.
import { SyclError } from '../support/errors.js';
import type { Command } from './command.js';
import type { QueueTimeline } from './queue-timeline.js';
import { blockers, poll, retire, whenDone } from './scheduler.js';

/** Calls `listener` once the commands have ended; at once if they have. */
export function whenAllDone(commands: readonly Command[], listener: () => void): void {
  // The newest first: when it has ended, the others mostly have too.
  let index = commands.length;
  const next = (): void => {
    while (index > 0) {
      const command = commands[--index] as Command;
      poll(command);
      if (!command.isDone) return whenDone(command, next);
    }
    listener();
  };
  next();
}

/** Calls `listener` once all that is pending in a timeline now has ended. */
export function whenDrained(timeline: QueueTimeline, listener: () => void): void {
  const { newest } = timeline;
  if (!newest) return listener();
  const next = (): void => {
    for (let oldest = timeline.oldest; oldest && oldest.id < newest.id; oldest = timeline.oldest) {
      poll(oldest);
      if (!oldest.isDone) return whenDone(oldest, next);
    }
    listener();
  };
  whenAllDone([newest], next);
}

/** The first thing that the commands wait for, and that a blocked JS thread could never end. */
export function findBlocker(commands: readonly Command[]): Command | undefined {
  const seen = new Set(commands);
  let first: Command | undefined;
  for (const command of seen) {
    if (blockers.has(command)) poll(command);
    if (blockers.has(command) && (!first || command.id < first.id)) first = command;
    if (command.state === 'held') for (const dependency of command.dependencies) seen.add(dependency);
  }
  return first;
}

/** Throws if a blocking wait for the commands could never end. */
export function refuseBlocked(commands: readonly Command[]): void {
  const blocker = blockers.size > 0 ? findBlocker(commands) : undefined;
  if (blocker) {
    throw new SyclError(
      'invalid',
      `A blocking wait would never end: it is behind ${blocker.description.host?.blocker}, which only the JavaScript ` +
        'thread can finish. Finish that first, or await the asynchronous form of this call.',
    );
  }
}

/** Throws, before it waits for anything, if the wait could never end. */
export function waitSync(commands: readonly Command[]): void {
  refuseBlocked(commands);
  const stack = [...commands];
  for (let command = stack.at(-1); command; command = stack.at(-1)) {
    if (command.event) {
      poll(command);
      command.event?.wait();
      retire();
      poll(command);
    } else if (command.isDone) {
      stack.pop();
    } else if (command.state === 'started' && command.description.host?.progress) {
      command.description.host.progress.wait(command);
    } else {
      stack.push(command.dependencies[command.cursor] as Command);
    }
  }
}

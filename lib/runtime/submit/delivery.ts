// Who is told of an asynchronous error, and how.
import type { Command } from '../../graph/command.js';
import type { Failure } from '../../graph/failure.js';
import type { QueueTimeline } from '../../graph/queue-timeline.js';
import { currentContext, runsByContext } from '../../graph/submit-context.js';
import { SyclError, messageOf } from '../../support/errors.js';

function inOrder(failures: Iterable<Failure>): Failure[] {
  return [...failures].sort((a, b) => a.command.id - b.command.id);
}

function deliver(failures: Iterable<Failure>): Error[] {
  return inOrder(failures).map((failure) => failure.deliver());
}

function throwAll(errors: Error[]): void {
  const [first] = errors;
  if (errors.length > 1) {
    throw new AggregateError(errors, `${errors.length} commands failed. The first: ${messageOf(first)}`);
  }
  if (errors.length > 0) throw first as Error;
}

/** Whether a wait is the one to throw it: nobody has been told, and no handler will be. */
function isForWaiter(failure: Failure): boolean {
  return !failure.isDelivered && !failure.command.timeline?.asyncHandler;
}

/** A handler runs in the context of the submits that failed, so one request never hears of another's errors. */
function callHandler({ asyncHandler, failures }: QueueTimeline): void {
  if (!asyncHandler || failures.size === 0) return;
  const runs = runsByContext(inOrder(failures), ({ command }) => command.context);
  const calls = runs.map((run) => ({
    context: run[0].command.context ?? currentContext(),
    errors: deliver(run),
  }));
  const thrown: Error[] = [];
  for (const { context, errors } of calls) {
    try {
      context.runInAsyncScope(asyncHandler, undefined, errors);
    } catch (error) {
      thrown.push(error as Error);
    }
  }
  throwAll(thrown);
}

function dependencyError(message: string, failure: Failure): SyclError {
  const remedy = failure.isDelivered
    ? ''
    : ' Its queue takes new work once a wait on it has taken that error.';
  return new SyclError('event', `${message} the ${failure.command.describe()} failed.${remedy}`, {
    cause: failure.error,
  });
}

/** After a wait on a queue that covered its commands up to an id. */
export function reportQueue(timeline: QueueTimeline, upTo: number, usesHandler: boolean): void {
  if (timeline.failures.size === 0) return;
  if (!timeline.asyncHandler)
    throwAll(deliver([...timeline.failures].filter(({ command }) => command.id <= upTo)));
  else if (usesHandler) callHandler(timeline);
}

/** Several parts of a graph's execution may have failed. */
function ownFailuresOf(command: Command): Failure[] {
  const { failure, kind, timeline } = command;
  if (!failure) return [];
  const ofParts = kind === 'graph' && timeline ? timeline.failures : [];
  return [failure, ...ofParts].filter((each) => each.isOf(command));
}

/** After a wait on events. */
export function reportEvents(commands: readonly Command[], usesHandler: boolean): void {
  if (usesHandler) for (const { timeline } of commands) if (timeline) callHandler(timeline);
  if (!commands.some(({ failure }) => failure)) return;
  const own = commands.flatMap(ownFailuresOf);
  throwAll(deliver(new Set(own.filter(isForWaiter))));
  for (const command of commands) {
    const { failure } = command;
    if (!failure || own.includes(failure)) continue;
    throw dependencyError(`The ${command.describe()} did not run, because`, failure);
  }
}

/** What to throw when the host cannot have a buffer's contents. */
export function contentsError(failure: Failure, bufferName: string): Error {
  if (isForWaiter(failure)) return failure.deliver();
  return dependencyError(`The contents of buffer '${bufferName}' are not valid, because`, failure);
}

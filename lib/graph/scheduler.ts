// Starts each command as early as it can. One whose dependencies are native events of its own context goes
// to the driver at once, with them as its wait list. Any other is held here. No user code runs in this file.
import type { BackendEvent, BackendQueue } from '../backend/contract.js';
import type { Operation } from '../backend/operations.js';
import { withContext } from '../support/errors.js';
import { appended, none } from '../support/lists.js';
import type { Command } from './command.js';
import { type HostWork, noWork } from './description.js';
import { Failure, inheritedFailure } from './failure.js';
import { InFlight } from './in-flight.js';
import { Watcher } from './watcher.js';

const submitsBetweenRetirements = 64;

const inFlight = new InFlight(poll);
const watcher = new Watcher((command) => {
  inFlight.retire();
  poll(command);
});
let submits = 0;

/** Held commands to look at again. A list rather than recursion, since chains can be very long. */
let woken: Command[] = [];
let isAdvancing = false;

/** The commands that only the event loop or the user can end. */
export const blockers = new Set<Command>();

/** Call before a submit, while nothing is half done. */
export function retireNowAndThen(): void {
  if (++submits % submitsBetweenRetirements === 0) inFlight.retire();
}

export function retire(): void {
  inFlight.retire();
}

export const hasDriverWork = (): boolean => !inFlight.isEmpty;

export function retireAll(): void {
  inFlight.sweep();
}

/**
 * Takes over a command whose dependencies are complete as a list. If `refusalThrows` and a driver refuses
 * it on the spot, this throws and the command leaves no trace; otherwise that is the command's failure.
 */
export function schedule(command: Command, refusalThrows: boolean): void {
  const isReady = clearTheWay(command);
  const startsAtOnce = isReady && refusalThrows && command.queue !== undefined && !command.failure;
  if (startsAtOnce) enqueue(command);
  for (const resource of command.retained) resource.retain();
  command.timeline?.add(command);
  if (command.description.host?.blocker) blockers.add(command);
  if (isReady && !startsAtOnce) wake([command]);
}

/** Takes over a command that other code has started. */
export function follow(command: Command, event: BackendEvent): void {
  command.event = event;
  command.state = 'started';
  if (command.description.host?.blocker) blockers.add(command);
  inFlight.add(command);
}

/** `listener` must not throw, submit or call user code. */
export function whenDone(command: Command, listener: () => void): void {
  if (command.isDone) {
    listener();
    return;
  }
  command.listeners = appended(command.listeners, listener);
  watch(command);
}

/** Asks the driver about a command, if it is with one. */
export function poll(command: Command): void {
  const { event } = command;
  if (!event) return;
  if (event.poll() !== 'complete') {
    if (event.isParked) park(command);
    return;
  }
  command.event = undefined;
  inFlight.remove(command);
  const error = event.error ?? command.description.verify?.();
  if (error) {
    // Whether the error is its own is known only when all its dependencies have ended.
    command.driverError = error;
    command.state = 'held';
    command.cursor = 0;
    wake([command]);
  } else {
    command.times = event.times;
    finish(command);
  }
}

/** A parked command may stay for long, so it lets go of its resources. */
function park(command: Command): void {
  if (command.description.verify) return inFlight.recall(command);
  const { retained } = command;
  command.retained = none;
  inFlight.park(command);
  for (const resource of retained) resource.release();
}

function watch(command: Command): void {
  inFlight.recall(command);
  watcher.watch(command);
}

/** Polls whatever a command is waiting for, so that asking in a loop sees it progress. */
export function refresh(command: Command): void {
  let awaited: Command | undefined = command;
  while (awaited?.state === 'held') awaited = awaited.dependencies[awaited.cursor];
  if (!awaited) return;
  inFlight.recall(awaited);
  poll(awaited);
  awaited.description.host?.progress?.poll();
}

function canFollowNatively(command: Command, dependency: Command): boolean {
  const context = command.queue?.context;
  const isFollowable =
    context !== undefined && dependency.event?.context === context && !dependency.description.verify;
  return isFollowable && !command.failure && !command.driverError;
}

/** Moves the cursor on. If it stops, the command is left for that dependency to wake. */
function clearTheWay(command: Command): boolean {
  const { dependencies } = command;
  for (; command.cursor < dependencies.length; command.cursor++) {
    const dependency = dependencies[command.cursor] as Command;
    if (dependency.isDone || canFollowNatively(command, dependency)) continue;
    command.previousWaiter = dependency.lastWaiter;
    dependency.lastWaiter = command;
    watch(dependency);
    return false;
  }
  if (command.failure) return true;
  command.failure = inheritedFailure(command);
  if (!command.failure) {
    skipIdleMarker(command);
    return true;
  }
  // The command will not run, but whatever follows it must still come after all that it followed.
  command.cursor = 0;
  return clearTheWay(command);
}

/** A native marker with nothing to wait for would wait for its whole queue. */
function skipIdleMarker(command: Command): void {
  if (command.description.operation?.kind !== 'marker' || command.dependencies.some(({ event }) => event))
    return;
  command.queue = undefined;
}

function wake(commands: readonly Command[]): void {
  for (const command of commands) woken.push(command);
  if (isAdvancing) return;
  isAdvancing = true;
  try {
    while (woken.length > 0) {
      const batch = woken;
      woken = [];
      for (const command of batch) if (clearTheWay(command)) start(command);
    }
  } finally {
    isAdvancing = false;
  }
}

function wakeDependants(command: Command): void {
  if (!command.lastWaiter) return;
  const waiters: Command[] = [];
  for (let waiter: Command | undefined = command.lastWaiter; waiter; waiter = waiter.previousWaiter)
    waiters.push(waiter);
  command.lastWaiter = undefined;
  for (const waiter of waiters) waiter.previousWaiter = undefined;
  wake(waiters.reverse());
}

function start(command: Command): void {
  if (command.failure) {
    finish(command);
  } else if (command.driverError) {
    failInRuntime(command, command.driverError);
  } else {
    try {
      if (command.queue) enqueue(command);
      else startOnHost(command, command.description.host ?? noWork);
    } catch (error) {
      failInRuntime(command, error);
    }
  }
}

function enqueue(command: Command): void {
  let waits: BackendEvent[] = none;
  for (const { event } of command.dependencies) if (event) waits = appended(waits, event);
  command.handOver(
    (command.queue as BackendQueue).enqueue(command.description.operation as Operation, waits),
  );
  inFlight.add(command);
  if (command.listeners) watch(command);
  wakeDependants(command);
}

function startOnHost(command: Command, work: HostWork): void {
  command.state = 'started';
  const submit = command.submittedAt;
  const began = submit === undefined ? 0n : process.hrtime.bigint();
  work.start((error) => {
    if (submit !== undefined) command.times = { submit, start: began, end: process.hrtime.bigint() };
    if (error) command.failure = new Failure(command, error);
    finish(command);
  }, command);
}

function failInRuntime(command: Command, cause: unknown): void {
  const error = withContext(`The ${command.describe()} failed`, cause);
  // This stack would show only the runtime's own polling.
  error.stack = `${error.name}: ${error.message}${command.submitStack}`;
  command.failure = new Failure(command, error);
  finish(command);
}

function finish(command: Command): void {
  const { description, retained, listeners } = command;
  command.end();
  command.timeline?.remove(command);
  if (description.host?.blocker) blockers.delete(command);
  for (const resource of retained) resource.release();
  if (listeners) for (const listener of listeners) listener();
  wakeDependants(command);
}

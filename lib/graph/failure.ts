// Asynchronous errors, from the command that fails to whoever is told.
import { type Command, latestId } from './command.js';

/** This thread's failures that nobody has been told of. */
export const undelivered = new Set<Failure>();

export class Failure {
  /** Commands up to this id were submitted before anyone knew. */
  #stopsUpTo = Infinity;

  constructor(
    readonly command: Command,
    readonly error: Error,
  ) {
    undelivered.add(this);
    command.lane?.failures.add(this);
  }

  get isDelivered(): boolean {
    return this.#stopsUpTo !== Infinity;
  }

  stops(dependant: Command): boolean {
    return dependant.id <= this.#stopsUpTo;
  }

  /** Marks the error as delivered, and returns it for the caller to hand over. */
  deliver(): Error {
    this.#stopsUpTo = latestId();
    undelivered.delete(this);
    this.command.lane?.failures.delete(this);
    return this.error;
  }
}

/** The failure that keeps a command from running, once its dependencies are out of the way. */
export function inheritedFailure(command: Command): Failure | undefined {
  let delivered: Failure | undefined;
  const { dependencies, neededCount, inheritsFailures } = command;
  for (let i = 0; i < (inheritsFailures ? dependencies.length : neededCount); i++) {
    const { failure } = dependencies[i] as Command;
    // Only one that is still news stops the commands after this one too, so that kind comes first.
    if (failure?.stops(command)) return failure;
    if (i < neededCount) delivered ??= failure;
  }
  return delivered;
}

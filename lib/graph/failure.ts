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
  if (command.needs) {
    for (const { failure } of command.needs) if (failure) return failure;
  }
  if (command.inheritsFailures) {
    for (const { failure } of command.dependencies) if (failure?.stops(command)) return failure;
  }
  return undefined;
}

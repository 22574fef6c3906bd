// Asynchronous errors, from the command that fails to whoever is told.
import { type Command, latestId } from './command.js';

/** This thread's failures that nobody has been told of. */
export const undelivered = new Set<Failure>();

export class Failure {
  /** Commands up to this id were submitted before anyone knew. */
  #cancelsUpTo = Infinity;

  constructor(
    readonly command: Command,
    readonly error: Error,
  ) {
    undelivered.add(this);
    command.timeline?.failures.add(this);
  }

  get isDelivered(): boolean {
    return this.#cancelsUpTo !== Infinity;
  }

  /** Whether it is the command's own, and not one that it has inherited from outside. */
  isOf(command: Command): boolean {
    return this.command === command || this.command.whole === command;
  }

  cancels(dependant: Command): boolean {
    return dependant.id <= this.#cancelsUpTo;
  }

  /** Marks the error as delivered, and returns it for the caller to hand over. */
  deliver(): Error {
    this.#cancelsUpTo = latestId();
    undelivered.delete(this);
    this.command.timeline?.failures.delete(this);
    return this.error;
  }
}

/** The failure that keeps a command from running, once its dependencies are out of the way. */
export function inheritedFailure(command: Command): Failure | undefined {
  let delivered: Failure | undefined;
  const { dependencies, neededCount } = command;
  const count = command.description.ignoresOtherFailures ? neededCount : dependencies.length;
  for (let i = 0; i < count; i++) {
    const { failure } = dependencies[i] as Command;
    // Only an undelivered error cancels later commands too, so that kind comes first.
    if (failure?.cancels(command)) return failure;
    if (i < neededCount) delivered ??= failure;
  }
  return delivered;
}

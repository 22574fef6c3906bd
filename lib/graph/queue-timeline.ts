import type { Command } from './command.js';
import type { Failure } from './failure.js';

/** Receives asynchronous errors, each once. What it throws reaches the caller of the wait. */
export type AsyncHandler = (errors: Error[]) => void;

/** A queue as the graph sees it: its pending commands, oldest first, and its undelivered failures. */
export class QueueTimeline {
  oldest: Command | undefined = undefined;
  newest: Command | undefined = undefined;
  /** In an in-order queue, what the next command follows. */
  previous: Command | undefined = undefined;
  readonly failures = new Set<Failure>();

  constructor(
    readonly name: string,
    readonly isInOrder: boolean,
    readonly isProfiling: boolean,
    readonly asyncHandler: AsyncHandler | undefined,
  ) {}

  add(command: Command): void {
    command.older = this.newest;
    if (this.newest) this.newest.newer = command;
    else this.oldest = command;
    this.newest = command;
  }

  remove(command: Command): void {
    const { older, newer } = command;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    command.older = command.newer = undefined;
  }

  pending(): Command[] {
    const commands: Command[] = [];
    for (let command = this.oldest; command; command = command.newer) commands.push(command);
    return commands;
  }
}

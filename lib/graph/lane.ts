import type { Command } from './command.js';
import type { Failure } from './failure.js';

/** A queue as the graph sees it: its pending commands, oldest first, and its undelivered failures. */
export class Lane {
  oldest: Command | undefined = undefined;
  newest: Command | undefined = undefined;
  /** In an in-order lane, what the next command follows. */
  previous: Command | undefined = undefined;
  readonly failures = new Set<Failure>();

  constructor(
    readonly name: string,
    readonly isInOrder: boolean,
    readonly isProfiling: boolean,
    readonly asyncHandler: ((errors: Error[]) => void) | undefined,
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

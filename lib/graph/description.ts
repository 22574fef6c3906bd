// What a command does. A description never changes, and says nothing of when it runs or how far it has come.
import type { Operation } from '../backend/operations.js';
import type { SyclError } from '../support/errors.js';
import { none } from '../support/lists.js';
import type { Resource } from '../support/resource.js';
import type { Command } from './command.js';

/** What a command does. `'transfer'` and `'write_back'` are the runtime's own. */
export type CommandKind =
  | 'kernel'
  | 'host_task'
  | 'copy'
  | 'fill'
  | 'prefetch'
  | 'mem_advise'
  | 'update_host'
  | 'graph'
  | 'message'
  | 'empty'
  | 'native_event'
  | 'host_access'
  | 'transfer'
  | 'write_back';

/** For work that ends by itself, with no driver and no need of the event loop. Either call may end any command. */
export interface Progress {
  poll(): void;
  /** Blocks until the command has ended. */
  wait(command: Command): void;
}

/** Work that the JS thread does. */
export interface HostWork {
  readonly progress?: Progress;
  /** Set if only the event loop or the user can end it: what to call it when it blocks a wait. */
  readonly blocker?: string;
  /** Called when the dependencies have ended. It runs no user code itself, and sees to `end` being called. */
  start(end: (error?: Error) => void, command: Command): void;
}

/** For a command that only keeps its place in the graph. */
export const noWork: HostWork = { start: (end) => end() };

export interface CommandDescription {
  readonly kind: CommandKind;
  readonly name: string;
  /** What to run: an operation for a driver, or else work on the host. */
  readonly operation?: Operation | undefined;
  readonly host?: HostWork | undefined;
  /** Retained from the command's submission to its end. */
  readonly resources: readonly Resource[];
  /** JavaScript objects that must not be collected before its end. */
  readonly keepsAlive?: readonly object[] | undefined;
  /** Asked when the driver is done with it: whether it failed after all. */
  readonly verify?: (() => SyclError | undefined) | undefined;
  /** Set if only the failure of a dependency that it needs cancels it, and not any undelivered one. */
  readonly ignoresOtherFailures?: boolean | undefined;
  /** Holds the stack of its submission, where that was worth the cost. */
  readonly origin?: { stack?: string } | undefined;
}

/** Capturing a stack costs more than a whole submit, so it is done only on request. */
const capturesStacks = process.env.SYCL_NODE_STACKS === '1';

function currentStack(): { stack?: string } {
  const origin = {};
  Error.captureStackTrace(origin, describeCommand);
  return origin;
}

/** Fills in the defaults. Most commands get a small object, since a long backlog costs what the collector must copy. */
export function describeCommand(parts: Partial<CommandDescription>): CommandDescription {
  const {
    kind = 'empty',
    name = '',
    resources = none,
    operation,
    host,
    keepsAlive,
    verify,
    ignoresOtherFailures,
  } = parts;
  const origin = parts.origin ?? (capturesStacks ? currentStack() : undefined);
  if (!host && isPlain(parts) && !origin) return { kind, name, resources, operation };
  return { kind, name, resources, operation, host, keepsAlive, verify, ignoresOtherFailures, origin };
}

/** Whether nothing but its resources matters once a driver has the command. */
export function isPlain({
  keepsAlive,
  verify,
  origin,
  ignoresOtherFailures,
}: Partial<CommandDescription>): boolean {
  return !keepsAlive && !verify && !origin && !ignoresOtherFailures;
}

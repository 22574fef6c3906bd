// The graph's nodes.
import type { BackendEvent, BackendQueue, Times } from '../backend/contract.js';
import type { Operation } from '../backend/operations.js';
import type { SyclError } from '../support/errors.js';
import { none } from '../support/lists.js';
import type { Resource } from '../support/resource.js';
import type { Failure } from './failure.js';
import type { Lane } from './lane.js';

/** What a command does. `'transfer'` and `'write_back'` are the runtime's own. */
export type CommandKind =
  | 'kernel'
  | 'host_task'
  | 'copy'
  | 'fill'
  | 'prefetch'
  | 'mem_advise'
  | 'update_host'
  | 'empty'
  | 'native_event'
  | 'host_access'
  | 'transfer'
  | 'write_back';

/** Why one command follows another. */
export type EdgeReason = 'raw' | 'war' | 'waw' | 'event' | 'in_order';

/** Work that the JS thread does. */
export interface HostWork {
  /** Set if only the event loop or the user can end it: what to call it when it blocks a wait. */
  readonly blocker?: string;
  /** Called when the dependencies have ended. It runs no user code itself, and sees to `end` being called. */
  start(end: (error?: Error) => void): void;
}

/** For a command that only keeps its place in the graph. */
export const noWork: HostWork = { start: (end) => end() };

let lastId = 0;

/** The id of the newest command. */
export function latestId(): number {
  return lastId;
}

export class Command {
  /** Greater than that of every dependency. Given when it joins the graph. */
  id = 0;
  state: 'held' | 'started' | 'done' = 'held';
  kind: CommandKind = 'empty';
  name = '';

  // What to run: an operation on a queue, or else work on the host.
  queue: BackendQueue | undefined = undefined;
  operation: Operation | undefined = undefined;
  host: HostWork | undefined = undefined;
  /** Retained from its submission to its end. */
  resources: Resource[] = none;
  /** JavaScript objects that must not be collected before its end. */
  keepsAlive: object[] | undefined = undefined;

  /** Something of the runtime's own that it must follow, which a trace does not show. */
  prerequisite: Command | undefined = undefined;
  /** Asked when the driver is done with it: whether it failed after all. */
  verify: (() => SyclError | undefined) | undefined = undefined;

  dependencies: Command[] = none;
  /** The failure of one of this many first dependencies stops it even once the error has been delivered. */
  neededCount = 0;
  /** Whether an undelivered failure of any other dependency stops it. */
  inheritsFailures = true;
  /** While held: the dependency that it is waiting for. Those before it are out of the way. */
  cursor = 0;
  /** The latest held command whose cursor is on this one. It leads to the others. */
  lastWaiter: Command | undefined = undefined;
  previousWaiter: Command | undefined = undefined;
  listeners: (() => void)[] | undefined = undefined;

  /** Set while it is with a driver. */
  event: BackendEvent | undefined = undefined;
  /** What the driver said, until it is known whether a dependency is to blame. */
  driverError: SyclError | undefined = undefined;
  /** Its own, or one that it inherited and so did not run. */
  failure: Failure | undefined = undefined;
  times: Times | undefined = undefined;
  /** On the host's clock. Set only if it is to be timed. */
  submittedAt: bigint | undefined = undefined;
  /** Holds the stack of its submission, where that was worth the cost. */
  origin: { stack?: string } | undefined = undefined;

  /** Its neighbours among its lane's pending commands. */
  older: Command | undefined = undefined;
  newer: Command | undefined = undefined;
  /** The id of the last command that took it as a dependency, negated if as a needed one. */
  takenBy = 0;

  constructor(readonly lane: Lane | undefined) {}

  get isDone(): boolean {
    return this.state === 'done';
  }

  assignId(): void {
    this.id = ++lastId;
  }

  describe(): string {
    const what = this.kind.replace('_', ' ') + (this.name && ` '${this.name}'`);
    return `${what} (command ${this.id}${this.lane ? ` on ${this.lane.name}` : ''})`;
  }
}

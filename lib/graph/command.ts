// The graph's nodes.
import type { BackendEvent, BackendQueue, Times } from '../backend/contract.js';
import type { SyclError } from '../support/errors.js';
import { none } from '../support/lists.js';
import type { Resource } from '../support/resource.js';
import { type CommandDescription, type CommandKind, isPlain } from './description.js';
import type { Failure } from './failure.js';
import type { QueueTimeline } from './queue-timeline.js';
import type { SubmitContext } from './submit-context.js';

/** Why one command follows another. */
export type EdgeReason = 'raw' | 'war' | 'waw' | 'event' | 'in_order';

let lastId = 0;

/** The id of the newest command. */
export function latestId(): number {
  return lastId;
}

/** What a command has in place of a description that it no longer needs. */
const spent: CommandDescription = { kind: 'empty', name: '', resources: none, operation: undefined };

/** One run of a description: its place in the graph, and how far it has come. The scheduler owns this state. */
export class Command {
  /** Greater than that of every dependency. Given when it joins the graph. */
  id = 0;
  /** A `'recorded'` one stands for a node of a command graph, and never runs. */
  state: 'held' | 'started' | 'done' | 'recorded' = 'held';
  /** These two outlast the description, for traces and errors. */
  readonly kind: CommandKind;
  readonly name: string;

  /** The resources that this run holds until its end. */
  retained: readonly Resource[];

  dependencies: Command[] = none;
  /** The failure of one of this many first dependencies cancels it even once the error has been delivered. */
  neededCount = 0;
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
  /** The command's own failure, or the inherited one that cancelled it. */
  failure: Failure | undefined = undefined;
  times: Times | undefined = undefined;
  /** On the host's clock. Set only if it is to be timed. */
  submittedAt: bigint | undefined = undefined;

  /** Where its queue's `asyncHandler` would be called. Kept past its end only if it failed. */
  context: SubmitContext | undefined = undefined;

  /** Set for a part of a graph's execution: the command that ends it, and has its place in the queue's order. */
  whole: Command | undefined = undefined;

  /** The neighbours among the timeline's pending commands. */
  older: Command | undefined = undefined;
  newer: Command | undefined = undefined;
  /** The id of the last command that took it as a dependency, negated if as a needed one. */
  takenBy = 0;

  constructor(
    public description: CommandDescription,
    readonly timeline: QueueTimeline | undefined = undefined,
    /** Where its operation goes. Without one, the command runs on the host. */
    public queue: BackendQueue | undefined = undefined,
  ) {
    this.kind = description.kind;
    this.name = description.name;
    this.retained = description.resources;
  }

  /** The frames of its submit, if they were captured, to put after an error's own. */
  get submitStack(): string {
    return this.description.origin?.stack?.replace(/^.*/, '') ?? '';
  }

  get isDone(): boolean {
    return this.state === 'done';
  }

  assignId(): void {
    this.id = ++lastId;
  }

  /** A driver may have thousands of commands, and their arguments need not stay in memory meanwhile. */
  handOver(event: BackendEvent): void {
    this.event = event;
    this.state = 'started';
    if (isPlain(this.description)) this.description = spent;
  }

  /** An event may keep an ended command for a long time, so the command lets go of all else. */
  end(): void {
    this.state = 'done';
    this.description = spent;
    this.dependencies = this.retained = none;
    this.queue = this.listeners = undefined;
    if (!this.failure) this.context = undefined;
  }

  describe(): string {
    const what = this.kind.replace('_', ' ') + (this.name && ` '${this.name}'`);
    return `${what} (command ${this.id}${this.timeline ? ` on ${this.timeline.name}` : ''})`;
  }
}

// One command while it is being described, and its submission.
import type { Memory, Operation } from '../../backend/operations.js';
import { Command } from '../../graph/command.js';
import {
  type CommandDescription,
  type CommandKind,
  type HostWork,
  describeCommand,
} from '../../graph/description.js';
import { type Dependencies, submit } from '../../graph/submit.js';
import { currentContext } from '../../graph/submit-context.js';
import { isObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { Passthrough } from '../../support/hidden-state.js';
import { appended, none } from '../../support/lists.js';
import type { Resource } from '../../support/resource.js';
import type { UsmView } from '../memory/allocation.js';
import type { Requirement } from '../memory/requirement.js';
import type { QueueState } from './queue-state.js';
import { Recorded, type Recorder, refuseRecorded } from './recording.js';

export const marker: Operation = { kind: 'marker' };

/** A command under construction. Actions fill in the public fields, which become its description and dependencies. */
export class CommandGroup implements Partial<CommandDescription>, Dependencies {
  kind: CommandKind = 'empty';
  name = '';
  operation: Operation | undefined = undefined;
  host: HostWork | undefined = undefined;
  resources: Resource[] = none;
  keepsAlive: object[] | undefined = undefined;
  verify: CommandDescription['verify'] = undefined;
  origin: CommandDescription['origin'] = undefined;

  accesses: Requirement[] = none;
  events: Command[] = none;
  prerequisite: Command | undefined = undefined;

  /** Where its accessors' elements must be. */
  side: 'device' | 'host' = 'device';
  /** What the action may assume of the start of a buffer. */
  alignment = 16;
  #isOpen = true;
  /** Made for this command alone, which becomes their only holder. */
  #temporaries: Resource[] | undefined = undefined;

  readonly recorded: Recorded | undefined;
  /** Set by an action that submits several commands. It gives the last. */
  submitter: ((group: CommandGroup) => Command) | undefined = undefined;

  constructor(
    readonly queue: QueueState,
    recorder?: Recorder,
  ) {
    queue.resource.requireOpen();
    this.recorded = recorder && new Recorded(recorder);
  }

  requireOpen(): void {
    if (this.#isOpen) return;
    throw new SyclError('invalid', 'A handler can be used only while the callback of its submit is running.');
  }

  requireNoAction(): void {
    this.requireOpen();
    if (this.kind === 'empty') return;
    throw new SyclError(
      'invalid',
      `A command group takes one action, and this one already has a ${this.kind.replace('_', ' ')}. ` +
        'Submit each action by itself.',
    );
  }

  require(requirement: Requirement): void {
    this.accesses = appended(this.accesses, requirement);
    this.use(requirement.view.storage.resource);
  }

  dependOn(commands: Command[]): void {
    this.requireOpen();
    if (this.events === none) this.events = commands;
    else for (const command of commands) this.events.push(command);
  }

  use(resource: Resource): void {
    this.resources = appended(this.resources, resource);
  }

  useUsm({ allocation, anchor }: UsmView): void {
    this.use(allocation.resource);
    this.recorded?.owners.push(anchor);
    if (allocation.host?.needsBuffer) (this.keepsAlive ??= []).push(anchor);
  }

  /** Its resources, apart from those that were made for it alone. */
  get lastingResources(): Resource[] {
    return this.resources.filter((resource) => !this.#temporaries?.includes(resource));
  }

  useTemporary(resource: Resource): void {
    (this.#temporaries ??= []).push(resource);
    this.use(resource);
  }

  /** Device memory for this command alone. */
  borrowScratch(bytes: number): Memory {
    const { memory, loan } = this.queue.target.scratch.lend(bytes);
    this.useTemporary(loan);
    return memory;
  }

  /** Without an operation, the command only keeps its place in the graph. */
  runOnDevice(kind: CommandKind, name: string, operation: Operation | undefined): void {
    this.#setAction(kind, name);
    this.operation = operation;
  }

  runOnHost(kind: CommandKind, name: string, work: HostWork): void {
    this.#setAction(kind, name);
    this.host = work;
  }

  submit(): Command {
    const { queue, accesses, resources } = this;
    // The callback may have disposed of something after naming it.
    queue.resource.requireOpen();
    for (const resource of resources) resource.requireOpen();
    if (this.recorded) return this.recorded.recorder.add(this);
    if (this.events !== none) refuseRecorded(this.events, 'order a command that is not recorded');
    for (const requirement of accesses) this.#place(requirement);
    return this.submitter ? this.submitter(this) : this.submitPlaced();
  }

  /** The rest of `submit`, once each accessor has its place. */
  submitPlaced(): Command {
    const { queue, host } = this;
    if (!host) this.operation ??= marker;
    const command = new Command(
      describeCommand(this),
      queue.timeline,
      host ? undefined : queue.natives.current,
    );
    if (queue.timeline.asyncHandler) command.context = currentContext();
    submit(command, this);
    return command;
  }

  /** Call whether or not it was submitted. */
  close(): void {
    this.#isOpen = false;
    if (this.#temporaries) for (const resource of this.#temporaries) resource.close();
  }

  #setAction(kind: CommandKind, name: string): void {
    this.requireNoAction();
    this.kind = kind;
    this.name = name;
  }

  #place(requirement: Requirement): void {
    const { storage } = requirement.view;
    requirement.view.requireOpen();
    if (this.side === 'host') {
      requirement.placeAt(storage.hostLocation());
    } else {
      // All accessors of one buffer must get one location, or they would not see each other's writes.
      const onlyReads =
        !storage.hasBeenWritten &&
        !this.accesses.some(
          (other) => other.view.storage === storage && (other.writes || other.isUnprotected || this.host),
        );
      const { location, memory } = storage.place(this.queue.target, this.alignment, onlyReads);
      requirement.placeAt(location, memory);
    }
    storage.hasBeenWritten ||= requirement.writes;
  }
}

/** The constructor ties a `Handler` to its group. */
export class HandlerLink extends Passthrough {
  readonly #group: CommandGroup;

  constructor(handler: object, group: CommandGroup) {
    super(handler);
    this.#group = group;
  }

  static readonly open = (value: unknown): CommandGroup => {
    if (!isObject(value) || !(#group in value)) {
      throw mismatch('invalid', 'The handler', 'what queue.submit passes to its callback', value);
    }
    value.#group.requireOpen();
    return value.#group;
  };
}

/** Throws unless `value` is a handler whose submit is still running. */
export const openGroup = HandlerLink.open;

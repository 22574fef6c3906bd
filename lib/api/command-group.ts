// One command while it is being described, and its submission.
import type { Operation } from '../backend/operations.js';
import { Command, type CommandKind, type HostWork } from '../graph/command.js';
import { submit } from '../graph/submit.js';
import { SyclError } from '../support/errors.js';
import { appended, none } from '../support/lists.js';
import type { Resource } from '../support/resource.js';
import type { UsmView } from './allocation.js';
import type { QueueState } from './queue-state.js';
import type { Requirement } from './requirement.js';

const marker: Operation = { kind: 'marker' };

export class CommandGroup {
  readonly command: Command;
  /** Where its accessors' elements must be. */
  side: 'device' | 'host' = 'device';
  /** What the action may assume of the start of a buffer. */
  alignment = 16;
  #isOpen = true;
  #hasAction = false;
  #requirements: Requirement[] | undefined = undefined;
  #events: Command[] | undefined = undefined;
  /** Made for this command alone, which becomes their only holder. */
  #temporaries: Resource[] | undefined = undefined;

  constructor(readonly queue: QueueState) {
    queue.resource.requireOpen();
    this.command = new Command(queue.lane);
  }

  get requirements(): readonly Requirement[] {
    return this.#requirements ?? none;
  }

  requireOpen(): void {
    if (this.#isOpen) return;
    throw new SyclError('invalid', 'A handler can be used only while the callback of its submit is running.');
  }

  requireNoAction(): void {
    this.requireOpen();
    if (!this.#hasAction) return;
    throw new SyclError(
      'invalid',
      `A command group takes one action, and this one already has a ${this.command.kind.replace('_', ' ')}. ` +
        'Submit each action by itself.',
    );
  }

  require(requirement: Requirement): void {
    this.#requirements = appended(this.#requirements, requirement);
    this.use(requirement.view.storage.resource);
  }

  dependOn(commands: Command[]): void {
    this.requireOpen();
    if (!this.#events) this.#events = commands;
    else for (const command of commands) this.#events.push(command);
  }

  use(resource: Resource): void {
    this.command.resources = appended(this.command.resources, resource);
  }

  useUsm({ allocation, anchor }: UsmView): void {
    this.use(allocation.resource);
    if (allocation.host?.needsBuffer) (this.command.keepsAlive ??= []).push(anchor);
  }

  useTemporary(resource: Resource): void {
    (this.#temporaries ??= []).push(resource);
    this.use(resource);
  }

  /** Without an operation, the command only keeps its place in the graph. */
  runOnDevice(kind: CommandKind, name: string, operation: Operation | undefined): void {
    this.#setAction(kind, name);
    this.command.operation = operation;
  }

  runOnHost(kind: CommandKind, name: string, work: HostWork): void {
    this.#setAction(kind, name);
    this.command.host = work;
  }

  submit(): Command {
    const { command, queue, requirements } = this;
    // The callback may have disposed of something after naming it.
    queue.resource.requireOpen();
    for (const resource of command.resources) resource.requireOpen();
    for (const requirement of requirements) this.#place(requirement);
    if (!command.host) {
      command.queue = queue.natives.current;
      command.operation ??= marker;
    }
    submit(command, requirements, this.#events ?? none);
    return command;
  }

  /** Call whether or not it was submitted. */
  close(): void {
    this.#isOpen = false;
    if (this.#temporaries) for (const resource of this.#temporaries) resource.close();
  }

  #setAction(kind: CommandKind, name: string): void {
    this.requireNoAction();
    this.#hasAction = true;
    this.command.kind = kind;
    this.command.name = name;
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
        !this.requirements.some(
          (other) =>
            other.view.storage === storage && (other.writes || other.isUnprotected || this.command.host),
        );
      const { location, memory } = storage.place(this.queue.target, this.alignment, onlyReads);
      requirement.placeAt(location, memory);
    }
    storage.hasBeenWritten ||= requirement.writes;
  }
}

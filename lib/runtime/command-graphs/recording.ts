// The nodes of a command graph, as the submits to its queues add them.
import { Command } from '../../graph/command.js';
import { describeCommand } from '../../graph/description.js';
import { isSettled } from '../../graph/history.js';
import { SyclError } from '../../support/errors.js';
import type { Resource } from '../../support/resource.js';
import { usmViewOf } from '../memory/allocation.js';
import { CommandGroup } from '../submit/command-group.js';
import type { GraphNode } from '../submit/graph-node.js';
import type { QueueState } from '../submit/queue-state.js';
import { type Recorded, type Recorder, openRecorders } from '../submit/recording.js';
import { holding } from './holding.js';

/** What a node needs for as long as it may run. */
export function resourcesHeldBy({ resources, recorded, group }: GraphNode): Resource[] {
  const held = recorded.repeatable?.held;
  return [...resources, group.queue.resource, ...(held ? [held] : [])];
}

/** The USM that a dynamic parameter has now is each execution's to check. */
function fixedResources(group: CommandGroup, { repeatable }: Recorded): Resource[] {
  const resources = group.lastingResources;
  if (repeatable?.held) return resources;
  for (const { current } of repeatable?.parameters ?? []) {
    const index = resources.indexOf(usmViewOf(current)?.allocation.resource as Resource);
    if (index >= 0) resources.splice(index, 1);
  }
  return resources;
}

export class Recording implements Recorder {
  readonly nodes: GraphNode[] = [];
  readonly #held: Resource[] = [];
  readonly resource = holding('This command graph has been disposed.', this.#held);
  readonly #queues = new Set<QueueState>();
  readonly #byCommand = new Map<Command, GraphNode>();
  /** Of each in-order queue. */
  readonly #latest = new Map<QueueState, GraphNode>();
  #settledCount = 0;
  /** A queue that is collected takes no more commands. Each node leads here, through its recorder. */
  readonly #queueOwners = new Set<object>();
  /** Set while it is open, since the graph must not be collected then. */
  #graph: object | undefined;

  get isOpen(): boolean {
    return this.#graph !== undefined;
  }

  /** `graph` is the public object, and `owners` are those of the queues. */
  begin(queues: readonly QueueState[], graph: object, owners: readonly object[]): void {
    this.resource.requireOpen();
    if (queues.some(({ recorder }) => recorder && recorder !== this))
      throw new SyclError(
        'invalid',
        'This queue is recording into another command graph. End that recording first.',
      );
    for (const queue of queues) {
      queue.recorder = this;
      this.#queues.add(queue);
      openRecorders.add(this);
      this.#graph = graph;
    }
    for (const owner of owners) this.#queueOwners.add(owner);
  }

  stop(queue: QueueState): void {
    queue.recorder = undefined;
    this.#queues.delete(queue);
    if (this.#queues.size > 0) return;
    openRecorders.delete(this);
    this.#graph = undefined;
    for (const { recorded } of this.nodes.slice(this.#settledCount)) recorded.repeatable?.settle?.();
    this.#settledCount = this.nodes.length;
  }

  end(): void {
    for (const queue of this.#queues) this.stop(queue);
  }

  /** Forgets the nodes beyond the first `count`. */
  truncate(count: number): void {
    const dropped = this.nodes.splice(count);
    for (const { command } of dropped) this.#byCommand.delete(command);
    const heldCount = dropped.flatMap(resourcesHeldBy).length;
    if (!this.resource.isClosed)
      for (const resource of this.#held.splice(this.#held.length - heldCount)) resource.release();
    this.#settledCount = Math.min(this.#settledCount, count);
    this.#latest.clear();
    for (const node of this.nodes)
      if (node.group.queue.timeline.isInOrder) this.#latest.set(node.group.queue, node);
  }

  add(group: CommandGroup): Command {
    const { queue } = group;
    const recorded = group.recorded as Recorded;
    if (queue.recorder !== this)
      throw new SyclError('invalid', 'The recording ended during this submit. End it outside the callback.');
    for (const { view } of group.accesses) view.requireOpen();
    const after = group.events.flatMap((command) => this.#nodeOf(command) ?? []);
    const latest = this.#latest.get(queue);
    const events = group.events.filter((command) => command.state !== 'recorded' && !isSettled(command));
    const resources = fixedResources(group, recorded);
    let node = this.#append({
      group,
      recorded,
      after: latest ? [...after, latest] : after,
      events,
      resources,
    });
    if (recorded.subgraph) node = this.#inline(recorded.subgraph, node);
    if (queue.timeline.isInOrder) this.#latest.set(queue, node);
    return node.command;
  }

  /** Copies another graph's nodes behind `entry`, and gives a node that follows them all. */
  #inline(nodes: readonly GraphNode[], entry: GraphNode): GraphNode {
    const copies: GraphNode[] = [];
    for (const node of nodes) {
      const after = [entry, ...node.after.map(({ index }) => copies[index] as GraphNode)];
      copies.push(this.#append({ ...node, after }));
    }
    const group = new CommandGroup(entry.group.queue, this);
    const recorded = group.recorded as Recorded;
    return this.#append({ group, recorded, after: [entry, ...copies], events: [], resources: [] });
  }

  #append(parts: Omit<GraphNode, 'index' | 'command'>): GraphNode {
    const { kind, name } = parts.group;
    const command = new Command(describeCommand({ kind, name }));
    command.state = 'recorded';
    command.assignId();
    const node = { ...parts, index: this.nodes.length, command };
    this.nodes.push(node);
    this.#byCommand.set(command, node);
    for (const resource of resourcesHeldBy(node)) {
      resource.retain();
      this.#held.push(resource);
    }
    return node;
  }

  /** Undefined for an ordinary command. */
  #nodeOf(command: Command): GraphNode | undefined {
    const node = this.#byCommand.get(command);
    if (node || command.state !== 'recorded') return node;
    throw new SyclError(
      'invalid',
      'This event belongs to another command graph, or to a recording that failed. A node can follow only the nodes of its own graph, and ordinary commands.',
    );
  }
}

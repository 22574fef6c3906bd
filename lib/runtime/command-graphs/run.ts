// A part of a graph that is one command: steps that follow each other on one device, or one step on the host.
import { CommandList } from '../../backend/operations.js';
import type { Command } from '../../graph/command.js';
import type { CommandDescription, HostWork } from '../../graph/description.js';
import type { SubmittedAccess } from '../../graph/submit.js';
import { SyclError, messageOf, withContext } from '../../support/errors.js';
import type { Resource } from '../../support/resource.js';
import { CommandGroup, marker } from '../submit/command-group.js';
import { type PlanStep, titleOf } from '../submit/graph-node.js';
import type { QueueState } from '../submit/queue-state.js';
import { Claims, type Placement } from './claims.js';
import { holdingList } from './holding.js';
import { snapshotOf } from './snapshot.js';

const mostNames = 4;

/** A step with its description, unless each execution needs its own. */
export interface DescribedStep extends PlanStep {
  readonly fixed: CommandGroup | undefined;
}

/** What one execution submits for a run. */
export interface Submission {
  readonly description: Partial<CommandDescription>;
  readonly accesses: readonly SubmittedAccess[];
}

/** Nodes count from 1. */
function labelOf({ nodes }: PlanStep): string {
  const [first] = nodes;
  if (nodes.length === 1) return `Node ${first.index + 1} (${titleOf(first)})`;
  return `Nodes ${first.index + 1} to ${first.index + nodes.length} (${nodes.map(titleOf).join(', ')})`;
}

/** The error keeps its stack, which leads to the task and to its recording. */
function errorOfNode(step: PlanStep, cause: Error): SyclError {
  const code = cause instanceof SyclError ? cause.code : 'runtime';
  const error = new SyclError(code, `${labelOf(step)} of a command graph failed: ${messageOf(cause)}`, {
    cause,
  });
  const frames = String(cause.stack).replace(/^[^]*?(?=\n +at |$)/, '');
  error.stack = `${error.name}: ${error.message}${frames}`;
  return error;
}

export class Run {
  readonly steps: DescribedStep[] = [];
  /** The runs that it follows, apart from what its buffers require. */
  readonly after = new Set<Run>();
  /** Builds, and commands from outside the graph. */
  readonly events = new Set<Command>();
  readonly queue: QueueState;
  readonly isOnHost: boolean;
  readonly #claims = new Claims();
  readonly #open: DescribedStep[] = [];
  #name: string | undefined;
  /** Set if all executions submit the same. */
  #constant: Submission | undefined;
  #current: { list: CommandList; placement: Placement; resource: Resource } | undefined;

  /** `lists` has those of the plan's command lists that are still wanted. */
  constructor(
    first: DescribedStep,
    private readonly lists: Set<Resource>,
    private readonly plan: Resource,
  ) {
    const { queue, host } = first.nodes[0].group;
    this.queue = queue;
    this.isOnHost = host !== undefined;
    this.add(first);
  }

  /** What follows a failed bounds check must not run, and only the host sees that. */
  takes({ nodes: [{ group }] }: PlanStep): boolean {
    const last = (this.steps.at(-1) as DescribedStep).nodes[0].group;
    return !this.isOnHost && !group.host && !last.verify && group.queue.target === this.queue.target;
  }

  add(step: DescribedStep): void {
    this.steps.push(step);
    if (!step.fixed) this.#open.push(step);
    this.#claims.add(step);
  }

  /** `groups` gets those that are made for this execution, which the caller closes. */
  prepare(groups: CommandGroup[]): Submission {
    if (this.#constant) return this.#constant;
    const last = this.steps.at(-1) as DescribedStep;
    const placement = this.#claims.place(last.nodes[0].group.side === 'host' ? undefined : this.queue.target);
    const own = this.#open.map(({ action, nodes }) => {
      const group = new CommandGroup(nodes[0].group.queue);
      groups.push(group);
      action?.describe(group);
      return group;
    });
    const [lastGroup] = last.fixed ? [last.fixed] : (own.slice(-1) as [CommandGroup]);
    const resources = [this.plan, ...own.flatMap((group) => group.resources)];
    const keepsAlive = [this, ...own.flatMap((group) => group.keepsAlive ?? [])];
    const action = this.isOnHost
      ? this.#onHost(last, lastGroup, placement)
      : this.#onDevice(own, lastGroup, placement, resources);
    const submission = { description: { ...action, resources, keepsAlive }, accesses: placement.accesses };
    if (own.length === 0 && placement.accesses.length === 0) this.#constant = submission;
    return submission;
  }

  #onHost(step: PlanStep, group: CommandGroup, placement: Placement): Partial<CommandDescription> {
    const { kind, name, origin } = group;
    const work = group.host as HostWork;
    const start: HostWork['start'] = (end, command) => {
      placement.apply(step.accesses);
      work.start((error) => end(error && errorOfNode(step, error)), command);
    };
    return { kind, name, origin, host: { ...work, start } };
  }

  #onDevice(
    own: readonly CommandGroup[],
    { verify }: CommandGroup,
    placement: Placement,
    resources: Resource[],
  ): Partial<CommandDescription> {
    const { list, resource } = this.#listFor(placement);
    resources.push(resource);
    const fillings = this.#open.map(({ accesses }, i) =>
      snapshotOf(own[i]?.operation ?? marker, accesses, placement),
    );
    const named = (error: SyclError | undefined): SyclError | undefined =>
      error && withContext(`${labelOf(this.steps.at(-1) as PlanStep)} failed`, error);
    return {
      kind: 'graph',
      name: (this.#name ??= this.#nameOfSteps()),
      operation: { kind: 'replay', list, fillings },
      verify: verify && (() => named(verify())),
    };
  }

  /** A buffer seldom moves, but then the list must be made again. */
  #listFor(placement: Placement): { list: CommandList; resource: Resource } {
    const old = this.#current;
    if (old && (placement === old.placement || placement.hasMemoryOf(old.placement))) return old;
    const steps = this.steps.flatMap((step) => {
      const { fixed, accesses } = step;
      if (fixed && !fixed.operation) return [];
      return {
        operation: fixed?.operation && snapshotOf(fixed.operation, accesses, placement),
        label: labelOf(step),
      };
    });
    const list = new CommandList(steps);
    // The host device prepares nothing, and its steps lead to the user's functions, which may lead to the graph.
    const resource = holdingList(this.queue.target.device.isHost ? new CommandList([]) : list);
    if (old && this.lists.delete(old.resource)) old.resource.close();
    this.lists.add(resource);
    this.#current = { list, placement, resource };
    return this.#current;
  }

  #nameOfSteps(): string {
    const groups = this.steps.flatMap(({ nodes }) => nodes.map(({ group }) => group));
    const names = [...new Set(groups.flatMap(({ kind, name }) => (kind === 'empty' ? [] : name || kind)))];
    return [...names.slice(0, mostNames), ...(names.length > mostNames ? ['…'] : [])].join(', ');
  }
}

// A finalized graph: its plans, and the commands of each execution.
import type { Times } from '../../backend/contract.js';
import { Command } from '../../graph/command.js';
import { describeCommand, noWork } from '../../graph/description.js';
import { whenDone } from '../../graph/scheduler.js';
import { submit } from '../../graph/submit.js';
import { currentContext } from '../../graph/submit-context.js';
import { withContext } from '../../support/errors.js';
import type { Resource } from '../../support/resource.js';
import { usmViewOf } from '../memory/allocation.js';
import type { BufferView } from '../memory/buffer-view.js';
import type { DynamicValue } from '../memory/dynamic-value.js';
import { describeBehindHostTask } from '../memory/pending-writes.js';
import type { CommandGroup } from '../submit/command-group.js';
import type { GraphNode, PlanOptions } from '../submit/graph-node.js';
import type { QueueState } from '../submit/queue-state.js';
import { holding } from './holding.js';
import { Plan } from './plan.js';
import { resourcesHeldBy } from './recording.js';
import type { Run, Submission } from './run.js';

/** Enough for arrays that take turns. */
const mostPlans = 8;

/** A run goes to the executing queue if that has its device and context, and otherwise to the one that recorded it. */
function commandFor(run: Run, { description }: Submission, queue: QueueState): Command {
  const { natives } = run.queue.target === queue.target ? queue : run.queue;
  const command = new Command(
    describeCommand(description),
    queue.timeline,
    run.isOnHost ? undefined : natives.current,
  );
  if (queue.timeline.asyncHandler) command.context = currentContext();
  return command;
}

export class Executable {
  readonly resource: Resource;
  /** Holds what the nodes need, until the last plan has gone. */
  readonly #nodesResource: Resource;
  /** The most recently used comes first. */
  #plans: Plan[] = [];
  readonly #planResources = new Set<Resource>();
  readonly #needed: readonly Resource[];
  readonly #views: readonly BufferView[];
  readonly #parameters: readonly DynamicValue[];
  #previous: Command | undefined;

  constructor(
    readonly nodes: readonly GraphNode[],
    private readonly options: PlanOptions,
  ) {
    const all = <T>(select: (node: GraphNode) => readonly T[]): T[] => [...new Set(nodes.flatMap(select))];
    this.#needed = all(({ resources, group }) => [...resources, group.queue.resource]);
    this.#views = all(({ group }) => group.accesses.map(({ view }) => view));
    this.#parameters = all(({ recorded }) => recorded.repeatable?.parameters ?? []);
    this.#requireMemory();
    this.#nodesResource = holding('', all(resourcesHeldBy));
    this.#planResources.add(this.#nodesResource);
    this.resource = holding('This executable graph has been disposed.', [], this.#planResources);
    try {
      this.#planNow();
    } catch (error) {
      this.resource.close();
      throw error;
    }
  }

  /** That of the latest execution, or before the first that of `finalize`. */
  get plan(): Plan {
    return this.#plans[0] as Plan;
  }

  /** Call once the plan's builds have ended. Throws if one has failed. */
  requireBuilt(): void {
    try {
      for (const { action } of this.plan.steps) action?.requireBuilt?.();
    } catch (error) {
      this.resource.close();
      throw error;
    }
  }

  /** The action of `executeGraph`. */
  describe(group: CommandGroup): void {
    group.requireNoAction();
    group.runOnDevice('graph', '', undefined);
    group.submitter = () => (this.#previous = this.#submit(group));
    if (!group.recorded) return;
    this.resource.requireOpen();
    this.#requireMemory();
    group.recorded.subgraph = this.nodes;
  }

  #requireMemory(): void {
    try {
      for (const resource of this.#needed) resource.requireUndisposed();
      for (const view of this.#views) if (view.isDisposed) view.requireOpen();
      for (const { current } of this.#parameters) usmViewOf(current)?.allocation.resource.requireOpen();
    } catch (error) {
      throw withContext('The graph cannot run without all that it recorded', error);
    }
  }

  #planNow(): Plan {
    const [latest] = this.#plans;
    if (latest?.fits) return latest;
    const plan =
      this.#plans.find(({ fits }) => fits) ?? new Plan(this.nodes, this.options, this.#nodesResource);
    const others = this.#plans.filter((each) => each !== plan && !each.usesFreedMemory);
    const kept = [plan, ...others].slice(0, mostPlans);
    for (const { resource } of this.#plans.filter((each) => !kept.includes(each))) {
      this.#planResources.delete(resource);
      resource.close();
    }
    this.#planResources.add(plan.resource);
    this.#plans = kept;
    return plan;
  }

  /** All that can throw comes before the first command is submitted. */
  #submit(group: CommandGroup): Command {
    this.resource.requireOpen();
    this.#requireMemory();
    const { runs } = this.#planNow();
    const groups: CommandGroup[] = [];
    try {
      const prepare = (): Submission[] => runs.map((run) => run.prepare(groups));
      const submissions = runs.some(({ isOnHost }) => isOnHost) ? describeBehindHostTask(prepare) : prepare();
      const [run] = runs;
      const isOneCommand = runs.length === 1 && !run?.isOnHost && group.accesses.length === 0;
      if (!run || !isOneCommand || run.queue.target !== group.queue.target)
        return this.#submitInParts(group, runs, submissions);
      const only = submissions[0] as Submission;
      const command = commandFor(run, only, group.queue);
      const events = [...group.events, ...run.events];
      submit(command, { accesses: only.accesses, events, prerequisite: this.#previous });
      return command;
    } finally {
      for (const each of groups) each.close();
    }
  }

  /** Two markers have the execution's place among other commands, and the runs lie between them. */
  #submitInParts(group: CommandGroup, runs: readonly Run[], submissions: readonly Submission[]): Command {
    const { queue, accesses, resources } = group;
    group.prerequisite = this.#previous;
    // Times from different drivers cannot be compared, so the host takes those of the whole.
    const isTimed = queue.timeline.isProfiling;
    if (isTimed) group.host = noWork;
    const entry = group.submitPlaced();
    const description = describeCommand({
      kind: 'graph',
      resources,
      operation: group.operation,
      host: group.host,
    });
    const exit = new Command(description, queue.timeline, isTimed ? undefined : queue.natives.current);
    if (isTimed) whenDone(exit, () => (exit.times &&= { ...(entry.times as Times), end: exit.times.end }));
    exit.context = entry.context;
    const commands = new Map<Run, Command>();
    runs.forEach((run, i) => {
      const submission = submissions[i] as Submission;
      const command = commandFor(run, submission, queue);
      command.whole = exit;
      const after = Array.from(run.after, (earlier) => commands.get(earlier) as Command);
      submit(command, { accesses: submission.accesses, events: [entry, ...after, ...run.events] });
      commands.set(run, command);
    });
    submit(exit, { accesses, events: [entry, ...commands.values()] });
    return exit;
  }
}

// How a graph runs, for as long as its dynamic parameters stay within some bounds.
import type { Command } from '../../graph/command.js';
import { lazy } from '../../support/lazy.js';
import type { Resource } from '../../support/resource.js';
import { usmViewOf } from '../memory/allocation.js';
import type { DynamicValue } from '../memory/dynamic-value.js';
import { CommandGroup } from '../submit/command-group.js';
import {
  type GraphNode,
  type Hold,
  type PlanOptions,
  type PlanStep,
  type PlannedSteps,
  stepOf,
} from '../submit/graph-node.js';
import type { Guard } from '../submit/recording.js';
import { holding } from './holding.js';
import { type DescribedStep, Run } from './run.js';

const functionLauncher = lazy<typeof import('../launch-function.js')>('runtime/launch-function');

/** A graph without TypeScript kernels needs no compiler. */
function plannedSteps(nodes: readonly GraphNode[], options: PlanOptions, hold: Hold): PlannedSteps {
  if (nodes.some(({ recorded }) => recorded.repeatable?.held))
    return functionLauncher().planLaunches(nodes, options, hold);
  const whyApart = 'only TypeScript kernels are fused';
  return { steps: nodes.map((node) => ({ ...stepOf(node), whyApart })), guards: [] };
}

function distinct(guards: readonly Guard[]): Guard[] {
  const byParameter = new Map<DynamicValue, Map<string, Guard>>();
  for (const guard of guards) {
    const known = byParameter.get(guard.parameter) ?? new Map<string, Guard>();
    byParameter.set(guard.parameter, known.set(guard.key, guard));
  }
  return [...byParameter.values()].flatMap((known) => [...known.values()]);
}

export class Plan {
  readonly steps: readonly PlanStep[];
  readonly runs: Run[] = [];
  readonly builds = new Set<Command>();
  readonly resource: Resource;
  readonly #guards: readonly Guard[];
  /** The USM that dynamic parameters had when it was made. */
  readonly #assumed: readonly Resource[];
  readonly #held: Resource[] = [];
  readonly #lists = new Set<Resource>();

  /** `graph` holds what the nodes need. */
  constructor(nodes: readonly GraphNode[], options: PlanOptions, graph: Resource) {
    this.resource = holding('', this.#held, this.#lists);
    this.#hold(graph);
    try {
      const { steps, guards } = plannedSteps(nodes, options, (resource) => this.#hold(resource));
      this.steps = steps;
      this.#guards = distinct(guards);
      this.#assumed = this.#guards.flatMap(
        ({ parameter }) => usmViewOf(parameter.current)?.allocation.resource ?? [],
      );
      const runOf: Run[] = [];
      for (const step of steps) this.#add(this.#described(step), runOf);
    } catch (error) {
      this.resource.close();
      throw error;
    }
  }

  /** Whether it serves the present values of the dynamic parameters. */
  get fits(): boolean {
    return this.#guards.every(({ parameter, accepts }) => accepts(parameter.current));
  }

  get usesFreedMemory(): boolean {
    return this.#assumed.some(({ isClosed }) => isClosed);
  }

  get launches(): number {
    const launches = ({ group }: GraphNode): boolean =>
      group.kind === 'kernel' && group.operation !== undefined;
    return this.steps.filter(({ nodes }) => nodes.length > 1 || launches(nodes[0])).length;
  }

  #hold(resource: Resource): void {
    resource.retain();
    this.#held.push(resource);
  }

  #described(step: PlanStep): DescribedStep {
    const { action, nodes } = step;
    if (!action) return { ...step, fixed: nodes[0].group };
    if (action.isVolatile) return { ...step, fixed: undefined };
    const fixed = new CommandGroup(nodes[0].group.queue);
    try {
      action.describe(fixed);
      for (const resource of fixed.resources) this.#hold(resource);
    } finally {
      fixed.close();
    }
    return { ...step, fixed };
  }

  /** `runOf` is by a node's index. */
  #add(step: DescribedStep, runOf: Run[]): void {
    let run = this.runs.at(-1);
    if (run?.takes(step)) run.add(step);
    else this.runs.push((run = new Run(step, this.#lists, this.resource)));
    for (const { index, after, events } of step.nodes) {
      runOf[index] = run;
      for (const earlier of after)
        if (runOf[earlier.index] !== run) run.after.add(runOf[earlier.index] as Run);
      for (const event of events) run.events.add(event);
    }
    const build = step.action?.startBuild?.();
    if (!build || build.isDone) return;
    run.events.add(build);
    this.builds.add(build);
  }
}

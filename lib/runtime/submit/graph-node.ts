// The nodes of a command graph, and the steps that a plan makes of them.
import type { Command } from '../../graph/command.js';
import type { Resource } from '../../support/resource.js';
import type { UsmView } from '../memory/allocation.js';
import type { BufferView } from '../memory/buffer-view.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from './command-group.js';
import type { Guard, Recorded, Repeatable } from './recording.js';

export interface GraphNode {
  /** Its place in the order of the recording, from 0. */
  readonly index: number;
  /** As it was recorded. */
  readonly group: CommandGroup;
  readonly recorded: Recorded;
  /** What its event stands for. */
  readonly command: Command;
  /** The nodes that it follows for an event, or for its queue's order. Accessors order it further. */
  readonly after: readonly GraphNode[];
  /** The commands from outside the graph that it follows. */
  readonly events: readonly Command[];
  /** The user's memory and kernels, which must not have been disposed. */
  readonly resources: readonly Resource[];
}

export type Temporary = UsmView | BufferView;

/** One node, or neighbours that have become one kernel. */
export interface PlanStep {
  readonly nodes: readonly [GraphNode, ...GraphNode[]];
  /** Undefined if the node's group describes it for good. */
  readonly action: Repeatable | undefined;
  readonly accesses: readonly Requirement[];
  /** What the step may assume of the start of a buffer. */
  readonly alignment: number;
  /** Why it is not fused with the step before, if either is a kernel. */
  readonly whyApart?: string | undefined;
  /** The names of the temporaries that it keeps in registers. */
  readonly inRegisters?: readonly string[];
}

export interface PlannedSteps {
  readonly steps: readonly PlanStep[];
  readonly guards: readonly Guard[];
}

export interface PlanOptions {
  readonly fuse: boolean;
  readonly temporaries: readonly Temporary[];
}

/** Keeps a resource for as long as the plan lives. */
export type Hold = (resource: Resource) => void;

export function stepOf(node: GraphNode): PlanStep {
  const { accesses, alignment } = node.group;
  return { nodes: [node], action: node.recorded.repeatable, accesses, alignment };
}

/** Such as `kernel 'blur'`. */
export function titleOf({ group: { kind, name } }: GraphNode): string {
  return (kind === 'empty' ? 'empty command' : kind.replace('_', ' ')) + (name && ` '${name}'`);
}

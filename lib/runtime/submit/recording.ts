// What a submit needs to know of the command graph that is recording it.
import type { Command } from '../../graph/command.js';
import { SyclError } from '../../support/errors.js';
import type { Resource } from '../../support/resource.js';
import type { ElementType } from '../../support/typed-arrays.js';
import { type UsmView, usmViewOf } from '../memory/allocation.js';
import { DynamicValue } from '../memory/dynamic-value.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from './command-group.js';
import type { GraphNode } from './graph-node.js';
import type { QueueState } from './queue-state.js';

export interface Recorder {
  /** Gives the command that stands for the new node. */
  add(group: CommandGroup): Command;
  stop(queue: QueueState): void;
}

/** This thread's recorders that have a queue. */
export const openRecorders = new Set<Recorder>();

/** An action that can be described again, with what has changed since it was recorded. */
export interface Repeatable {
  readonly parameters: readonly DynamicValue[];
  /** Each execution needs a description of its own. */
  readonly isVolatile: boolean;
  /** What it needs that its owner may let go of, such as a kernel in a cache. */
  readonly held?: Resource;
  describe(group: CommandGroup): void;
  /** Starts a driver's build, and gives what the action must wait for. */
  startBuild?(): Command | undefined;
  /** Throws if that build has failed. */
  requireBuilt?(): void;
  /** Called when the recording ends. */
  settle?(): void;
}

/** A test of a dynamic parameter's value. A graph's plan serves for as long as its guards pass. */
export interface Guard {
  readonly parameter: DynamicValue;
  /** The same for two guards of one parameter that make the same test. */
  readonly key: string;
  readonly accepts: (value: unknown) => boolean;
}

/** Views of the same elements count as one value. */
export function sameValueGuard(parameter: DynamicValue): Guard {
  const known = parameter.current;
  const view = usmViewOf(known);
  const isSameView = (other: UsmView | undefined): boolean =>
    view !== undefined &&
    other?.allocation === view.allocation &&
    other.byteOffset === view.byteOffset &&
    other.byteLength === view.byteLength;
  return {
    parameter,
    key: 'same',
    accepts: (value) => Object.is(value, known) || isSameView(usmViewOf(value)),
  };
}

/** A fill that a kernel could do. Its target is USM, or what a requirement claims. */
export interface RecordedFill {
  readonly target: object | Requirement;
  readonly element: ElementType;
  readonly pattern: Uint8Array;
}

/** What an action leaves for its node, beside the group's own fields. */
export class Recorded {
  /** What the USM and the ordinary arrays that it uses are parts of. */
  readonly owners: object[] = [];
  readonly dynamicReadsBefore = DynamicValue.reads;
  repeatable: Repeatable | undefined;
  fill: RecordedFill | undefined;
  /** The nodes of a graph that it executes. */
  subgraph: readonly GraphNode[] | undefined;

  constructor(readonly recorder: Recorder) {}
}

/** `subject` starts the sentence. */
export function recordingError(subject: string): SyclError {
  return new SyclError(
    'invalid',
    `${subject} while a command graph is being recorded, since nothing runs then. End the recording first, or record a host task.`,
  );
}

/** Throws if one of the commands is a node of a graph. `use` ends the phrase "It cannot". */
export function refuseRecorded(commands: readonly Command[], use: string): void {
  for (const command of commands) {
    if (command.state !== 'recorded') continue;
    throw new SyclError(
      'invalid',
      `This event was recorded into a command graph, and serves only as a dependency there. It cannot ${use}. Use the event of executeGraph.`,
    );
  }
}

// Adds commands to the graph: finds their edges, hands them to the scheduler and records their accesses.
import type { BackendEvent } from '../backend/contract.js';
import { appended } from '../support/lists.js';
import { Command, type EdgeReason } from './command.js';
import { type HostWork, describeCommand, noWork } from './description.js';
import { isSettled } from './history.js';
import type { QueueTimeline } from './queue-timeline.js';
import { type EdgeRecord, recorders } from './recorder.js';
import { follow, retireNowAndThen, schedule } from './scheduler.js';
import type { Access, EdgeSink, TrackedBuffer, Tracker } from './tracker.js';
import type { Transfer } from './transfer-plan.js';
import { waitSync } from './waiting.js';

/** A buffer, as the executor of a transfer plan sees it. */
export interface TransferringBuffer extends TrackedBuffer {
  /** A new command that carries out one step of a plan. Undefined if the step needs no work. */
  commandFor(transfer: Transfer, timeline: QueueTimeline | undefined): Command | undefined;
}

export interface SubmittedAccess extends Access {
  readonly buffer: TransferringBuffer;
  readonly tracker: Tracker;
}

export interface Dependencies {
  readonly accesses: readonly SubmittedAccess[];
  readonly events: readonly Command[];
  /** Something of the runtime's own that the command must follow, which a trace does not show. */
  readonly prerequisite?: Command | undefined;
}

class Edges implements EdgeSink {
  readonly records: EdgeRecord[] | undefined = recorders.size > 0 ? [] : undefined;

  constructor(private readonly command: Command) {
    command.assignId();
    if (this.records || command.timeline?.isProfiling) command.submittedAt = process.hrtime.bigint();
  }

  follow(dependency: Command, reason: EdgeReason, buffer?: string): void {
    // The host never sees what a failed command was to write.
    const isNeeded =
      reason === 'event' || (reason === 'raw' && this.command.description.ignoresOtherFailures === true);
    this.add(dependency, isNeeded && this.command.kind !== 'transfer');
    this.records?.push({ from: dependency, reason, buffer });
  }

  followTransfer(transfer: Command, isNeeded: boolean, buffer?: string): void {
    this.add(transfer, isNeeded);
    if (isNeeded) this.records?.push({ from: transfer, reason: 'transfer', buffer });
  }

  add(dependency: Command, isNeeded: boolean): void {
    if (isSettled(dependency)) return;
    const { command } = this;
    if (dependency.takenBy === command.id && !isNeeded) return;
    if (dependency.takenBy === -command.id) return;
    dependency.takenBy = isNeeded ? -command.id : command.id;
    const list = (command.dependencies = appended(command.dependencies, dependency));
    if (!isNeeded) return;
    list[list.length - 1] = list[command.neededCount] as Command;
    list[command.neededCount++] = dependency;
  }
}

/** `isBlocking`: waits for the dependencies first, and submits nothing if that would never end. */
export function submit(
  command: Command,
  { accesses, events, prerequisite }: Dependencies,
  isBlocking = false,
): void {
  retireNowAndThen();
  for (const access of accesses) {
    const plan = access.tracker.planTransfers(access);
    if (plan.length > 0) submitPlan(plan, access, command.timeline);
  }

  const edges = new Edges(command);
  for (const event of events) edges.follow(event, 'event');
  for (const access of accesses) access.tracker.findEdges(access, edges);
  const timeline = command.whole ? undefined : command.timeline;
  if (prerequisite) edges.add(prerequisite, false);
  if (timeline?.previous) edges.follow(timeline.previous, 'in_order');
  if (isBlocking) waitSync(command.dependencies);

  // What goes wrong in an execution of a graph is always an asynchronous error.
  schedule(command, command.kind !== 'graph');
  if (timeline?.isInOrder) timeline.previous = command;
  for (const access of accesses) access.tracker.record(access, command, !edges.records);
  if (edges.records) for (const recorder of recorders) recorder.add(command, edges.records);
}

function submitPlan(
  plan: readonly Transfer[],
  { buffer, tracker }: SubmittedAccess,
  timeline: QueueTimeline | undefined,
): void {
  const commands = new Map<Transfer, Command | undefined>();
  for (const transfer of plan) {
    const command = buffer.commandFor(transfer, timeline);
    const feeder = transfer.plannedFeeder ? commands.get(transfer.plannedFeeder) : transfer.feeder;
    if (command) submitTransfer(command, transfer, feeder);
    commands.set(transfer, command);
    tracker.recordTransfer(transfer, command);
  }
}

function submitTransfer(command: Command, transfer: Transfer, feeder: Command | undefined): void {
  const edges = new Edges(command);
  if (transfer.writer) edges.follow(transfer.writer, 'raw', command.name);
  if (feeder) edges.followTransfer(feeder, true, command.name);
  schedule(command, false);
  if (edges.records) for (const recorder of recorders) recorder.add(command, edges.records, transfer);
}

const userEvent: HostWork = { ...noWork, blocker: 'a native user event that is not complete' };

/** Adds an event that other code has started. Only JavaScript might end a user event, so no wait blocks on it. */
export function submitForeign(event: BackendEvent, isUserEvent: boolean): Command {
  const command = new Command(
    describeCommand({ kind: 'native_event', host: isUserEvent ? userEvent : undefined }),
  );
  const { records } = new Edges(command);
  follow(command, event);
  if (records) for (const recorder of recorders) recorder.add(command, records);
  return command;
}

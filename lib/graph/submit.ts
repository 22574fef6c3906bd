// Adds commands to the graph: finds their edges, hands them to the scheduler and records their accesses.
import type { BackendEvent } from '../backend/contract.js';
import { appended } from '../support/lists.js';
import { type Command, type EdgeReason, noWork } from './command.js';
import { isSettled } from './history.js';
import { type EdgeRecord, recorders } from './recorder.js';
import { follow, retireNowAndThen, schedule } from './scheduler.js';
import type { Access, EdgeSink, Transfer } from './tracker.js';
import { waitSync } from './waiting.js';

/** Capturing a stack costs more than a whole submit, so it is done only on request. */
const capturesStacks = process.env.SYCL_NODE_STACKS === '1';

class Edges implements EdgeSink {
  readonly records: EdgeRecord[] | undefined = recorders.size > 0 ? [] : undefined;

  constructor(private readonly command: Command) {
    command.assignId();
    if (this.records || command.lane?.isProfiling) command.submittedAt = process.hrtime.bigint();
    if (capturesStacks) Error.captureStackTrace((command.origin ??= {}), Edges);
  }

  follow(dependency: Command, reason: EdgeReason, buffer?: string): void {
    // The host never sees what a failed command was to write.
    const isNeeded = reason === 'event' || (reason === 'raw' && !this.command.inheritsFailures);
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
  accesses: readonly Access[],
  events: readonly Command[],
  isBlocking = false,
): void {
  retireNowAndThen();
  for (const access of accesses) access.tracker.fetch(access, command);

  const edges = new Edges(command);
  for (const event of events) edges.follow(event, 'event');
  for (const access of accesses) access.tracker.findEdges(access, edges);
  const { lane, prerequisite } = command;
  if (prerequisite) edges.add(prerequisite, false);
  if (lane?.previous) edges.follow(lane.previous, 'in_order');
  if (isBlocking) waitSync(command.dependencies);

  schedule(command, true);
  if (lane?.isInOrder) lane.previous = command;
  for (const access of accesses) access.tracker.record(access, command, !edges.records);
  if (edges.records) for (const recorder of recorders) recorder.add(command, edges.records);
}

/** A transfer runs whether or not the writer failed: its consumer has its own edge to the writer. */
export function submitTransfer(command: Command, transfer: Transfer, buffer: string): void {
  command.kind = 'transfer';
  command.name = buffer;
  command.inheritsFailures = false;
  const edges = new Edges(command);
  if (transfer.writer) edges.follow(transfer.writer, 'raw', buffer);
  if (transfer.feeder) edges.followTransfer(transfer.feeder, true, buffer);
  schedule(command, false);
  if (edges.records) for (const recorder of recorders) recorder.add(command, edges.records, transfer);
}

/** Adds an event that other code has started. Only JavaScript might end a user event, so no wait blocks on it. */
export function submitForeign(command: Command, event: BackendEvent, isUserEvent: boolean): void {
  command.kind = 'native_event';
  if (isUserEvent) command.host = { ...noWork, blocker: 'a native user event that is not complete' };
  const { records } = new Edges(command);
  follow(command, event);
  if (records) for (const recorder of recorders) recorder.add(command, records);
}

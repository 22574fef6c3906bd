// Turns accesses to one buffer into edges and transfers. It only transforms data: it submits nothing.
import { appended, none } from '../support/lists.js';
import type { Region } from '../support/region.js';
import type { Command, EdgeReason } from './command.js';
import {
  type Copies,
  type History,
  type Location,
  ReaderPruner,
  type Readers,
  copyAt,
  sameHistory,
  withReader,
} from './history.js';
import { type Segment, Segments } from '../support/segments.js';
import { type Transfer, planTransfers } from './transfer-plan.js';

export interface Access {
  readonly buffer: TrackedBuffer;
  readonly region: Region;
  readonly reads: boolean;
  readonly writes: boolean;
  /** Whether the present contents must be at `location` first. */
  readonly keepsContents: boolean;
  /** Undefined for an access that only waits. */
  readonly location: Location | undefined;
  /** The access follows earlier readers as a write would. */
  readonly isExclusive: boolean;
}

export interface TrackedBuffer {
  readonly name: string;
  /** The host location through which bytes pass from one device to another. */
  staging(): Location;
}

/** Receives a command's dependencies, each perhaps more than once. */
export interface EdgeSink {
  follow(dependency: Command, reason: EdgeReason, buffer: string): void;
  /** `isNeeded`: the command uses the bytes that it brings. */
  followTransfer(transfer: Command, isNeeded: boolean, buffer: string): void;
}

const fewVisits = 32;

export class Tracker {
  readonly #segments: Segments<History>;
  #visitsSinceTidying = 0;
  #tidyAt = fewVisits;

  /** `initial` holds the buffer's first contents, if it has any. */
  constructor(byteSize: number, initial: Location | undefined) {
    const copies = initial && { location: initial, transfer: undefined, others: undefined };
    this.#segments = new Segments(byteSize, { writer: undefined, readers: undefined, copies });
  }

  /** Step 1: the transfers that bring the stale part of an access to its location, in order. It changes no history. */
  planTransfers({ region, location, keepsContents, buffer }: Access): readonly Transfer[] {
    if (!location || !keepsContents) return none;
    const segments = this.#segments.covering(region);
    let stale: Segment<History>[] = none;
    for (const segment of segments)
      if (!copyAt(segment.state.copies, location)) stale = appended(stale, segment);
    return stale === none ? none : planTransfers(stale, location, buffer);
  }

  /** Call for each step of a plan as it is submitted. `command` is undefined if the step needed no work. */
  recordTransfer({ region, to }: Transfer, command: Command | undefined): void {
    for (const { state } of this.#segments.covering(region)) {
      state.copies = { location: to, transfer: command, others: state.copies };
    }
  }

  /** Step 2: names the commands that an access must follow. It changes no history. */
  findEdges(
    { region, reads, writes, isExclusive, location, keepsContents, buffer }: Access,
    sink: EdgeSink,
  ): void {
    const { name } = buffer;
    const segments = this.#segments.covering(region);
    const overwrites = writes || isExclusive;
    const visited = overwrites && segments.length > 1 ? new Set<Readers>() : undefined;
    for (const { state } of segments) {
      // The readers already follow the writer.
      if (state.writer && (reads || !state.readers)) sink.follow(state.writer, reads ? 'raw' : 'waw', name);
      let wanted = keepsContents ? location : undefined;
      for (let copy = state.copies; copy; copy = copy.others) {
        if (!copy.transfer) continue;
        // The newest copy at a location is the one that counts.
        const isNeeded = wanted === copy.location;
        if (isNeeded) wanted = undefined;
        if (isNeeded || overwrites) sink.followTransfer(copy.transfer, isNeeded, name);
      }
      if (!overwrites) continue;
      for (let link = state.readers; link && !visited?.has(link); link = link.earlier) {
        visited?.add(link);
        sink.follow(link.command, 'war', name);
      }
    }
  }

  /** Step 3, once the command is submitted. A trace wants edges from finished commands too. */
  record({ region, writes, location }: Access, command: Command, mayForget: boolean): void {
    const segments = this.#segments.covering(region);
    let before: Readers | undefined;
    let after: Readers | undefined;
    let copies: Copies | undefined;
    for (const { state } of segments) {
      if (writes) {
        state.writer = command;
        state.readers = undefined;
        state.copies = copies ??= { location: location as Location, transfer: undefined, others: undefined };
      } else {
        // Neighbours that shared a list still do.
        if (!after || state.readers !== before)
          after = withReader((before = state.readers), command, mayForget);
        state.readers = after;
      }
    }
    if (mayForget && this.#segments.count > 1) this.#tidyNowAndThen(segments.length);
  }

  /** Lets go of every location, once nothing can use the buffer any more. */
  clear(): void {
    for (const state of this.#segments.states()) state.writer = state.readers = state.copies = undefined;
  }

  /** Joins segments again, at a cost in proportion to the work done on them since the last time. */
  #tidyNowAndThen(visits: number): void {
    this.#visitsSinceTidying += visits;
    if (this.#visitsSinceTidying < this.#tidyAt) return;
    const pruner = new ReaderPruner('many');
    for (const state of this.#segments.states()) state.readers = pruner.prune(state.readers);
    this.#segments.join(sameHistory);
    this.#visitsSinceTidying = 0;
    this.#tidyAt = 2 * (this.#segments.count + pruner.kept) + fewVisits;
  }
}

// Turns accesses to one buffer into edges and transfers. It only transforms data, and calls no driver.
import { type Region, contiguous } from '../support/region.js';
import type { Command, EdgeReason } from './command.js';
import {
  type Copies,
  type History,
  type Location,
  ReaderPruner,
  type Readers,
  copyAt,
  findCopy,
  sameHistory,
  sameOrSettled,
  withReader,
} from './history.js';
import { type Segment, Segments } from './segments.js';

export interface Access {
  readonly tracker: Tracker;
  readonly region: Region;
  readonly reads: boolean;
  readonly writes: boolean;
  /** Whether the present contents must be at `location` first. */
  readonly keepsContents: boolean;
  /** Undefined for an access that only waits. */
  readonly location: Location | undefined;
  /** It follows earlier readers as a write would. */
  readonly isExclusive: boolean;
}

export interface Transfer {
  /** Undefined where bytes that never had a value are cleared. */
  readonly from: Location | undefined;
  readonly to: Location;
  readonly region: Region;
  readonly writer: Command | undefined;
  /** The transfer that brings the bytes to `from`. */
  readonly feeder: Command | undefined;
}

export interface TrackedBuffer {
  readonly name: string;
  /** The host location through which bytes pass from one device to another. */
  staging(): Location;
  /** Submits a transfer. Undefined if there turns out to be nothing to do. */
  transfer(transfer: Transfer, consumer: Command): Command | undefined;
}

/** Receives a command's dependencies, each perhaps more than once. */
export interface EdgeSink {
  follow(dependency: Command, reason: EdgeReason, buffer: string): void;
  /** `isNeeded`: the command uses the bytes that it brings. */
  followTransfer(transfer: Command, isNeeded: boolean, buffer: string): void;
}

/** Stale segments that one transfer can bring. */
interface Batch extends Omit<Transfer, 'region' | 'to'> {
  region: Region;
  readonly segments: Segment<History>[];
}

const fewVisits = 32;

const isHost = (location: Location): boolean => location.isHost;
const anywhere = (): boolean => true;

/** A device is fed from the host alone. If staging failed on the spot, that failure is passed on. */
function sourceFor(copies: Copies | undefined, to: Location): Copies | undefined {
  const onHost = findCopy(copies, isHost);
  const usable = findCopy(copies, anywhere);
  return onHost ?? (to.isHost || !usable ? usable : copies);
}

/** The region that is `rows` with `row` below them, if there is one. */
function stacked(rows: Region, row: Region): Region | undefined {
  const rowPitch = rows.rows === 1 ? row.offset - rows.offset : rows.rowPitch;
  if (row.rowBytes !== rows.rowBytes || row.offset !== rows.offset + rows.rows * rowPitch) return undefined;
  return { ...rows, rows: rows.rows + 1, rowPitch, slicePitch: (rows.rows + 1) * rowPitch };
}

function beside(first: Region, second: Region): Region | undefined {
  const touch = first.offset + first.rowBytes === second.offset;
  return touch ? contiguous(first.offset, first.rowBytes + second.rowBytes) : undefined;
}

/** Joins only what waits for the same commands, or a reader of one part would wait for the other's writer. */
function joinBatches(batches: Batch[], join: (a: Region, b: Region) => Region | undefined): Batch[] {
  const joined: Batch[] = [];
  for (const batch of batches) {
    const last = joined.at(-1);
    const isAlike =
      last !== undefined &&
      last.from === batch.from &&
      sameOrSettled(last.writer, batch.writer) &&
      sameOrSettled(last.feeder, batch.feeder);
    const region = isAlike ? join(last.region, batch.region) : undefined;
    if (last && region) {
      last.region = region;
      for (const segment of batch.segments) last.segments.push(segment);
    } else {
      joined.push(batch);
    }
  }
  return joined;
}

export class Tracker {
  readonly #segments: Segments<History>;
  #visitsSinceTidying = 0;
  #tidyAt = fewVisits;

  /** `initial` holds the buffer's first contents, if it has any. */
  constructor(
    private readonly buffer: TrackedBuffer,
    byteSize: number,
    initial: Location | undefined,
  ) {
    const copies = initial && { location: initial, transfer: undefined, others: undefined };
    this.#segments = new Segments(byteSize, { writer: undefined, readers: undefined, copies });
  }

  /** Step 1: submits the transfers that bring the stale part of an access to its location. */
  fetch({ region, location, keepsContents }: Access, consumer: Command): void {
    if (!location || !keepsContents) return;
    const segments = this.#segments.covering(region);
    if (segments.every(({ state }) => copyAt(state.copies, location))) return;
    const stale = segments.filter(({ state }) => !copyAt(state.copies, location));
    if (!location.isHost) {
      const elsewhere = stale.filter(
        ({ state }) => findCopy(state.copies, anywhere) && !findCopy(state.copies, isHost),
      );
      if (elsewhere.length > 0) this.#bring(elsewhere, this.buffer.staging(), consumer);
    }
    this.#bring(stale, location, consumer);
  }

  /** Step 2: names the commands that an access must follow. It changes no history. */
  findEdges({ region, reads, writes, isExclusive, location, keepsContents }: Access, sink: EdgeSink): void {
    const { name } = this.buffer;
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
    const pruner = new ReaderPruner();
    for (const state of this.#segments.states()) state.readers = pruner.prune(state.readers);
    this.#segments.join(sameHistory);
    this.#visitsSinceTidying = 0;
    this.#tidyAt = 2 * (this.#segments.count + pruner.kept) + fewVisits;
  }

  #bring(stale: readonly Segment<History>[], to: Location, consumer: Command): void {
    const singles = stale.map((segment): Batch => {
      const { copies, writer } = segment.state;
      const source = sourceFor(copies, to);
      const region = contiguous(segment.start, segment.end - segment.start);
      return { from: source?.location, feeder: source?.transfer, writer, region, segments: [segment] };
    });
    for (const batch of joinBatches(joinBatches(singles, beside), stacked)) {
      const transfer = this.buffer.transfer({ ...batch, to }, consumer);
      for (const { state } of batch.segments) state.copies = { location: to, transfer, others: state.copies };
    }
  }
}

// Plans the fewest copies that make some stale segments current at a location. A device is fed from the host alone.
import { type Region, contiguous } from '../support/region.js';
import type { Command } from './command.js';
import { type History, type Location, findCopy, sameOrSettled } from './history.js';
import type { Segment } from '../support/segments.js';

/** One step of a plan. */
export interface Transfer {
  /** Undefined where bytes that never had a value are cleared. */
  readonly from: Location | undefined;
  readonly to: Location;
  readonly region: Region;
  readonly writer: Command | undefined;
  /** What brings the bytes to `from`: a transfer that was submitted before, or an earlier step of this plan. */
  readonly feeder: Command | undefined;
  readonly plannedFeeder: Transfer | undefined;
}

/** A transfer while it is still growing. */
interface Batch extends Transfer {
  region: Region;
  readonly segments: Segment<History>[];
}

const isHost = (location: Location): boolean => location.isHost;
const anywhere = (): boolean => true;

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
      last.plannedFeeder === batch.plannedFeeder &&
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

/** `staged` has the earlier steps that bring segments to the host. */
function batchesTo(
  to: Location,
  segments: readonly Segment<History>[],
  staged?: ReadonlyMap<Segment<History>, Transfer>,
): Batch[] {
  const singles = segments.map((segment): Batch => {
    const { copies, writer } = segment.state;
    const plannedFeeder = staged?.get(segment);
    const source = plannedFeeder ? undefined : (findCopy(copies, isHost) ?? findCopy(copies, anywhere));
    const from = plannedFeeder?.to ?? source?.location;
    const region = contiguous(segment.start, segment.end - segment.start);
    return { from, to, region, writer, feeder: source?.transfer, plannedFeeder, segments: [segment] };
  });
  return joinBatches(joinBatches(singles, beside), stacked);
}

/** The staging location is asked for only if bytes must pass from one device to another. */
export function planTransfers(
  stale: readonly Segment<History>[],
  to: Location,
  buffer: { staging(): Location },
): Transfer[] {
  const isOnDeviceOnly = ({ state }: Segment<History>): boolean =>
    findCopy(state.copies, anywhere) !== undefined && !findCopy(state.copies, isHost);
  const elsewhere = to.isHost ? [] : stale.filter(isOnDeviceOnly);
  if (elsewhere.length === 0) return batchesTo(to, stale);
  const toHost = batchesTo(buffer.staging(), elsewhere);
  const staged = new Map(
    toHost.flatMap((batch) => batch.segments.map((segment) => [segment, batch] as const)),
  );
  return [...toHost, ...batchesTo(to, stale, staged)];
}

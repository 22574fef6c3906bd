// A recorded graph as text for Graphviz and for Perfetto.
import type { Times } from '../backend/contract.js';
import { digraph, dotColours, quoteForDot } from './dot.js';
import type { CommandRecord, EdgeRecord } from './recorder.js';

function titleOf({ command, moved }: CommandRecord): string {
  const kind = moved && !moved.from ? 'clear' : command.kind.replace('_', ' ');
  return command.name ? `${kind} ${command.name}` : kind;
}

function placeOf({ command, moved }: CommandRecord): string {
  if (moved) return `${moved.from ? `${moved.from} → ` : ''}${moved.to}`;
  if (command.kind === 'message') return 'messages';
  return command.kind === 'host_task' || !command.timeline ? 'host' : command.timeline.name;
}

function outcomeOf({ command }: CommandRecord): 'failed' | 'skipped' | 'pending' | 'complete' {
  if (command.failure) return command.failure.isOf(command) ? 'failed' : 'skipped';
  return command.isDone ? 'complete' : 'pending';
}

function labelOf({ reason, buffer }: EdgeRecord): string {
  return buffer === undefined || reason === 'transfer' ? reason : `${reason} ${buffer}`;
}

function microseconds(nanoseconds: bigint): number {
  return Number(nanoseconds) / 1000;
}

function colourOf(record: CommandRecord): string {
  if (record.command.failure) return dotColours.failure;
  if (record.moved) return dotColours.transfer;
  return ['host', 'messages'].includes(placeOf(record)) ? dotColours.host : dotColours.device;
}

export function toDot(records: readonly CommandRecord[]): string {
  const lines: string[] = [];
  for (const record of records) {
    const { id, times } = record.command;
    const outcome = outcomeOf(record);
    const facts = [
      record.moved && `${record.moved.bytes} bytes`,
      times && `${microseconds(times.end - times.start).toFixed(1)} µs`,
      outcome !== 'complete' && outcome,
    ].filter(Boolean);
    const label = quoteForDot(`${id}: ${titleOf(record)}`, placeOf(record), facts.join(', '));
    lines.push(`  n${id} [label=${label}, fillcolor="${colourOf(record)}"];`);
    for (const edge of record.edges) {
      const style = edge.reason === 'transfer' ? 'style=dashed' : `label=${quoteForDot(` ${labelOf(edge)}`)}`;
      lines.push(`  n${edge.from.id} -> n${id} [${style}];`);
    }
  }
  return digraph(lines);
}

/** A command is submitted on the host before a driver stamps it, so the greatest difference is the truest. */
function clockOffsets(records: readonly CommandRecord[]): Map<Times['clock'], bigint> {
  const offsets = new Map<Times['clock'], bigint>();
  for (const { command } of records) {
    if (!command.times || command.submittedAt === undefined) continue;
    const offset = command.submittedAt - command.times.submit;
    const known = offsets.get(command.times.clock);
    if (known === undefined || offset > known) offsets.set(command.times.clock, offset);
  }
  return offsets;
}

/** Rows of the timeline. Slices in one row must not overlap, so concurrent commands get further rows. */
class Rows {
  readonly names: string[] = [];
  readonly #byPlace = new Map<string, { tid: number; freeAt: number }[]>();

  /** Call in order of `start`. */
  take(place: string, start: number, end: number): number {
    const rows = this.#byPlace.get(place) ?? [];
    this.#byPlace.set(place, rows);
    let row =
      rows.find(({ freeAt }) => freeAt <= start) ?? (rows.length >= mostRowsPerPlace ? rows[0] : undefined);
    if (!row) rows.push((row = { tid: this.names.push(place), freeAt: end }));
    row.freeAt = end;
    return row.tid;
  }
}

const mostRowsPerPlace = 64;

export function toChromeTrace(records: readonly CommandRecord[]): string {
  const offsets = clockOffsets(records);
  const origin = records[0]?.command.submittedAt ?? 0n;
  const slices = records.map((record) => {
    const { times, submittedAt = origin } = record.command;
    const start = times ? times.start + (offsets.get(times.clock) ?? 0n) : submittedAt;
    return {
      record,
      ts: microseconds(start - origin),
      dur: times ? microseconds(times.end - times.start) : 0,
      tid: 0,
    };
  });
  const rows = new Rows();
  for (const slice of slices.sort((a, b) => a.ts - b.ts)) {
    slice.tid = rows.take(placeOf(slice.record), slice.ts, slice.ts + slice.dur);
  }

  const byCommand = new Map(slices.map((slice) => [slice.record.command, slice]));
  const events: object[] = rows.names.map((name, i) => ({
    ph: 'M',
    name: 'thread_name',
    pid: 1,
    tid: i + 1,
    args: { name },
  }));
  for (const { record, ts, dur, tid } of slices) {
    const { id, kind } = record.command;
    const args = { id, outcome: outcomeOf(record), ...record.moved };
    events.push({ ph: 'X', name: titleOf(record), cat: kind, pid: 1, tid, ts, dur, args });
    for (const edge of record.edges) {
      const from = byCommand.get(edge.from);
      const flow = { name: labelOf(edge), cat: 'edge', id: events.length, pid: 1 };
      events.push({ ...flow, ph: 's', tid: from?.tid, ts: from?.ts }, { ...flow, ph: 'f', bp: 'e', tid, ts });
    }
  }
  return JSON.stringify({ traceEvents: events, displayTimeUnit: 'ns' });
}

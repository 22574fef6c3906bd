// What has happened to some bytes of a buffer. The lists in it are never changed, only replaced, so that
// cutting a segment in two copies nothing.
import type { Command } from './command.js';

/** A place where a buffer's bytes can be. */
export interface Location {
  readonly name: string;
  readonly isHost: boolean;
}

export interface Readers {
  readonly command: Command;
  readonly earlier: Readers | undefined;
  readonly count: number;
  /** The count at which the finished ones are next dropped. */
  readonly pruneAt: number;
}

/** The locations that hold the latest bytes, or will once their transfer has run. */
export interface Copies {
  readonly location: Location;
  readonly transfer: Command | undefined;
  readonly others: Copies | undefined;
}

export interface History {
  writer: Command | undefined;
  /** Since the writer. */
  readers: Readers | undefined;
  /** Undefined while the bytes have never had a value. */
  copies: Copies | undefined;
}

const fewReaders = 16;

/** Whether nothing needs to know of a command any more. */
export function isSettled(command: Command | undefined): boolean {
  return !command || (command.isDone && !command.failure);
}

function isForgettableReader(command: Command): boolean {
  return command.isDone && (command.failure?.isDelivered ?? true);
}

/** Drops finished readers. */
export class ReaderPruner {
  readonly #pruned: Map<Readers, Readers | undefined> | undefined;
  kept = 0;

  /** Many segments can share the tail of one list, so a pruner for many lists remembers each link's result. */
  constructor(lists: 'one' | 'many') {
    this.#pruned = lists === 'many' ? new Map() : undefined;
  }

  prune(readers: Readers | undefined): Readers | undefined {
    if (!readers) return undefined;
    const unseen: Readers[] = [];
    let rest: Readers | undefined = readers;
    for (; rest && !this.#pruned?.has(rest); rest = rest.earlier) unseen.push(rest);
    let result = rest && this.#pruned?.get(rest);
    for (const link of unseen.reverse()) {
      if (!isForgettableReader(link.command)) {
        const count = (result?.count ?? 0) + 1;
        result = { command: link.command, earlier: result, count, pruneAt: 2 * count + fewReaders };
        this.kept++;
      }
      this.#pruned?.set(link, result);
    }
    return result;
  }
}

export function withReader(readers: Readers | undefined, command: Command, mayForget: boolean): Readers {
  const earlier =
    mayForget && readers && readers.count >= readers.pruneAt
      ? new ReaderPruner('one').prune(readers)
      : readers;
  return { command, earlier, count: (earlier?.count ?? 0) + 1, pruneAt: earlier?.pruneAt ?? fewReaders };
}

/** The first copy that passes a test and whose transfer has not failed. */
export function findCopy(
  copies: Copies | undefined,
  test: (location: Location) => boolean,
): Copies | undefined {
  let copy = copies;
  while (copy && (copy.transfer?.failure || !test(copy.location))) copy = copy.others;
  return copy;
}

export function copyAt(copies: Copies | undefined, location: Location): Copies | undefined {
  let copy = copies;
  while (copy && (copy.location !== location || copy.transfer?.failure)) copy = copy.others;
  return copy;
}

export function sameOrSettled(a: Command | undefined, b: Command | undefined): boolean {
  return a === b || (isSettled(a) && isSettled(b));
}

function sameCopies(a: Copies | undefined, b: Copies | undefined): boolean {
  if (a === b) return true;
  if (!a || !b || a.location !== b.location) return false;
  return sameOrSettled(a.transfer, b.transfer) && sameCopies(a.others, b.others);
}

/** Whether no later command could tell two histories apart. */
export function sameHistory(a: History, b: History): boolean {
  return a.readers === b.readers && sameOrSettled(a.writer, b.writer) && sameCopies(a.copies, b.copies);
}

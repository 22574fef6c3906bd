// Some memory's bytes, cut into consecutive segments that each have one state.
import { type Region, rowStart } from './region.js';

export interface Segment<State> {
  readonly start: number;
  end: number;
  readonly state: State;
  next: Segment<State> | undefined;
}

// The index is a sorted list of short sorted lists, so that no insertion moves more than a few entries.
const longestBlock = 128;

function lastAtOrBefore<T>(items: readonly T[], offset: number, startOf: (item: T) => number): number {
  let low = 0;
  let high = items.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (startOf(items[middle] as T) <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

const startOfSegment = (segment: Segment<unknown>): number => segment.start;
const startOfBlock = (block: Segment<unknown>[]): number => (block[0] as Segment<unknown>).start;

export class Segments<State extends object> {
  readonly #first: Segment<State>;
  readonly #onlyFirst: readonly Segment<State>[];
  #blocks: Segment<State>[][];
  #count = 1;

  constructor(
    private readonly byteSize: number,
    state: State,
  ) {
    this.#first = { start: 0, end: byteSize, state, next: undefined };
    this.#onlyFirst = [this.#first];
    this.#blocks = [[this.#first]];
  }

  get count(): number {
    return this.#count;
  }

  *states(): Generator<State> {
    for (const block of this.#blocks) for (const segment of block) yield segment.state;
  }

  /** The segments that make up a region exactly, in order. It cuts those that reach beyond it. */
  covering(region: Region): readonly Segment<State>[] {
    if (region.rowBytes === 0) return [];
    if (this.#count === 1 && region.rowBytes === this.byteSize) return this.#onlyFirst;
    const found: Segment<State>[] = [];
    for (let row = 0; row < region.rows * region.slices; row++) {
      const start = rowStart(region, row);
      const end = start + region.rowBytes;
      for (
        let next: Segment<State> | undefined = this.#cutAt(start);
        next && next.start < end;
        next = next.next
      ) {
        if (next.end > end) this.#cutAt(end);
        found.push(next);
      }
    }
    return found;
  }

  /** Joins the neighbours for which `isSame` holds, keeping the state of the first. */
  join(isSame: (a: State, b: State) => boolean): void {
    let block: Segment<State>[] = [];
    this.#blocks = [block];
    this.#count = 0;
    for (let segment: Segment<State> | undefined = this.#first; segment; segment = segment.next) {
      while (segment.next && isSame(segment.state, segment.next.state)) {
        segment.end = segment.next.end;
        segment.next = segment.next.next;
      }
      if (block.length >= longestBlock / 2) this.#blocks.push((block = []));
      block.push(segment);
      this.#count++;
    }
  }

  /** The segment that starts at an offset, made if need be. */
  #cutAt(offset: number): Segment<State> {
    const blockIndex = lastAtOrBefore(this.#blocks, offset, startOfBlock);
    const block = this.#blocks[blockIndex] as Segment<State>[];
    const index = lastAtOrBefore(block, offset, startOfSegment);
    const before = block[index] as Segment<State>;
    if (before.start === offset) return before;

    const after = { start: offset, end: before.end, state: { ...before.state }, next: before.next };
    before.end = offset;
    before.next = after;
    block.splice(index + 1, 0, after);
    if (block.length > longestBlock) this.#blocks.splice(blockIndex + 1, 0, block.splice(longestBlock / 2));
    this.#count++;
    return after;
  }
}

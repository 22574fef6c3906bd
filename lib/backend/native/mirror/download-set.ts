// The downloads that a command waits for. Those of a chain share one list, so that each link costs only what it adds.
import type { NativeEvent } from '../event.js';
import type { NativeQueue } from '../queue.js';

const fewestWorthDropping = 256;

/** Only ever appended to. */
class DownloadList {
  readonly events: NativeEvent[] = [];
  readonly positions = new Map<NativeEvent, number>();
  /** This many of the first are known to have ended. */
  endedCount = 0;
  /** The latest marker, and how many of the first it follows. */
  marker: { event: NativeEvent; count: number } | undefined;
}

/** The first `count` of a list. It never changes. */
export class DownloadSet {
  static readonly empty = new DownloadSet(new DownloadList(), 0);

  private constructor(
    private readonly list: DownloadList,
    private readonly count: number,
  ) {}

  union(other: DownloadSet): DownloadSet {
    const [larger, smaller] = this.#pendingCount >= other.#pendingCount ? [this, other] : [other, this];
    if (larger.list === smaller.list) return larger.count >= smaller.count ? larger : smaller;
    return larger.with(smaller.#pendingFrom(0));
  }

  with(downloads: readonly NativeEvent[]): DownloadSet {
    const added = downloads.filter((event) => (this.list.positions.get(event) ?? Infinity) >= this.count);
    if (added.length === 0) return this;
    const list = this.#canGrow ? this.list : new DownloadList();
    for (const event of list === this.list ? added : [...this.#pendingFrom(0), ...added]) {
      if (!list.positions.has(event)) list.positions.set(event, list.events.push(event) - 1);
    }
    return new DownloadSet(list, list.events.length);
  }

  /** Asks the driver. */
  haveEnded(): boolean {
    const { list, count } = this;
    while (list.endedCount < count && list.events[list.endedCount]?.poll() === 'complete') list.endedCount++;
    return list.endedCount >= count;
  }

  wait(): void {
    for (const event of this.#pendingFrom(0)) event.wait();
  }

  /** Enqueues a marker after the downloads. The caller polls it to its end. */
  markEnd(queue: NativeQueue): NativeEvent {
    const { list, count } = this;
    const earlier = list.marker && list.marker.count <= count ? list.marker : undefined;
    const waits = earlier ? [earlier.event, ...this.#pendingFrom(earlier.count)] : this.#pendingFrom(0);
    const event = queue.start({ kind: 'marker' }, waits);
    if (earlier || !list.marker) list.marker = { event, count };
    return event;
  }

  get #pendingCount(): number {
    return Math.max(0, this.count - this.list.endedCount);
  }

  /** A new list leaves behind what has ended, so that an endless chain holds no more than is pending. */
  get #canGrow(): boolean {
    const isMostlyEnded = this.list.endedCount > Math.max(fewestWorthDropping, this.#pendingCount);
    return this.#pendingCount > 0 && this.count === this.list.events.length && !isMostlyEnded;
  }

  #pendingFrom(start: number): NativeEvent[] {
    return this.list.events.slice(Math.max(start, this.list.endedCount), this.count);
  }
}

// The event of a command that leaves copied USM on the device, or follows one that does.
import { setImmediate } from 'node:timers';

import type { SyclError } from '../../../support/errors.js';
import { appended, none } from '../../../support/lists.js';
import type { BackendContext, BackendEvent, EventStatus, Times } from '../../contract.js';
import { translate } from '../addon.js';
import type { NativeEvent } from '../event.js';
import type { NativeQueue } from '../queue.js';
import { DownloadSet } from './download-set.js';
import type { Use } from './residency.js';

let lastNumber = 0;

/** The deferred events of one context. Each enters and leaves these by itself. */
export class DeferredEvents {
  readonly pending = new Set<DeferredEvent>();
  readonly unrecalled = new Set<DeferredEvent>();
}

/**
 * It is complete only when the host has all that the command and those before it wrote. Nothing is downloaded
 * until someone recalls it, so later commands find the data on the device.
 */
export class DeferredEvent implements BackendEvent {
  /** Greater than that of every earlier one. */
  readonly number = ++lastNumber;
  isRecalled = false;
  hasEnded = false;
  error: SyclError | undefined = undefined;
  /** Once recalled: the downloads that it waits for, with those of the commands before it. */
  #awaited = DownloadSet.empty;
  /** Those of its own results, whose failure is its own. */
  #downloads: NativeEvent[] = none;
  /** Follows `#awaited`. Only this event polls it, so nobody else can take away its callback. */
  #marker: NativeEvent | undefined;
  /** Stands for all of it, if other code has asked for a native event. */
  #exported: NativeEvent | undefined;

  constructor(
    /** Ends with the command itself. Later commands on the device need wait for no more. */
    readonly onDevice: NativeEvent,
    readonly queue: NativeQueue,
    private written: readonly Use[],
    private predecessors: readonly DeferredEvent[],
    private readonly all: DeferredEvents,
  ) {
    all.pending.add(this);
    all.unrecalled.add(this);
  }

  get context(): BackendContext | undefined {
    return this.onDevice.context;
  }

  get times(): Times | undefined {
    return this.onDevice.times;
  }

  get isParked(): boolean {
    return !this.isRecalled && this.onDevice.hasEnded;
  }

  /** Recalls its predecessors first. A list rather than recursion, since chains can be very long. */
  recall(): void {
    const stack: DeferredEvent[] = [this];
    for (let event = stack.at(-1); event; event = stack.at(-1)) {
      const earlier = event.predecessors.filter(({ isRecalled }) => !isRecalled);
      for (const each of earlier) stack.push(each);
      if (earlier.length > 0) continue;
      stack.pop();
      if (!event.isRecalled) event.#startDownloads();
    }
  }

  /** The native events, still pending, after which the host has the results. */
  arrivals(): NativeEvent[] {
    this.recall();
    if (!this.#awaited.haveEnded()) this.#marker ??= this.#awaited.markEnd(this.queue.downloadQueue);
    return [this.onDevice, this.#marker, this.#exported].filter(
      (event) => event?.hasEnded === false,
    ) as NativeEvent[];
  }

  /** One native event for other code. Call it only while this one is pending. */
  export(): NativeEvent {
    const arrivals = this.arrivals();
    if (!this.#exported && arrivals.length === 1) return arrivals[0] as NativeEvent;
    return (this.#exported ??= this.queue.downloadQueue.start({ kind: 'marker' }, arrivals));
  }

  poll(): EventStatus {
    if (this.hasEnded) return 'complete';
    const status = this.onDevice.poll();
    if (status !== 'complete') return status;
    if (this.onDevice.error) this.recall();
    if (!this.isRecalled || !this.#awaited.haveEnded()) return 'running';
    if ([this.#marker, this.#exported].some((event) => event && event.poll() !== 'complete'))
      return 'running';
    this.error = this.onDevice.error ?? this.error ?? this.#downloads.find(({ error }) => error)?.error;
    this.#awaited = DownloadSet.empty;
    this.#downloads = none;
    this.hasEnded = true;
    this.all.pending.delete(this);
    return 'complete';
  }

  wait(): void {
    this.recall();
    this.onDevice.wait();
    this.#awaited.wait();
    this.#marker?.wait();
    this.#exported?.wait();
  }

  watch(callback: () => void): void {
    try {
      const arrivals = this.arrivals();
      for (const event of arrivals) event.watch(callback);
      if (arrivals.length === 0) setImmediate(callback);
    } catch {
      // Polling finds the end as well, only later.
    }
  }

  #startDownloads(): void {
    const { written, predecessors } = this;
    this.written = this.predecessors = none;
    this.isRecalled = true;
    this.all.unrecalled.delete(this);
    const started: NativeEvent[] = [];
    try {
      for (const use of written) this.#bringBack(use, started);
    } catch (error) {
      this.error = translate(error);
    }
    // A download of its bytes that is under way already was started by an earlier command on that allocation.
    const inherited = predecessors.reduce((all, each) => all.union(each.#awaited), DownloadSet.empty);
    this.#awaited = inherited.with(started);
  }

  #bringBack({ residency, region }: Use, started: NativeEvent[]): void {
    for (const { event, writers } of residency.bringBack(region, this)) {
      started.push(event);
      for (const each of new Set([this, ...writers])) each.#downloads = appended(each.#downloads, event);
    }
  }
}

/** The native events after which the host can see that a command has ended. */
export function arrivalsOf(event: BackendEvent): NativeEvent[] {
  return event instanceof DeferredEvent ? event.arrivals() : [event as NativeEvent];
}

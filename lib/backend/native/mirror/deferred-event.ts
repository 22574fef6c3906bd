// The event of a command that leaves copied USM on the device, or follows one that does.
import { setImmediate } from 'node:timers';

import type { SyclError } from '../../../support/errors.js';
import { none } from '../../../support/lists.js';
import type { BackendContext, BackendEvent, EventStatus, Times } from '../../contract.js';
import { translate } from '../addon.js';
import type { NativeEvent } from '../event.js';
import type { NativeQueue } from '../queue.js';
import { DownloadSet } from './download-set.js';
import type { Use } from './residency.js';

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
  isRecalled = false;
  hasEnded = false;
  error: SyclError | undefined = undefined;
  /** Once recalled: the downloads that it waits for, with those of the commands before it. */
  #awaited = DownloadSet.empty;
  /** Those of its own results, whose failure is its own. */
  #downloads: NativeEvent[] = none;
  #arrival: NativeEvent | undefined;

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

  /** A native event that ends when the host has the results. */
  arrival(): NativeEvent {
    this.recall();
    if (this.#arrival || this.#awaited.haveEnded()) return this.#arrival ?? this.onDevice;
    return (this.#arrival = this.#awaited.markEnd((waits) =>
      this.queue.downloadQueue.start({ kind: 'marker' }, [this.onDevice, ...waits]),
    ));
  }

  poll(): EventStatus {
    if (this.hasEnded) return 'complete';
    const status = this.onDevice.poll();
    if (status !== 'complete') return status;
    if (this.onDevice.error) this.recall();
    if (!this.isRecalled || !this.#awaited.haveEnded()) return 'running';
    if (this.#arrival && this.#arrival.poll() !== 'complete') return 'running';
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
    this.#arrival?.wait();
  }

  watch(callback: () => void): void {
    try {
      const arrival = this.arrival();
      if (arrival.hasEnded) setImmediate(callback);
      else arrival.watch(callback);
    } catch {
      // Polling finds the end as well, only later.
    }
  }

  #startDownloads(): void {
    const { written, predecessors } = this;
    this.written = this.predecessors = none;
    this.isRecalled = true;
    this.all.unrecalled.delete(this);
    this.#downloads = [];
    try {
      for (const { residency, region } of written) {
        for (const download of residency.bringBack(region)) this.#downloads.push(download);
      }
    } catch (error) {
      this.error = translate(error);
    }
    const inherited = predecessors.reduce((all, each) => all.union(each.#awaited), DownloadSet.empty);
    this.#awaited = inherited.with(this.#downloads);
  }
}

/** The native event that ends when the host can see that a command has. */
export function arrivalOf(event: BackendEvent): NativeEvent {
  return event instanceof DeferredEvent ? event.arrival() : (event as NativeEvent);
}

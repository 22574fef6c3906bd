import type { SyclError } from '../../support/errors.js';
import type { BackendContext, BackendEvent, EventStatus, Times } from '../contract.js';
import type { Memory } from '../operations.js';
import { type Handle, addon, driverError, expectToken, forgetToken, isWorker } from './addon.js';

/** What an event needs to know of the queue that made it. */
export interface EventSource {
  readonly context: BackendContext | undefined;
  readonly isProfiling: boolean;
}

/** What is left of a command that took several native ones. */
export interface Leftovers {
  /** The first one's event, for the times. */
  readonly first: Handle | undefined;
  readonly temporaries: readonly Memory[];
}

const ended = -1;

export class NativeEvent implements BackendEvent {
  error: SyclError | undefined = undefined;
  times: Times | undefined = undefined;
  #token = 0;

  constructor(
    public handle: Handle,
    readonly source: EventSource,
    private leftovers?: Leftovers,
  ) {}

  static ended(source: EventSource): NativeEvent {
    return new NativeEvent(ended, source);
  }

  get context(): BackendContext | undefined {
    return this.source.context;
  }

  get hasEnded(): boolean {
    return this.handle === ended;
  }

  poll(): EventStatus {
    if (this.handle === ended) return 'complete';
    const keep = this.source.isProfiling;
    const status = addon().pollEvent(this.handle, keep);
    if (status > 0) return status === 1 ? 'running' : 'submitted';
    this.#end(status, keep || status < 0);
    return 'complete';
  }

  wait(): void {
    if (this.handle === ended) return;
    if (isWorker()) this.#waitInterruptibly();
    this.#end(addon().waitForEvent(this.handle), true);
  }

  /** Takes over one hold on something that the command uses. */
  holdUntilEnd(held: Pick<Memory, 'release'>): void {
    const { first, temporaries = [] } = this.leftovers ?? {};
    this.leftovers = { first, temporaries: [...temporaries, held] };
  }

  /** For a marker whose end nobody needs to know. */
  abandon(): void {
    addon().releaseEvent(this.handle);
    this.handle = ended;
  }

  /** V8 can terminate a worker only while it runs JavaScript. */
  #waitInterruptibly(): void {
    while (!addon().waitBriefly(this.handle));
  }

  watch(callback: () => void): void {
    if (this.#token !== 0 || this.handle === ended) return;
    this.#token = expectToken(callback);
    try {
      addon().watchEvent(this.handle, this.#token);
    } catch {
      // Polling finds the end as well, only later.
    }
  }

  #end(status: number, stillHeld: boolean): void {
    const native = addon();
    if (status < 0) {
      const nativeCode = native.statusName(this.handle, status);
      this.error = driverError(`The driver reported ${nativeCode}.`, nativeCode, 'runtime');
    } else if (this.source.isProfiling) {
      this.times = this.#readTimes();
    }
    if (stillHeld) native.releaseEvent(this.handle);
    this.handle = ended;
    if (this.#token !== 0) forgetToken(this.#token);
    if (this.leftovers) releaseLeftovers(this.leftovers);
    this.leftovers = undefined;
  }

  #readTimes(): Times | undefined {
    try {
      const last = addon().eventTimes(this.handle);
      const firstHandle = this.leftovers?.first;
      const first = firstHandle === undefined ? last : addon().eventTimes(firstHandle);
      return { submit: first[0], start: first[1], end: last[2], clock: this.context };
    } catch {
      // The command itself succeeded; whoever asks for its times is told that there are none.
      return undefined;
    }
  }
}

export function releaseLeftovers({ first, temporaries }: Leftovers): void {
  if (first !== undefined) addon().releaseEvent(first);
  for (const memory of temporaries) memory.release();
}

import type { BackendContext, BackendQueue } from '../../backend/contract.js';
import { recorders } from '../../graph/recorder.js';
import type { DeviceState } from './device-state.js';

/** A native queue, and a twin that measures times for as long as a trace is running. */
export class NativeQueues {
  readonly main: BackendQueue;
  #timed: BackendQueue | undefined;
  #isExported: boolean;

  constructor(
    private readonly context: BackendContext,
    private readonly device: DeviceState,
    readonly inOrder: boolean,
    readonly profiling: boolean,
    adopted?: BackendQueue,
  ) {
    this.main = adopted ?? this.#create(profiling);
    this.#isExported = adopted !== undefined;
    adopted?.expectForeignCalls?.();
    if (profiling || !device.has('queue_profiling')) this.#timed = this.main;
  }

  /** The queue for other code to use. All later commands go to it, so that they keep their order with that code's. */
  exported(): BackendQueue {
    this.#isExported = true;
    return this.main;
  }

  get current(): BackendQueue {
    return recorders.size === 0 || this.#isExported ? this.main : (this.#timed ??= this.#create(true));
  }

  release(): void {
    for (const queue of new Set([this.main, this.#timed])) queue?.release();
  }

  #create(profiling: boolean): BackendQueue {
    return this.context.createQueue(this.device.backend, { inOrder: this.inOrder, profiling });
  }
}

import type { BackendContext, BackendDevice, BackendQueue } from '../backend/contract.js';
import { recorders } from '../graph/recorder.js';
import { SyclError } from '../support/errors.js';
import type { Resource } from '../support/resource.js';
import { type Device, deviceState } from './device.js';
import { ImageSupport } from './image-support.js';

/** A native queue, and a twin that measures times for as long as a trace is running. */
export class NativeQueues {
  readonly main: BackendQueue;
  #timed: BackendQueue | undefined;

  #isExported: boolean;

  constructor(
    readonly target: Target,
    readonly inOrder: boolean,
    readonly profiling: boolean,
    adopted?: BackendQueue,
  ) {
    this.main = adopted ?? this.#create(profiling);
    this.#isExported = adopted !== undefined;
    if (profiling || !target.device.has('queue_profiling')) this.#timed = this.main;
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
    const { context, backend } = this.target;
    return context.createQueue(backend, { inOrder: this.inOrder, profiling });
  }
}

/** One device in one context: somewhere that commands run and memory lives. */
export class Target {
  readonly backend: BackendDevice;
  readonly images: ImageSupport;
  /** What TypeScript kernels keep here, once there are any. */
  workshop: { release(): void } | undefined = undefined;
  #transfers: NativeQueues | undefined;

  constructor(
    readonly device: Device,
    readonly context: BackendContext,
    readonly contextResource: Resource,
  ) {
    this.backend = deviceState(device).backend;
    this.images = new ImageSupport(device, context);
  }

  /** Transfers have a queue of their own, since users' queues may be busy or disposed. */
  get transferQueue(): BackendQueue {
    return (this.#transfers ??= new NativeQueues(this, false, false)).current;
  }

  requireRoomFor(bytes: number, subject: string): void {
    const limit = this.device.getInfo('max_mem_alloc_size');
    if (bytes <= limit) return;
    throw new SyclError(
      'memory_allocation',
      `${subject} needs ${bytes} bytes, but the limit for one allocation on ${this.device.name} is ${limit} ` +
        "bytes ('max_mem_alloc_size'). Split it into smaller ones.",
    );
  }

  release(): void {
    this.workshop?.release();
    this.images.release();
    this.#transfers?.release();
  }
}

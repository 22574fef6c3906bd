import type { BackendContext, BackendDevice, BackendQueue } from '../../backend/contract.js';
import { SyclError } from '../../support/errors.js';
import type { Resource } from '../../support/resource.js';
import type { DeviceState } from './device-state.js';
import { ImageSupport } from './image-support.js';
import { NativeQueues } from './native-queues.js';
import { ScratchPool } from './scratch-pool.js';

/** One device in one context: somewhere that commands run and memory lives. */
export class DeviceContext {
  readonly backend: BackendDevice;
  readonly images: ImageSupport;
  readonly scratch: ScratchPool;
  /** The TypeScript kernels that were translated for it, once there are any. */
  kernelCache: { release(): void } | undefined = undefined;
  #transfers: NativeQueues | undefined;

  constructor(
    readonly device: DeviceState,
    readonly context: BackendContext,
    readonly contextResource: Resource,
  ) {
    this.backend = device.backend;
    this.images = new ImageSupport(device, context);
    this.scratch = new ScratchPool(context, device.backend);
  }

  /** Transfers have a queue of their own, since users' queues may be busy or disposed. */
  get transferQueue(): BackendQueue {
    return (this.#transfers ??= new NativeQueues(this.context, this.device, false, false)).current;
  }

  requireRoomFor(bytes: number, subject: string): void {
    const limit = this.device.info('max_mem_alloc_size');
    if (bytes <= limit) return;
    throw new SyclError(
      'memory_allocation',
      `${subject} needs ${bytes} bytes, but the limit for one allocation on ${this.device.name} is ${limit} ` +
        "bytes ('max_mem_alloc_size'). Split it into smaller ones.",
    );
  }

  release(): void {
    this.kernelCache?.release();
    this.scratch.release();
    this.images.release();
    this.#transfers?.release();
  }
}

// What the contexts of native backends share.
import { contiguous } from '../../support/region.js';
import type { BackendDevice, SharedMemory, Turn } from '../contract.js';
import { type HostMemory, type Memory, spanOver } from '../operations.js';
import { type Handle, addon, callDriver } from './addon.js';
import { runOnHost } from './host-copy.js';
import { NativeMemory, type PinnedMemory, preferHugePages } from './memory.js';
import { Mirrors } from './mirror/mirrors.js';
import { EmulatedMemory, expose } from './shared-memory.js';

/** The values of `Storage` in native/contract.h. */
const storages = {
  buffer: 0,
  coarseShared: 1,
  fineShared: 2,
  unifiedDevice: 3,
  unifiedHost: 4,
  unifiedShared: 5,
};

export type Storage = keyof typeof storages;

export interface NativeDevice extends BackendDevice {
  readonly handle: Handle;
  /** The largest pattern of a native fill, in bytes. */
  readonly widestFill: number;
}

let runtimeRefusesExternalBuffers = false;

export abstract class NativeContext {
  /** Whether the driver's buffers are addresses, between which it can copy rectangles. */
  abstract readonly buffersHaveAddresses: boolean;
  mirrors: Mirrors | undefined = undefined;

  constructor(readonly handle: Handle) {}

  native(): bigint {
    addon().expectForeignCalls(this.handle);
    return addon().nativeHandle(this.handle);
  }

  allocateBuffer(device: NativeDevice, bytes: number): NativeMemory {
    return new NativeMemory(this.allocate(device, 'buffer', bytes), this.buffersHaveAddresses, bytes);
  }

  allocateShared(device: NativeDevice, bytes: number, kind: 'host' | 'shared'): SharedMemory {
    const storage = this.sharedStorage(device, kind);
    if (storage === 'buffer') {
      this.mirrors ??= new Mirrors();
      return this.mirrors.create(
        () => this.allocate(device, storage, bytes),
        this.buffersHaveAddresses,
        bytes,
      );
    }
    const handle = this.allocate(device, storage, bytes);
    const migrates = storage === 'unifiedShared' && !device.has('cpu');
    const exposed = callDriver('memory_allocation', () => expose(handle, bytes, migrates ? this : undefined));
    if (!exposed) {
      addon().release(handle);
      runtimeRefusesExternalBuffers = true;
      return this.allocateShared(device, bytes, kind);
    }
    runOnHost({
      kind: 'fill',
      to: spanOver(exposed.memory, contiguous(0, bytes)),
      pattern: new Uint8Array(1),
    });
    return exposed;
  }

  /** Host USM for one copy to pass through. */
  allocateStage(device: NativeDevice, bytes: number): NativeMemory {
    return new NativeMemory(this.allocate(device, 'unifiedHost', bytes), true);
  }

  /** A buffer of the driver's over any memory that has an address. */
  share(memory: Memory): NativeMemory {
    const { handle } = memory as NativeMemory;
    return new NativeMemory(
      callDriver('memory_allocation', (native) => native.share(this.handle, handle)),
      false,
    );
  }

  mirror(device: NativeDevice, host: HostMemory, bytes: number, turn: Turn): Memory {
    return new EmulatedMemory(
      this.allocate(device, 'buffer', bytes),
      this.buffersHaveAddresses,
      bytes,
      host as PinnedMemory,
      turn,
    );
  }

  release(): void {
    addon().release(this.handle);
  }

  protected abstract bestStorage(device: NativeDevice, wanted: 'unifiedHost' | 'unifiedShared'): Storage;

  protected sharedStorage(device: NativeDevice, kind: 'host' | 'shared'): Storage {
    if (runtimeRefusesExternalBuffers) return 'buffer';
    return this.bestStorage(device, kind === 'host' ? 'unifiedHost' : 'unifiedShared');
  }

  protected allocate(device: NativeDevice, storage: Storage, bytes: number): Handle {
    // Drivers refuse a size of 0.
    const size = Math.max(bytes, 1);
    const handle = callDriver('memory_allocation', (native) =>
      native.allocate(this.handle, storages[storage], size, device.handle),
    );
    if (device.has('cpu')) preferHugePages(handle, size);
    return handle;
  }
}

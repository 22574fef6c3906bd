import { contiguous } from '../../support/region.js';
import type { BackendContext, BackendProgram, BuildRequest, SharedMemory, Task } from '../contract.js';
import { type Memory, spanOver } from '../operations.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { runOnHost } from '../native/host-copy.js';
import { NativeMemory, pin, preferHugePages } from '../native/memory.js';
import { type OpenClDevice, type Storage, storages } from './device.js';
import { OpenClInterop } from './interop.js';
import { CoarseMemory, EmulatedMemory, expose, mirror } from './memory.js';
import { buildProgram } from './program.js';
import { OpenClQueue } from './queue.js';

const storageWords: Record<Storage, string> = {
  unifiedDevice: 'the USM extension',
  unifiedHost: 'the USM extension',
  unifiedShared: 'the USM extension',
  coarseShared: 'coarse-grained SVM',
  fineShared: 'fine-grained SVM',
  buffer: 'plain buffers',
};

const sharingByDevice = new WeakMap<OpenClDevice, boolean>();
let runtimeRefusesExternalBuffers = false;

export class OpenClContext implements BackendContext {
  readonly interop: OpenClInterop = new OpenClInterop(this);

  constructor(readonly handle: Handle) {}

  native(): bigint {
    addon().expectForeignCalls(this.handle);
    return addon().nativeHandle(this.handle);
  }

  createQueue(device: OpenClDevice, options: { inOrder: boolean; profiling: boolean }): OpenClQueue {
    const outOfOrder = !options.inOrder && device.runsOutOfOrder;
    const handle = callDriver('runtime', (native) =>
      native.createQueue(this.handle, device.handle, outOfOrder, options.profiling),
    );
    return new OpenClQueue(handle, this, device, !outOfOrder, options.profiling);
  }

  allocateBuffer(device: OpenClDevice, bytes: number): NativeMemory {
    return new NativeMemory(this.#allocate(device, 'buffer', bytes), false, bytes);
  }

  allocateDevice(device: OpenClDevice, bytes: number): Memory {
    const storage = device.storageFor('unifiedDevice');
    const handle = this.#allocate(device, storage, bytes);
    if (storage === 'buffer') return new EmulatedMemory(handle, bytes);
    return storage === 'coarseShared'
      ? new CoarseMemory(handle, bytes)
      : new NativeMemory(handle, true, bytes);
  }

  allocateShared(device: OpenClDevice, bytes: number, kind: 'host' | 'shared'): SharedMemory {
    const storage = this.#sharedStorage(device, kind);
    if (storage === 'buffer') return mirror(() => this.#allocate(device, storage, bytes), bytes);
    const handle = this.#allocate(device, storage, bytes);
    const exposed = callDriver('memory_allocation', () => expose(handle, bytes));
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

  sharesHostMemory(device: OpenClDevice): boolean {
    let shares = sharingByDevice.get(device);
    if (shares === undefined) {
      const plausible = device.has('cpu') && device.info('host_unified_memory') && !device.has('emulated');
      shares = plausible && process.env.SYCL_NODE_ZERO_COPY !== '0' && this.#probeSharing(device);
      sharingByDevice.set(device, shares);
    }
    return shares;
  }

  /** A cl_mem over any memory that has an address. */
  share(memory: Memory): NativeMemory {
    const { handle } = memory as NativeMemory;
    return new NativeMemory(
      callDriver('memory_allocation', (native) => native.share(this.handle, handle)),
      false,
    );
  }

  rungs(device: OpenClDevice): Record<string, string> {
    const shared = this.#sharedStorage(device, 'shared');
    return {
      'device USM': storageWords[device.storageFor('unifiedDevice')],
      'shared USM': `${storageWords[shared]}, ${shared === 'buffer' ? 'copied around each command' : 'zero-copy'}`,
      buffers: this.sharesHostMemory(device) ? 'work on host memory in place' : 'copied where they are stale',
      'SPIR-V': { spirv: 'native', spir: 'as SPIR, by way of llvm-spirv', none: 'no' }[
        device.intermediate ?? 'none'
      ],
      queues: device.runsOutOfOrder ? 'out of order' : 'in order only',
    };
  }

  build(request: BuildRequest): Task<BackendProgram> {
    return buildProgram(this.handle, request);
  }

  release(): void {
    addon().release(this.handle);
  }

  #sharedStorage(device: OpenClDevice, kind: 'host' | 'shared'): Storage {
    if (runtimeRefusesExternalBuffers) return 'buffer';
    return device.storageFor(kind === 'host' ? 'unifiedHost' : 'unifiedShared');
  }

  #allocate(device: OpenClDevice, storage: Storage, bytes: number): Handle {
    // Drivers refuse a size of 0.
    const size = Math.max(bytes, 1);
    const handle = callDriver('memory_allocation', (native) =>
      native.allocate(this.handle, storages[storage], size, device.handle),
    );
    if (device.has('cpu')) preferHugePages(handle, size);
    return handle;
  }

  // OpenCL lets a driver keep its own copy of host memory, and has no query for whether it does. So each
  // side changes a byte behind the other's back, at an address that no driver would choose.
  #probeSharing(device: OpenClDevice): boolean {
    const bytes = new Uint8Array(new ArrayBuffer(256), 1, 128);
    const held: { release(): void }[] = [];
    const hold = <T extends { release(): void }>(owned: T): T => {
      held.push(owned);
      return owned;
    };
    try {
      const memory = hold(this.share(hold(pin(bytes))));
      const queue = hold(this.createQueue(device, { inOrder: true, profiling: false }));
      const [from, to] = [spanOver(memory, contiguous(0, 1)), spanOver(memory, contiguous(64, 1))];
      return [1, 2].every((value) => {
        bytes[0] = value;
        queue.enqueue({ kind: 'copy', to, from }, []).wait();
        return bytes[64] === value;
      });
    } catch {
      return false;
    } finally {
      for (const owned of held.reverse()) owned.release();
    }
  }
}

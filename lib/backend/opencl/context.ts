import { contiguous } from '../../support/region.js';
import type { BackendContext, BackendProgram, BuildRequest, Task } from '../contract.js';
import { callDriver } from '../native/addon.js';
import { NativeContext, type Storage } from '../native/context.js';
import { NativeMemory, pin } from '../native/memory.js';
import { NativeQueue } from '../native/queue.js';
import { CoarseMemory, EmulatedMemory } from '../native/shared-memory.js';
import { type Memory, spanOver } from '../operations.js';
import type { OpenClDevice } from './device.js';
import { OpenClImages } from './images.js';
import { OpenClInterop } from './interop.js';
import { buildProgram } from './program.js';
import { contextDevices, querySizes } from './query.js';

const storageWords: Record<Storage, string> = {
  unifiedDevice: 'the USM extension',
  unifiedHost: 'the USM extension',
  unifiedShared: 'the USM extension',
  coarseShared: 'coarse-grained SVM',
  fineShared: 'fine-grained SVM',
  buffer: 'plain buffers',
};

const sharingByDevice = new WeakMap<OpenClDevice, boolean>();

export class OpenClContext extends NativeContext implements BackendContext {
  readonly buffersHaveAddresses = false;
  readonly interop: OpenClInterop = new OpenClInterop(this);
  readonly images = new OpenClImages(this);

  createQueue(device: OpenClDevice, options: { inOrder: boolean; profiling: boolean }): NativeQueue {
    const outOfOrder = !options.inOrder && device.runsOutOfOrder;
    const handle = callDriver('runtime', (native) =>
      native.createQueue(this.handle, device.handle, outOfOrder, options.profiling),
    );
    return new NativeQueue(handle, this, device, !outOfOrder, options.profiling);
  }

  allocateDevice(device: OpenClDevice, bytes: number): Memory {
    const storage = this.#deviceStorage(device);
    const handle = this.allocate(device, storage, bytes);
    if (storage === 'buffer') return new EmulatedMemory(handle, false, bytes);
    if (storage === 'coarseShared') return new CoarseMemory(handle, bytes);
    const memory = new NativeMemory(handle, true, bytes);
    memory.isUnifiedDevice = storage === 'unifiedDevice';
    return memory;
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

  mechanisms(device: OpenClDevice): Record<string, string> {
    const shared = this.sharedStorage(device, 'shared');
    return {
      'device USM': storageWords[this.#deviceStorage(device)],
      'shared USM': `${storageWords[shared]}, ${shared === 'buffer' ? 'copied' : 'zero-copy'}`,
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

  protected bestStorage(device: OpenClDevice, wanted: 'unifiedHost' | 'unifiedShared'): Storage {
    return device.storageFor(wanted);
  }

  #deviceStorage(device: OpenClDevice): Storage {
    const storage = device.storageFor('unifiedDevice');
    if (storage !== 'coarseShared' || !device.quirks.has('keepsSvmOnHostForSeveralDevices')) return storage;
    return querySizes(this.handle, contextDevices).length > 1 ? 'buffer' : storage;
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

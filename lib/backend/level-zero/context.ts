import type { BackendContext, BackendProgram, BuildRequest, Task } from '../contract.js';
import { callDriver } from '../native/addon.js';
import { NativeContext, type Storage } from '../native/context.js';
import { NativeQueue } from '../native/queue.js';
import type { Memory } from '../operations.js';
import type { LevelZeroDevice } from './device.js';
import { accessFlags } from './facts.js';
import { LevelZeroImages } from './images.js';
import { LevelZeroInterop } from './interop.js';
import { buildProgram } from './program.js';

export class LevelZeroContext extends NativeContext implements BackendContext {
  readonly buffersHaveAddresses = true;
  readonly interop: LevelZeroInterop = new LevelZeroInterop(this);
  readonly images = new LevelZeroImages(this);

  // The graph gives each command of an in-order queue the one before as a wait.
  createQueue(device: LevelZeroDevice, { profiling }: { profiling: boolean }): NativeQueue {
    const handle = callDriver('runtime', (native) =>
      native.createQueue(this.handle, device.handle, true, profiling),
    );
    return new NativeQueue(handle, this, device, false, profiling);
  }

  allocateDevice(device: LevelZeroDevice, bytes: number): Memory {
    return this.allocateBuffer(device, bytes);
  }

  sharesHostMemory(): boolean {
    return false;
  }

  mechanisms(device: LevelZeroDevice): Record<string, string> {
    const shared = this.sharedStorage(device, 'shared');
    const memory = shared === 'unifiedShared' ? 'shared allocations' : 'host allocations';
    return {
      'device USM': 'device allocations',
      'shared USM': shared === 'buffer' ? 'device allocations, copied' : `${memory}, zero-copy`,
      buffers: 'copied where they are stale',
      'SPIR-V': device.intermediate ? 'native' : 'no',
      'OpenCL C': 'as SPIR-V, by way of ocloc, or clang and llvm-spirv',
      queues: 'out of order',
    };
  }

  build(request: BuildRequest): Task<BackendProgram> {
    return buildProgram(this.handle, request);
  }

  protected bestStorage({ facts }: LevelZeroDevice, wanted: 'unifiedHost' | 'unifiedShared'): Storage {
    if (wanted === 'unifiedShared' && facts.sharedAccess & accessFlags.readWrite) return wanted;
    return facts.hostAccess & accessFlags.readWrite ? 'unifiedHost' : 'buffer';
  }
}

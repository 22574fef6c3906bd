// The host device: no driver, only this thread.
import { SyclError } from '../../support/errors.js';
import { allocateArrayBuffer, arrayOver } from '../../support/typed-arrays.js';
import { commonAspect } from '../aspects.js';
import type { BackendContext, BackendDevice, BackendPlatform } from '../contract.js';
import { type PlatformInfo, answerFrom } from '../info.js';
import { type PinnedMemory, pinNew } from '../native/memory.js';
import type { Memory } from '../operations.js';
import { noQuirks } from '../quirks.js';
import { describeHost } from './device-info.js';
import { noHandles, noInterop } from './interop.js';
import { BorrowedMemory, allocateShared } from './memory.js';
import { HostQueue } from './queue.js';

const info = describeHost();

const platformInfo: PlatformInfo = {
  name: 'Host',
  vendor: info.vendor,
  version: info.version,
  profile: info.profile,
  extensions: [],
};

const device: BackendDevice = {
  origin: { backend: 'host', platform: platformInfo.name, device: info.name, driver: info.version },
  intermediate: undefined,
  adviceCount: 0,
  offsetLimit: 0,
  quirks: noQuirks,
  info: (descriptor) => answerFrom(info, descriptor),
  has: (aspect) => aspect === 'emulated' || aspect === 'host_debuggable' || commonAspect(device, aspect),
  partition: () => [],
  native: noHandles,
};

function allocate(_: BackendDevice, bytes: number): Memory {
  return pinNew(arrayOver(allocateArrayBuffer(bytes)));
}

function createContext(): BackendContext {
  const context: BackendContext = {
    interop: noInterop,
    createQueue: (_, { profiling }) => new HostQueue(context, profiling),
    allocateBuffer: allocate,
    allocateDevice: allocate,
    allocateShared: (_, bytes) => allocateShared(bytes),
    sharesHostMemory: () => true,
    share: (host) => new BorrowedMemory(host as PinnedMemory),
    mechanisms: () => ({
      'shared USM': 'ordinary arrays, zero-copy',
      buffers: 'work on host memory in place',
      'SPIR-V': 'no',
    }),
    build() {
      throw new SyclError(
        'feature_not_supported',
        'The host device runs only TypeScript kernels. Install an OpenCL driver for the rest.',
      );
    },
    native: noHandles,
    release() {},
  };
  return context;
}

export const hostPlatform: BackendPlatform = {
  backend: 'host',
  interop: noInterop,
  info: (descriptor) => answerFrom(platformInfo, descriptor),
  devices: () => [device],
  createContext,
  native: noHandles,
};

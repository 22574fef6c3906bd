import { messageOf } from '../../support/errors.js';
import type { BackendContext, BackendDevice, BackendPlatform, Discovery } from '../contract.js';
import type { PlatformInfo } from '../info.js';
import type { PlatformInterop } from '../interop.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { OpenClContext } from './context.js';
import { OpenClDevice } from './device.js';
import { adopt, askForeign } from './foreign.js';
import { queryList, queryText } from './query.js';

const readers: { [K in keyof PlatformInfo]: (platform: Handle) => PlatformInfo[K] } = {
  profile: (platform) => queryText(platform, 0x0900),
  version: (platform) => queryText(platform, 0x0901),
  name: (platform) => queryText(platform, 0x0902),
  vendor: (platform) => queryText(platform, 0x0903),
  extensions: (platform) => queryList(platform, 0x0904),
};

const foreignQueries = { devicePlatform: 0x1031, parentDevice: 0x1042, contextDevices: 0x1081 };

class OpenClPlatform implements BackendPlatform, PlatformInterop {
  readonly backend = 'opencl';
  readonly interop: PlatformInterop = this;

  constructor(readonly handle: Handle) {}

  info<K extends keyof PlatformInfo>(descriptor: K): PlatformInfo[K] | undefined {
    return Object.hasOwn(readers, descriptor) ? readers[descriptor](this.handle) : undefined;
  }

  devices(): BackendDevice[] {
    const handles = callDriver('platform', (native) => native.devices(this.handle));
    return handles.map((handle) => this.#deviceFor(handle));
  }

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  describeDevice(handle: bigint): { parent: bigint | undefined } | undefined {
    if (askForeign('device', handle, foreignQueries.devicePlatform)[0] !== this.native()) return undefined;
    return { parent: askForeign('device', handle, foreignQueries.parentDevice)[0] || undefined };
  }

  adoptSubDevice(handle: bigint): BackendDevice {
    return this.#deviceFor(adopt(this.handle, 'device', handle));
  }

  devicesOfContext(handle: bigint): bigint[] {
    return askForeign('context', handle, foreignQueries.contextDevices);
  }

  adoptContext(handle: bigint): BackendContext {
    const context = new OpenClContext(adopt(this.handle, 'context', handle));
    addon().expectForeignCalls(context.handle);
    return context;
  }

  #deviceFor(handle: Handle): OpenClDevice {
    return new OpenClDevice(handle, {
      name: readers.name(this.handle),
      version: readers.version(this.handle),
    });
  }

  createContext(devices: readonly OpenClDevice[]): BackendContext {
    const handles = devices.map((device) => device.handle);
    return new OpenClContext(callDriver('platform', (native) => native.createContext(this.handle, handles)));
  }
}

export function discoverOpenCl(): Discovery {
  try {
    const found = addon().discoverOpenCl(process.env.SYCL_NODE_OPENCL_LIBRARY ?? '');
    return {
      backend: 'opencl',
      library: found.library || undefined,
      problem: found.problem || undefined,
      platforms: found.platforms.map((handle) => new OpenClPlatform(handle)),
    };
  } catch (error) {
    return { backend: 'opencl', library: undefined, problem: messageOf(error), platforms: [] };
  }
}

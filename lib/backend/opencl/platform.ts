import { messageOf } from '../../support/errors.js';
import type { BackendContext, BackendDevice, BackendPlatform, Discovery } from '../contract.js';
import type { PlatformInfo } from '../info.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { OpenClContext } from './context.js';
import { OpenClDevice } from './device.js';
import { queryList, queryText } from './query.js';

const readers: { [K in keyof PlatformInfo]: (platform: Handle) => PlatformInfo[K] } = {
  profile: (platform) => queryText(platform, 0x0900),
  version: (platform) => queryText(platform, 0x0901),
  name: (platform) => queryText(platform, 0x0902),
  vendor: (platform) => queryText(platform, 0x0903),
  extensions: (platform) => queryList(platform, 0x0904),
};

class OpenClPlatform implements BackendPlatform {
  readonly backend = 'opencl';

  constructor(readonly handle: Handle) {}

  info<K extends keyof PlatformInfo>(descriptor: K): PlatformInfo[K] | undefined {
    return Object.hasOwn(readers, descriptor) ? readers[descriptor](this.handle) : undefined;
  }

  devices(): BackendDevice[] {
    const handles = callDriver('platform', (native) => native.devices(this.handle));
    return handles.map((handle) => new OpenClDevice(handle, readers.name(this.handle)));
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

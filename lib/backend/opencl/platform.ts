import type { BackendContext, BackendDevice, BackendPlatform } from '../contract.js';
import type { PlatformInfo } from '../info.js';
import type { Foreign, PlatformInterop } from '../interop.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { adopt } from '../native/interop.js';
import { OpenClContext } from './context.js';
import { OpenClDevice } from './device.js';
import { askForeign } from './foreign.js';
import { contextDevices, queryList, queryText } from './query.js';

const readers: { [K in keyof PlatformInfo]: (platform: Handle) => PlatformInfo[K] } = {
  profile: (platform) => queryText(platform, 0x0900),
  version: (platform) => queryText(platform, 0x0901),
  name: (platform) => queryText(platform, 0x0902),
  vendor: (platform) => queryText(platform, 0x0903),
  extensions: (platform) => queryList(platform, 0x0904),
};

const foreignQueries = { devicePlatform: 0x1031, parentDevice: 0x1042 };

export class OpenClPlatform implements BackendPlatform, PlatformInterop {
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

  parentOf(handle: bigint): bigint | undefined {
    if (askForeign('device', handle, foreignQueries.devicePlatform)[0] !== this.native()) return undefined;
    return askForeign('device', handle, foreignQueries.parentDevice)[0] || undefined;
  }

  adoptSubDevice(handle: bigint): BackendDevice[] {
    return [this.#deviceFor(adopt(this.handle, 'device', handle))];
  }

  devicesOfContext(handle: bigint): bigint[] {
    return askForeign('context', handle, contextDevices);
  }

  adoptContext({ handle }: Foreign): BackendContext {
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

import type { BackendContext, BackendPlatform } from '../contract.js';
import { type PlatformInfo, answerFrom } from '../info.js';
import type { Foreign, PlatformInterop } from '../interop.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { adopt } from '../native/interop.js';
import { LevelZeroContext } from './context.js';
import { LevelZeroDevice } from './device.js';
import { vendorName } from './device-info.js';
import { type DriverFacts, factsOf, versionText } from './facts.js';

function parentAmong(devices: readonly LevelZeroDevice[], handle: bigint): LevelZeroDevice | undefined {
  for (const device of devices) {
    const parts = device.partition();
    const parent = parts.some((part) => part.native() === handle) ? device : parentAmong(parts, handle);
    if (parent) return parent;
  }
  return undefined;
}

export class LevelZeroPlatform implements BackendPlatform, PlatformInterop {
  readonly backend = 'level_zero';
  readonly interop: PlatformInterop = this;
  readonly #facts: DriverFacts;
  #devices: LevelZeroDevice[] = [];

  constructor(readonly handle: Handle) {
    this.#facts = factsOf(handle);
  }

  info<K extends keyof PlatformInfo>(descriptor: K): PlatformInfo[K] | undefined {
    const info: PlatformInfo = {
      name: 'Level Zero',
      vendor: vendorName(this.#devices[0]?.facts.vendorId ?? 0),
      version: versionText(this.#facts.apiVersion),
      profile: 'FULL_PROFILE',
      extensions: this.#facts.extensions,
    };
    return answerFrom(info, descriptor);
  }

  devices(): LevelZeroDevice[] {
    const handles = callDriver('platform', (native) => native.devices(this.handle));
    return (this.#devices = handles.map((handle) => new LevelZeroDevice(handle, this.#facts)));
  }

  createContext(devices: readonly LevelZeroDevice[]): BackendContext {
    const handles = devices.map((device) => device.handle);
    return new LevelZeroContext(
      callDriver('platform', (native) => native.createContext(this.handle, handles)),
    );
  }

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  parentOf(handle: bigint): bigint | undefined {
    return parentAmong(this.#devices, handle)?.native();
  }

  adoptSubDevice(handle: bigint): LevelZeroDevice[] {
    return parentAmong(this.#devices, handle)?.partition() ?? [];
  }

  devicesOfContext(): undefined {
    return undefined;
  }

  adoptContext({ handle, devices, isTransferred }: Foreign): BackendContext {
    const context = adopt(this.handle, 'context', handle, devices as readonly LevelZeroDevice[]);
    if (isTransferred) addon().takeOwnership(context);
    return new LevelZeroContext(context);
  }
}

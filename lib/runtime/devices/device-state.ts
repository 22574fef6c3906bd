// The state behind a `Device`.
import type { BackendDevice, BackendPlatform } from '../../backend/contract.js';
import type { Aspect, DriverDeviceInfo } from '../../backend/info.js';
import { stateOf } from '../../support/hidden-state.js';
import { Dialect } from './dialect.js';

export class DeviceState {
  constructor(
    readonly backend: BackendDevice,
    readonly platform: BackendPlatform,
    readonly parent: DeviceState | undefined,
  ) {}

  get name(): string {
    return this.info('name');
  }

  get isHost(): boolean {
    return this.platform.backend === 'host';
  }

  /** The device that it was split from, through any number of splits; or itself. */
  get root(): DeviceState {
    return this.parent?.root ?? this;
  }

  /** Whether work goes best as one long loop for each thread, and not as many small work-items. */
  get prefersContiguousChunks(): boolean {
    return this.has('cpu') && !this.has('emulated') && !this.backend.quirks.has('runsCpuAsGpu');
  }

  get dialect(): Dialect {
    return new Dialect(this);
  }

  info<K extends keyof DriverDeviceInfo>(descriptor: K): DriverDeviceInfo[K] {
    return this.backend.info(descriptor) as DriverDeviceInfo[K];
  }

  has(aspect: Aspect): boolean {
    return this.backend.has(aspect);
  }
}

/** For a value that is known to be a `Device`. */
export function deviceState(device: object): DeviceState {
  return stateOf(device, DeviceState) as DeviceState;
}

import { commonAspect } from '../aspects.js';
import type { Origin } from '../contract.js';
import { type Aspect, type DriverDeviceInfo, answerFrom } from '../info.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import type { NativeDevice } from '../native/context.js';
import { intelVendorId, noQuirks } from '../quirks.js';
import { describeDevice } from './device-info.js';
import { type DeviceFacts, type DriverFacts, accessFlags, factsOf } from './facts.js';

export class LevelZeroDevice implements NativeDevice {
  readonly facts: DeviceFacts;
  /** `ze_memory_advice_t` of Level Zero 1.0. */
  readonly adviceCount = 8;
  readonly quirks = noQuirks;
  readonly #info: DriverDeviceInfo;
  #parts: LevelZeroDevice[] | undefined;

  constructor(
    readonly handle: Handle,
    private readonly driver: DriverFacts,
  ) {
    this.facts = factsOf(handle);
    this.#info = describeDevice(this.facts, driver);
  }

  get origin(): Origin {
    const { name, version, driver_version: driver } = this.#info;
    // Different chips can share a name.
    const device = `${name} [${this.offlineTarget}]`;
    return { backend: 'level_zero', platform: `Level Zero ${version}`, device, driver };
  }

  get intermediate(): 'spirv' | undefined {
    return this.facts.spirvVersion === 0 ? undefined : 'spirv';
  }

  get offlineTarget(): string {
    return `0x${this.facts.deviceId.toString(16).padStart(4, '0')}`;
  }

  get widestFill(): number {
    return this.facts.widestFill;
  }

  /** The extension's offsets have 32 bits. */
  get offsetLimit(): number {
    return this.driver.extensions.includes('ZE_experimental_global_offset') ? 2 ** 32 : 0;
  }

  /** Intel's driver took each clamping mode for the other until build 22286, which is still of API 1.2. */
  get swapsClampModes(): boolean {
    const { apiVersion, driverVersion } = this.driver;
    return this.facts.vendorId === intelVendorId && apiVersion < 0x1_0003 && (driverVersion & 0xffff) < 22286;
  }

  info<K extends keyof DriverDeviceInfo>(descriptor: K): DriverDeviceInfo[K] | undefined {
    return answerFrom(this.#info, descriptor);
  }

  has(aspect: Aspect): boolean {
    switch (aspect) {
      case 'emulated':
        return /emulat|simulat/i.test(this.facts.name);
      case 'usm_atomic_host_allocations':
        return (this.facts.hostAccess & accessFlags.concurrentAtomics) !== 0;
      case 'usm_atomic_shared_allocations':
        return (this.facts.sharedAccess & accessFlags.concurrentAtomics) !== 0;
      default:
        return commonAspect(this, aspect);
    }
  }

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  /** The same devices each time, as a device splits in one way only. */
  partition(): LevelZeroDevice[] {
    return (this.#parts ??= callDriver('invalid', (native) => native.partition(this.handle, [])).map(
      (handle) => new LevelZeroDevice(handle, this.driver),
    ));
  }
}

// Platforms and devices, together because each leads to the other.
import type { BackendDevice, BackendPlatform, Partition } from '../../backend/contract.js';
import {
  type Aspect,
  type BackendName,
  type DeviceType,
  type DriverDeviceInfo,
  type PlatformInfo,
  aspects,
} from '../../backend/info.js';
import { DeviceState, deviceState } from '../../runtime/devices/device-state.js';
import {
  type FoundPlatform,
  explainIdleDrivers,
  explainNoDevice,
  foundHost,
  hasDriverDevice,
  listsHost,
  topology,
} from '../../runtime/devices/topology.js';
import { namesHost } from '../../runtime/devices/visibility.js';
import { checkChoice, checkFunction, checkInternal, internal } from '../../support/checks.js';
import { SyclError, describe } from '../../support/errors.js';
import { attachState, stateOf } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import { warnOfExtra } from '../../support/unused.js';
import { checkPartition } from './partition.js';
import {
  type DeviceSelector,
  admitsUnlistedHost,
  bestAmong,
  cpuSelector,
  defaultSelector,
  noMatch,
} from './selectors.js';

/** What `device.getInfo` answers for each descriptor. */
export interface DeviceInfo extends DriverDeviceInfo {
  platform: Platform;
  aspects: Aspect[];
  /** Throws unless this is a sub-device. */
  parent_device: Device;
}

const devicesByState = new WeakMap<DeviceState, Device>();
const backendsByPlatform = new WeakMap<Platform, BackendPlatform>();
/** The devices that share a default context with a device, itself included. */
const families = new WeakMap<Device, readonly Device[]>();

export const deviceFor = (state: DeviceState): Device => devicesByState.get(state) as Device;
export const backendPlatform = (platform: Platform): BackendPlatform =>
  backendsByPlatform.get(platform) as BackendPlatform;
export const familyOf = (device: Device): readonly Device[] => families.get(device) as readonly Device[];
export const isDevice = (value: unknown): value is Device => stateOf(value, DeviceState) !== undefined;

let platforms: Platform[] | undefined;
let hostPlatform: Platform | undefined;
let hasWarnedOfHost = false;

/** The host device exists whether or not it is listed. */
export function hostDevice(): Device {
  return (hostPlatform ??= new Platform(internal, foundHost())).getDevices()[0] as Device;
}

function warnOfHost(): void {
  if (hasWarnedOfHost || namesHost(process.env.ONEAPI_DEVICE_SELECTOR)) return;
  hasWarnedOfHost = true;
  process.emitWarning(
    `Kernels will run slowly, as JavaScript on the host device. ${explainNoDevice()}`,
    'SyclWarning',
  );
}

function selectionError(devices: readonly Device[], selector: DeviceSelector): SyclError {
  const problem = hasDriverDevice()
    ? noMatch(devices, selector).message + explainIdleDrivers()
    : explainNoDevice();
  const ofHost =
    "\ncpuSelector passes over the host device, which runs kernels slowly in Node itself. filterSelector('cpu,host') accepts it.";
  return new SyclError('runtime', problem + (selector === cpuSelector ? ofHost : ''));
}

function answer<T>(descriptor: unknown, subject: string, ask: () => T | undefined): T {
  const value = typeof descriptor === 'string' ? ask() : undefined;
  if (value === undefined) {
    throw new SyclError('invalid', `${describe(descriptor)} is not a ${subject} descriptor, such as 'name'.`);
  }
  return Array.isArray(value) ? ([...value] as T) : value;
}

/** Sub-devices are never released: a driver may hand out their handles at any time. */
export const subDevices: Device[] = [];

export function makeFamily(
  backends: readonly BackendDevice[],
  platform: Platform,
  parent?: Device,
): readonly Device[] {
  // A driver with fixed sub-devices gives the same ones again.
  const known = subDevices.find((device) => deviceState(device).backend === backends[0]);
  if (known) return familyOf(known);
  const family = backends.map((backend) => new Device(internal, backend, platform, parent));
  for (const device of family) families.set(device, family);
  if (parent) subDevices.push(...family);
  return family;
}

/** One driver, with its devices. */
export class Platform {
  readonly #backend: BackendPlatform;
  readonly #devices: readonly Device[];

  /** @internal */
  constructor(key: typeof internal, found: FoundPlatform) {
    checkInternal(key, 'Platform', 'Use Platform.getPlatforms().');
    this.#backend = found.backend;
    backendsByPlatform.set(this, found.backend);
    const visible = found.devices.filter(({ isVisible }) => isVisible).map(({ backend }) => backend);
    this.#devices = makeFamily(visible, this);
  }

  /** The platforms that have a visible device. */
  static getPlatforms(): Platform[] {
    platforms ??= topology().map((found) => new Platform(internal, found));
    const drivers = platforms.filter((platform) => platform.#devices.length > 0);
    return listsHost() ? [...drivers, hostDevice().platform] : drivers;
  }

  get name(): string {
    return this.getInfo('name');
  }

  get vendor(): string {
    return this.getInfo('vendor');
  }

  get backend(): BackendName {
    return this.#backend.backend;
  }

  getDevices(type: DeviceType | 'all' = 'all'): Device[] {
    warnOfExtra('getDevices', arguments.length, 1);
    checkDeviceType(type);
    return this.#devices.filter((device) => type === 'all' || device.has(type));
  }

  /** Whether all of its devices have an aspect. */
  has(aspect: Aspect): boolean {
    warnOfExtra('has', arguments.length, 1);
    return this.#devices.every((device) => device.has(aspect));
  }

  getInfo<K extends keyof PlatformInfo>(descriptor: K): PlatformInfo[K] {
    return answer(descriptor, 'platform', () => this.#backend.info(descriptor));
  }

  static {
    showAs(this, 'Platform', ({ name, vendor, backend }) => ({ name, vendor, backend }));
  }
}

function checkDeviceType(type: unknown): void {
  checkChoice(type, ['cpu', 'gpu', 'accelerator', 'custom', 'all'], 'The device type');
}

/** Something that runs kernels. One native device is one object, so `===` compares them. */
export class Device {
  readonly #state: DeviceState;
  readonly #platform: Platform;

  /** @internal */
  constructor(key: typeof internal, backend: BackendDevice, platform: Platform, parent: Device | undefined) {
    checkInternal(key, 'Device', 'Use Device.select() or Device.getDevices().');
    this.#state = attachState(
      this,
      new DeviceState(backend, backendPlatform(platform), parent && deviceState(parent)),
    );
    this.#platform = platform;
    devicesByState.set(this.#state, this);
  }

  /** The visible devices of every platform. */
  static getDevices(type: DeviceType | 'all' = 'all'): Device[] {
    warnOfExtra('getDevices', arguments.length, 1);
    checkDeviceType(type);
    return Platform.getPlatforms().flatMap((platform) => platform.getDevices(type));
  }

  /** The device with the highest score; of equals, the first. */
  static select(selector: DeviceSelector = defaultSelector): Device {
    warnOfExtra('select', arguments.length, 1);
    checkFunction(selector, 'A selector');
    const devices = Device.getDevices();
    const chosen =
      bestAmong(devices, selector) ??
      (admitsUnlistedHost(selector) ? bestAmong([hostDevice()], selector) : undefined);
    if (!chosen) throw selectionError(devices, selector);
    if (chosen.backend === 'host' && selector === defaultSelector) warnOfHost();
    return chosen;
  }

  get name(): string {
    return this.getInfo('name');
  }

  get vendor(): string {
    return this.getInfo('vendor');
  }

  get platform(): Platform {
    return this.#platform;
  }

  get backend(): BackendName {
    return this.platform.backend;
  }

  get isCpu(): boolean {
    return this.has('cpu');
  }

  get isGpu(): boolean {
    return this.has('gpu');
  }

  get isAccelerator(): boolean {
    return this.has('accelerator');
  }

  has(aspect: Aspect): boolean {
    warnOfExtra('has', arguments.length, 1);
    return this.#state.backend.has(checkChoice(aspect, aspects, 'The aspect'));
  }

  getInfo<K extends keyof DeviceInfo>(descriptor: K): DeviceInfo[K] {
    return answer(descriptor, 'device', () => this.#info(descriptor)) as DeviceInfo[K];
  }

  /** Splits the device's compute units among new devices, which share a default context. */
  createSubDevices(how: Partition): Device[] {
    warnOfExtra('createSubDevices', arguments.length, 1);
    const parts = this.#state.backend.partition(checkPartition(how, this.#state));
    return [...makeFamily(parts, this.#platform, this)];
  }

  #info(descriptor: keyof DeviceInfo): unknown {
    const { backend, parent } = this.#state;
    if (descriptor === 'platform') return this.#platform;
    if (descriptor === 'aspects') return aspects.filter((aspect) => backend.has(aspect));
    if (descriptor !== 'parent_device') return backend.info(descriptor);
    if (!parent) throw new SyclError('invalid', `${this.name} is not a sub-device, so it has no parent.`);
    return deviceFor(parent);
  }

  static {
    showAs(this, 'Device', (device) => ({
      name: device.name,
      type: device.getInfo('device_type'),
      backend: device.backend,
      platform: device.platform.name,
    }));
  }
}

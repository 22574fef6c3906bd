// The platforms and devices of this machine, found once.
import type { BackendDevice, BackendPlatform } from '../../backend/contract.js';
import { discoverBackends, hostPlatform } from '../../backend/index.js';
import { noteOnPlatform } from '../../backend/quirks.js';
import { messageOf } from '../../support/errors.js';
import { namesHost, parseVisibility } from './visibility.js';

export interface FoundDevice {
  readonly backend: BackendDevice;
  /** The device's number in ONEAPI_DEVICE_SELECTOR. */
  readonly number: number;
  readonly isVisible: boolean;
}

export interface FoundPlatform {
  readonly backend: BackendPlatform;
  readonly devices: readonly FoundDevice[];
  /** Why its devices could not be listed. */
  readonly problem: string | undefined;
}

let found: FoundPlatform[] | undefined;
let isHostListed: boolean | undefined;

export function topology(): readonly FoundPlatform[] {
  if (found) return found;
  const isVisible = parseVisibility(process.env.ONEAPI_DEVICE_SELECTOR);
  found = discoverBackends().flatMap(({ backend: name, platforms }) => {
    let count = 0;
    return platforms.map((platform) => {
      try {
        const devices = platform.devices().map((backend) => {
          const number = count++;
          return {
            backend,
            number,
            isVisible: isVisible(name, backend.info('device_type') ?? 'custom', number),
          };
        });
        return { backend: platform, devices, problem: undefined };
      } catch (error) {
        return { backend: platform, devices: [], problem: messageOf(error) };
      }
    });
  });
  return found;
}

/** The host device runs only TypeScript kernels, so it is listed only if it is asked for, or is all there is. */
export function listsHost(): boolean {
  const setting = process.env.ONEAPI_DEVICE_SELECTOR;
  return (isHostListed ??=
    parseVisibility(setting)('host', 'cpu', 0) && (namesHost(setting) || !hasDriverDevice()));
}

export function hasDriverDevice(): boolean {
  return topology().some(({ devices }) => devices.some(({ isVisible }) => isVisible));
}

export function foundHost(): FoundPlatform {
  const backend = hostPlatform();
  return {
    backend,
    devices: backend.devices().map((device) => ({ backend: device, number: 0, isVisible: true })),
    problem: undefined,
  };
}

/** Why drivers that are installed have no device, as lines to put at the end of a message. */
export function explainIdleDrivers(): string {
  const idle = topology().flatMap(({ backend, devices, problem }) => {
    const name = backend.info('name') ?? '';
    const causes = devices.length > 0 ? [] : [problem, noteOnPlatform(name, false)].filter(Boolean);
    return causes.length > 0 ? [`${name} has no device: ${causes.join('; ')}`] : [];
  });
  const broken = discoverBackends().flatMap((discovery) => discovery.brokenDrivers());
  return [...idle, ...broken].map((line) => `\n  ${line}`).join('');
}

/** What to do about having no driver's device. */
export function explainNoDevice(): string {
  if (topology().some(({ devices }) => devices.length > 0)) {
    return `ONEAPI_DEVICE_SELECTOR="${process.env.ONEAPI_DEVICE_SELECTOR}" hides every device.`;
  }
  const problems = discoverBackends().flatMap(({ problem }) => (problem ? [` (${problem})`] : []));
  const idle = explainIdleDrivers();
  const remedy = `${idle ? 'Mend a driver below, or install another' : 'Install an OpenCL driver'}, such as pocl-opencl-icd on Debian and Ubuntu`;
  return `No device was found${problems.join('')}. ${remedy}; "npx sycl-node doctor" says more.${idle}`;
}

import { type Aspect, aspects } from '../../backend/info.js';
import { checkChoice, isObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import type { Device } from './device.js';

/** Scores a device. The highest score wins, and a negative one never does. */
export type DeviceSelector = (device: Device) => number;

const rejected = -1;

function checkDevice(device: Device): Device {
  if (isObject(device)) return device;
  throw new SyclError(
    'invalid',
    'A selector scores a Device. Pass it without calling it, as in new Queue(gpuSelector).',
  );
}

/**
 * Prefers a GPU, then a CPU, an accelerator and an emulated device; for one kind, it prefers OpenCL. A driver from before
 * OpenCL 1.2 comes last.
 */
export function defaultSelector(device: Device): number {
  if (!checkDevice(device).getInfo('is_available')) return rejected;
  if (device.backend === 'host') return 0;
  if (device.backend === 'opencl' && parseFloat(device.getInfo('backend_version')) < 1.2) return 1;
  const kind = device.has('emulated')
    ? 100
    : device.isGpu
      ? 500
      : device.isCpu
        ? 400
        : device.isAccelerator
          ? 300
          : 200;
  // A GPU with its own memory is mostly the faster one.
  const discrete = device.isGpu && !device.getInfo('host_unified_memory') ? 1 : 0;
  return kind + (device.backend === 'opencl' ? 10 : 0) + discrete;
}

/** Picks a CPU. */
export function cpuSelector(device: Device): number {
  return checkDevice(device).isCpu && device.backend !== 'host' ? defaultSelector(device) : rejected;
}

/** Picks a GPU. */
export function gpuSelector(device: Device): number {
  return checkDevice(device).isGpu ? defaultSelector(device) : rejected;
}

/** Picks an accelerator, such as an FPGA or its emulator. */
export function acceleratorSelector(device: Device): number {
  return checkDevice(device).isAccelerator ? defaultSelector(device) : rejected;
}

function isFpga(device: Device): boolean {
  return /fpga|xilinx|altera/i.test(`${checkDevice(device).platform.name} ${device.name}`);
}

/** Picks a real FPGA. */
export function fpgaSelector(device: Device): number {
  return isFpga(device) && !device.has('emulated') ? acceleratorSelector(device) : rejected;
}

/** Picks an FPGA emulator. */
export function fpgaEmulatorSelector(device: Device): number {
  return isFpga(device) && device.has('emulated') ? defaultSelector(device) : rejected;
}

function checkAspects(list: unknown, subject: string): Aspect[] {
  if (typeof list === 'string') return checkAspects([list], subject);
  if (!Array.isArray(list)) throw mismatch('invalid', subject, 'an array of aspects', list);
  return list.map((aspect) => checkChoice(aspect, aspects, 'An aspect'));
}

/** Picks the best device that has every required aspect and no denied one. */
export function aspectSelector(
  required: Aspect | readonly Aspect[],
  denied?: Aspect | readonly Aspect[],
): DeviceSelector;
export function aspectSelector(...args: unknown[]): DeviceSelector {
  // In SYCL, a run of aspects are all required. Two are read as above.
  const isRun = args.length > 2 && args.every((each) => typeof each === 'string');
  const [required, denied = []] = isRun ? [args] : args;
  const wanted = checkAspects(required, 'The required aspects');
  const unwanted = checkAspects(denied, 'The denied aspects');
  const selector: DeviceSelector = function aspectSelector(device) {
    const matches =
      wanted.every((aspect) => device.has(aspect)) && !unwanted.some((aspect) => device.has(aspect));
    return matches ? defaultSelector(device) : rejected;
  };
  if (!wanted.includes('host_debuggable')) forListedDevices.add(selector);
  return selector;
}

const forListedDevices = new WeakSet<DeviceSelector>([defaultSelector]);

/** A selector that matches no listed device may be asking for the host device, unless any would do for it. */
export function admitsUnlistedHost(selector: DeviceSelector): boolean {
  return !forListedDevices.has(selector);
}

export function selectAmong(devices: readonly Device[], selector: DeviceSelector): Device {
  const best = bestAmong(devices, selector);
  if (best) return best;
  throw noMatch(devices, selector);
}

export function bestAmong(devices: readonly Device[], selector: DeviceSelector): Device | undefined {
  let best: { device: Device; score: number } | undefined;
  for (const device of devices) {
    const score: unknown = selector(device);
    if (typeof score !== 'number' || Number.isNaN(score)) {
      throw mismatch('invalid', "A selector's score", 'a number (negative to reject a device)', score);
    }
    if (score >= 0 && (!best || score > best.score)) best = { device, score };
  }
  return best?.device;
}

export function noMatch(devices: readonly Device[], selector: DeviceSelector): SyclError {
  const list = devices.map(
    (device) => `\n  ${device.backend}:${device.getInfo('device_type')} ${device.name}`,
  );
  return new SyclError(
    'runtime',
    `No device matches ${selector.name || 'the selector'}. Found:${list.join('')}`,
  );
}

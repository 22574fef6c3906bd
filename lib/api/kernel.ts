import type { BackendContext } from '../backend/contract.js';
import type { KernelInfo } from '../backend/info.js';
import type { CompiledKernel } from '../backend/operations.js';
import { checkChoice, checkInternal, type internal } from '../support/checks.js';
import { SyclError, mismatch } from '../support/errors.js';
import type { Resource } from '../support/resource.js';
import { type Device, deviceState, isDevice } from './device.js';
import { showAs } from './inspect.js';

/** One parameter of a kernel. */
export interface KernelParameter {
  readonly name: string;
  /** As it is written in OpenCL C, such as `'global float*'`. */
  readonly type: string;
}

/** What a launch on one device must respect. Sizes are in SYCL's order. */
export interface LaunchLimits {
  readonly groupSize: number;
  readonly itemSizes: readonly number[];
  readonly requiredGroup: readonly number[] | undefined;
  /** What is left for local accessors. */
  readonly localBytes: number;
  readonly largestRange: number;
}

/** Without a kernel's own, they are the device's. */
export function launchLimits(device: Device, info?: KernelInfo): LaunchLimits {
  return {
    groupSize: info?.work_group_size ?? device.getInfo('max_work_group_size'),
    itemSizes: device.getInfo('max_work_item_sizes'),
    requiredGroup: info?.compile_work_group_size.some((size) => size > 0)
      ? info.compile_work_group_size
      : undefined,
    localBytes: device.getInfo('local_mem_size') - (info?.local_mem_size ?? 0),
    largestRange: 2 ** device.getInfo('address_bits') - 1,
  };
}

export class KernelState {
  isDisposed = false;
  /** Nobody else can dispose its program. */
  ownsBundle = false;
  readonly #limits = new Map<Device, LaunchLimits>();

  constructor(
    readonly compiled: CompiledKernel,
    readonly context: BackendContext,
    readonly devices: readonly Device[],
    /** The program that it is part of. */
    readonly resource: Resource,
    /** Keeps its bundle from being collected. */
    readonly bundle: object,
  ) {}

  requireOpen(): void {
    this.resource.requireOpen();
    if (this.isDisposed) throw new SyclError('invalid', `Kernel '${this.compiled.name}' has been disposed.`);
  }

  info(device: Device): KernelInfo {
    if (this.devices.includes(device)) {
      const info = this.compiled.backend.info(deviceState(device).backend);
      return {
        ...info,
        compile_work_group_size: [...(this.compiled.requiredGroup ?? info.compile_work_group_size)],
      };
    }
    throw new SyclError(
      'invalid',
      `Kernel '${this.compiled.name}' was not built for ${device.name}. Name that device among the build's devices.`,
    );
  }

  limitsOn(device: Device): LaunchLimits {
    let limits = this.#limits.get(device);
    if (!limits) {
      limits = launchLimits(device, this.info(device));
      this.#limits.set(device, limits);
    }
    return limits;
  }
}

/** Throws unless `value` is a kernel that has not been disposed. */
export let openKernel: (value: unknown) => KernelState;

/** A function that a device can run, from `bundle.getKernel`. */
export class Kernel {
  readonly #state: KernelState;

  /** @internal */
  constructor(key: typeof internal, state: KernelState) {
    checkInternal(key, 'Kernel', 'Use bundle.getKernel().');
    this.#state = state;
  }

  get name(): string {
    return this.#state.compiled.name;
  }

  get parameters(): KernelParameter[] {
    return this.#state.compiled.parameters.map(({ name, type }) => ({ name, type }));
  }

  /** By default it answers for the bundle's first device. */
  getInfo<K extends keyof KernelInfo>(descriptor: K, device?: Device): KernelInfo[K] {
    const state = openKernel(this);
    const chosen = device === undefined ? state.devices[0] : device;
    if (!isDevice(chosen)) throw mismatch('invalid', 'The device', 'a Device', device);
    const info = state.info(chosen);
    return info[checkChoice(descriptor, Object.keys(info) as K[], 'The descriptor')];
  }

  /** Commands that were submitted still run. Its memory goes with its bundle's. */
  dispose(): void {
    this.#state.isDisposed = true;
    if (this.#state.ownsBundle) this.#state.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    openKernel = (value) => {
      if (typeof value !== 'object' || value === null || !(#state in value)) {
        throw mismatch(
          'invalid',
          'The kernel',
          'a Kernel, from bundle.getKernel(name), or a capture list and then a function',
          value,
        );
      }
      value.#state.requireOpen();
      return value.#state;
    };
    showAs(this, 'Kernel', ({ name, parameters }) => ({
      name,
      parameters: parameters.map((parameter) => `${parameter.type} ${parameter.name}`),
    }));
  }
}

/** Makes disposing the kernel dispose its bundle too. */
export function ownBundle(kernel: Kernel): Kernel {
  openKernel(kernel).ownsBundle = true;
  return kernel;
}

import type { KernelInfo } from '../../backend/info.js';
import { type KernelState, openKernel } from '../../runtime/actions/kernel-state.js';
import { DeviceState } from '../../runtime/devices/device-state.js';
import { checkChoice, checkInternal, type internal } from '../../support/checks.js';
import { mismatch } from '../../support/errors.js';
import { attachState, stateOf } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import type { HostArray } from '../../support/typed-arrays.js';
import type { DynamicParameter } from '../graph/dynamic-parameter.js';
import type { Accessor, LocalAccessor } from '../memory/accessor.js';
import type { DevicePointer } from '../memory/device-pointer.js';
import type { ImageAccessor } from '../memory/image-accessor.js';
import type { Sampler } from '../memory/sampler.js';
import type { StructValue } from '../memory/struct.js';
import type { Device } from '../platform/device.js';

/** Anything that a kernel's parameter can take. */
export type KernelArgument =
  | number
  | bigint
  | readonly (number | bigint)[]
  | HostArray
  | DataView
  | StructValue
  | DevicePointer<HostArray>
  | DynamicParameter<number | bigint | HostArray | DevicePointer<HostArray>>
  | Accessor<HostArray>
  | LocalAccessor<HostArray>
  | ImageAccessor
  | Sampler
  | null;

/** One parameter of a kernel. */
export interface KernelParameter {
  readonly name: string;
  /** As it is written in OpenCL C, such as `'global float*'`. */
  readonly type: string;
}

/** A function that a device can run, from `bundle.getKernel`. */
export class Kernel {
  readonly #state: KernelState;

  /** @internal */
  constructor(key: typeof internal, state: KernelState) {
    checkInternal(key, 'Kernel', 'Use bundle.getKernel().');
    this.#state = attachState(this, state);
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
    const chosen = device === undefined ? state.devices[0] : stateOf(device, DeviceState);
    if (!chosen) throw mismatch('invalid', 'The device', 'a Device', device);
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

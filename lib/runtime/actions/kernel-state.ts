// The state behind a `Kernel`.
import type { BackendContext } from '../../backend/contract.js';
import type { KernelInfo } from '../../backend/info.js';
import type { CompiledKernel } from '../../backend/operations.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { anyStateOf } from '../../support/hidden-state.js';
import type { Resource } from '../../support/resource.js';
import type { DeviceState } from '../devices/device-state.js';
import { type LaunchLimits, launchLimits } from './launch-limits.js';

export class KernelState {
  isDisposed = false;
  /** Nobody else can dispose its program. */
  ownsBundle = false;
  readonly #limits = new Map<DeviceState, LaunchLimits>();

  constructor(
    readonly compiled: CompiledKernel,
    readonly context: BackendContext,
    readonly devices: readonly DeviceState[],
    /** The program that it is part of. */
    readonly resource: Resource,
    /** Keeps its bundle from being collected. */
    readonly bundle: object,
  ) {}

  requireOpen(): void {
    this.resource.requireOpen();
    if (this.isDisposed) throw new SyclError('invalid', `Kernel '${this.compiled.name}' has been disposed.`);
  }

  info(device: DeviceState): KernelInfo {
    if (this.devices.includes(device)) {
      const info = this.compiled.backend.info(device.backend);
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

  limitsOn(device: DeviceState): LaunchLimits {
    let limits = this.#limits.get(device);
    if (!limits) {
      limits = launchLimits(device, this.info(device));
      this.#limits.set(device, limits);
    }
    return limits;
  }
}

/** Throws unless `value` is a kernel that has not been disposed. */
export function openKernel(value: unknown): KernelState {
  const state = anyStateOf(value);
  if (!(state instanceof KernelState)) {
    const expected = 'a Kernel, from bundle.getKernel(name), or a capture list and then a function';
    throw mismatch('invalid', 'The kernel', expected, value);
  }
  state.requireOpen();
  return state;
}

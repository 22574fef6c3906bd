// The state behind a `Context`.
import type { BackendContext } from '../../backend/contract.js';
import type { AsyncHandler } from '../../graph/queue-timeline.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { Resource } from '../../support/resource.js';
import { DeviceContext } from './device-context.js';
import type { DeviceState } from './device-state.js';

export class ContextState {
  readonly resource = new Resource('This context has been disposed.', () => this.#free());
  readonly targets = new Map<DeviceState, DeviceContext>();

  constructor(
    readonly backend: BackendContext,
    readonly devices: readonly DeviceState[],
    readonly asyncHandler: AsyncHandler | undefined,
  ) {
    for (const device of devices) this.targets.set(device, new DeviceContext(device, backend, this.resource));
  }

  targetFor(device: DeviceState): DeviceContext {
    const target = this.targets.get(device);
    if (target) return target;
    throw new SyclError(
      'invalid',
      `${device.name} is not a device of this context. Make a context that has it.`,
    );
  }

  #free(): void {
    for (const target of this.targets.values()) target.release();
    this.backend.release();
  }
}

/** Throws unless `value` is a context that has not been disposed. */
export function openContext(value: unknown): ContextState {
  const state = stateOf(value, ContextState);
  if (!state) throw mismatch('invalid', 'The context', 'a Context, such as queue.context', value);
  state.resource.requireOpen();
  return state;
}

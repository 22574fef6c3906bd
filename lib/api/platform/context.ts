import type { BackendName } from '../../backend/info.js';
import type { AsyncHandler } from '../../graph/queue-timeline.js';
import { ContextState, openContext } from '../../runtime/devices/context-state.js';
import { type DeviceState, deviceState } from '../../runtime/devices/device-state.js';
import { checkFunction, checkOptions, internal } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import { type Device, type Platform, backendPlatform, deviceFor, familyOf, isDevice } from './device.js';

/** For `new Context`. */
export interface ContextOptions {
  /** For those of its queues that have none of their own. */
  asyncHandler?: AsyncHandler;
}

export function checkDevices(devices: unknown, subject: string): [Device, ...Device[]] {
  const list: unknown[] = Array.isArray(devices) ? [...new Set(devices)] : [devices];
  if (list.length === 0 || !list.every(isDevice)) {
    throw mismatch('invalid', subject, 'a Device or an array of at least one', devices);
  }
  return list as [Device, ...Device[]];
}

export function checkAsyncHandler(handler: AsyncHandler | undefined): AsyncHandler | undefined {
  return handler === undefined ? undefined : checkFunction(handler, 'asyncHandler');
}

function createState(devices: unknown, options: ContextOptions | undefined): ContextState {
  const list = checkDevices(devices, "A context's devices");
  const asyncHandler = checkAsyncHandler(checkOptions(options, ['asyncHandler'], 'Context').asyncHandler);
  const { platform } = list[0];
  if (list.some((device) => device.platform !== platform)) {
    throw new SyclError('invalid', "A context's devices must be of one platform. Make a context for each.");
  }
  const backend = backendPlatform(platform).createContext(list.map((device) => deviceState(device).backend));
  return new ContextState(backend, list.map(deviceState), asyncHandler);
}

const defaults = new WeakMap<readonly Device[], { context: Context; state: ContextState }>();

export function defaultContext(device: Device): Context {
  const family = familyOf(device);
  const known = defaults.get(family);
  if (known && !known.state.resource.isClosed) return known.context;
  const context = new Context(family.filter((member) => member === device || member.getInfo('is_available')));
  defaults.set(family, { context, state: openContext(context) });
  return context;
}

/** Devices of one platform that share kernels and USM. */
export class Context {
  readonly #state: ContextState;

  constructor(devices: Device | readonly Device[], options?: ContextOptions);
  /** @internal */
  constructor(key: typeof internal, state: ContextState);
  constructor(devices: unknown, second?: ContextOptions | ContextState) {
    this.#state = attachState(
      this,
      devices === internal ? (second as ContextState) : createState(devices, second),
    );
    this.#state.resource.closeWhenCollected(this);
  }

  get devices(): Device[] {
    return this.#state.devices.map(deviceFor);
  }

  get platform(): Platform {
    return deviceFor(this.#state.devices[0] as DeviceState).platform;
  }

  get backend(): BackendName {
    return this.platform.backend;
  }

  /** No new queue or bundle can be made from it. Those that exist keep working. */
  dispose(): void {
    this.#state.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    showAs(this, 'Context', (context) => ({ devices: context.devices.map(({ name }) => name) }));
  }
}

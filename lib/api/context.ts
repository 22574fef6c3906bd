import type { BackendContext } from '../backend/contract.js';
import type { BackendName } from '../backend/info.js';
import { checkFunction, checkOptions, internal } from '../support/checks.js';
import { SyclError, mismatch } from '../support/errors.js';
import { Resource } from '../support/resource.js';
import { type Device, type Platform, backendPlatform, deviceState, isDevice } from './device.js';
import { showAs } from './inspect.js';
import { Target } from './target.js';

/** Receives asynchronous errors, each once. What it throws reaches the caller of the wait. */
export type AsyncHandler = (errors: Error[]) => void;

/** For `new Context`. */
export interface ContextOptions {
  /** For those of its queues that have none of their own. */
  asyncHandler?: AsyncHandler;
}

export class ContextState {
  readonly resource = new Resource('This context has been disposed.', () => this.#free());
  readonly targets = new Map<Device, Target>();

  constructor(
    readonly backend: BackendContext,
    readonly devices: readonly [Device, ...Device[]],
    readonly asyncHandler: AsyncHandler | undefined,
  ) {
    for (const device of devices) this.targets.set(device, new Target(device, backend, this.resource));
  }

  targetFor(device: Device): Target {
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
export let openContext: (value: unknown) => ContextState;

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
  return new ContextState(backend, list, asyncHandler);
}

const defaults = new WeakMap<readonly Device[], { context: Context; state: ContextState }>();

export function defaultContext(device: Device): Context {
  const { family } = deviceState(device);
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
    this.#state = devices === internal ? (second as ContextState) : createState(devices, second);
    this.#state.resource.closeWhenCollected(this);
  }

  get devices(): Device[] {
    return [...this.#state.devices];
  }

  get platform(): Platform {
    return this.#state.devices[0].platform;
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
    openContext = (value) => {
      if (typeof value !== 'object' || value === null || !(#state in value)) {
        throw mismatch('invalid', 'The context', 'a Context, such as queue.context', value);
      }
      value.#state.resource.requireOpen();
      return value.#state;
    };
    showAs(this, 'Context', (context) => ({ devices: context.devices.map(({ name }) => name) }));
  }
}

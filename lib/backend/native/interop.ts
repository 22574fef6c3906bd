// What native backends share in taking in and handing out drivers' handles.
import { SyclError } from '../../support/errors.js';
import type { BackendEvent } from '../contract.js';
import type { HeldEvent } from '../interop.js';
import type { Memory } from '../operations.js';
import { type Handle, addon, callDriver } from './addon.js';
import type { NativeDevice } from './context.js';
import { NativeEvent } from './event.js';
import type { NativeMemory } from './memory.js';
import { DeferredEvent } from './mirror/deferred-event.js';

/** The values of `Kind` in native/contract.h. */
export const kinds = { device: 2, context: 3, queue: 4, memory: 5, program: 6, kernel: 7, event: 8 };

export type ForeignKind = keyof typeof kinds;

/** `owner` is a platform for a device or a context, and otherwise a context. */
export function adopt(
  owner: Handle,
  kind: ForeignKind,
  handle: bigint,
  devices: readonly NativeDevice[] = [],
): Handle {
  const deviceHandles = devices.map((device) => device.handle);
  return callDriver('invalid', (native) => native.adopt(owner, kinds[kind], handle, deviceHandles));
}

export function requireBytes(needed: number, present: number): void {
  if (needed > present)
    throw new SyclError('invalid', `The range needs ${needed} bytes, but there are ${present}.`);
}

export function heldObject(handle: Handle): HeldEvent {
  return { native: () => addon().nativeHandle(handle), release: () => addon().release(handle) };
}

export abstract class NativeInterop {
  constructor(private readonly contextHandle: Handle) {}

  holdEvent(event: BackendEvent): HeldEvent {
    const { handle } = event instanceof DeferredEvent ? event.export() : (event as NativeEvent);
    return heldObject(callDriver('event', (native) => native.holdEvent(handle)));
  }

  createSignal(): HeldEvent & { signal(): void } {
    const handle = callDriver('event', (native) => native.createSignal(this.contextHandle));
    return { ...heldObject(handle), signal: () => addon().signalEvent(handle) };
  }

  addressOf(memory: Memory): bigint | undefined {
    const { hasAddress, isStandIn, handle } = memory as NativeMemory;
    return hasAddress && !isStandIn ? addon().nativeHandle(handle) : undefined;
  }

  /** Takes over an adopted event. */
  protected follow(object: Handle): { held: HeldEvent; event: BackendEvent } {
    const held = heldObject(object);
    try {
      const pending = callDriver('event', (native) => native.followEvent(this.contextHandle, object));
      // No queue waits for it natively: some drivers never end a command that follows a failed event.
      return { held, event: new NativeEvent(pending, { context: undefined, isProfiling: false }) };
    } catch (error) {
      held.release();
      throw error;
    }
  }
}

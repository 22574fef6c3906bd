// The fallbacks for USM that are more than a plain driver allocation.
import type { SharedMemory, Turn } from '../contract.js';
import type { HostMemory } from '../operations.js';
import { type Handle, addon } from './addon.js';
import { NativeMemory, type PinnedMemory } from './memory.js';

/** A driver's buffer that stands in for USM. */
export class EmulatedMemory extends NativeMemory {
  override readonly isStandIn = true;

  constructor(
    handle: Handle,
    hasAddress: boolean,
    bytes: number,
    /** The JavaScript memory from which it is copied before a command, and to which after. */
    readonly host?: PinnedMemory,
    readonly turn: Turn = {},
  ) {
    super(handle, hasAddress, bytes);
  }
}

/** Coarse-grained SVM, which OpenCL cannot copy to or from a buffer directly. */
export class CoarseMemory extends NativeMemory {
  constructor(handle: Handle, bytes: number) {
    super(handle, true, bytes);
  }
}

class ExposedMemory extends NativeMemory {
  constructor(
    handle: Handle,
    private readonly exposure: Handle,
    override readonly migratesIn: object | undefined,
  ) {
    super(handle, true);
  }

  alias(pinned: HostMemory): undefined {
    (pinned as PinnedMemory).migratesIn = this.migratesIn;
  }

  readonly detach = (buffer: ArrayBuffer): void => addon().withdraw(buffer, this.exposure);

  override release(): void {
    addon().release(this.exposure);
    super.release();
  }
}

/** An ArrayBuffer over the driver's memory; undefined where the runtime refuses one. */
export function expose(handle: Handle, bytes: number, migratesIn?: object): SharedMemory | undefined {
  const exposed = addon().expose(handle, bytes);
  if (!exposed) return undefined;
  const memory = new ExposedMemory(handle, exposed[1], migratesIn);
  return { memory, buffer: exposed[0], needsBuffer: false, detach: memory.detach };
}

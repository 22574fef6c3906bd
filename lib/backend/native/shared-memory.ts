// The fallbacks for USM that are more than a plain driver allocation.
import { allocateArrayBuffer, arrayOver, isDetached } from '../../support/typed-arrays.js';
import type { SharedMemory } from '../contract.js';
import { type Handle, addon } from './addon.js';
import type { NativeEvent } from './event.js';
import { NativeMemory, PinnedMemory, pinsOutliveBuffers } from './memory.js';

/** A driver's buffer that stands in for USM. */
export class EmulatedMemory extends NativeMemory {
  override readonly isStandIn = true;
  /**
   * The latest command that used it. Its commands run in turn, because the copies around one would
   * overwrite what another writes to other elements at the same time.
   */
  lastUse: NativeEvent | undefined = undefined;

  constructor(
    handle: Handle,
    hasAddress: boolean,
    bytes: number,
    /** For host and shared USM: the JavaScript memory that holds the data between commands. */
    readonly host?: PinnedMemory,
  ) {
    super(handle, hasAddress, bytes);
  }

  override release(): void {
    super.release();
    this.host?.release();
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
  ) {
    super(handle, true);
  }

  readonly detach = (buffer: ArrayBuffer): void => addon().withdraw(buffer, this.exposure);

  override release(): void {
    addon().release(this.exposure);
    super.release();
  }
}

/** An ArrayBuffer over the driver's memory; undefined where the runtime refuses one. */
export function expose(handle: Handle, bytes: number): SharedMemory | undefined {
  const exposed = addon().expose(handle, bytes);
  if (!exposed) return undefined;
  const memory = new ExposedMemory(handle, exposed[1]);
  return { memory, buffer: exposed[0], needsBuffer: false, detach: memory.detach };
}

/** An ordinary ArrayBuffer, mirrored in the buffer that `allocate` makes. */
export function mirror(allocate: () => Handle, hasAddress: boolean, bytes: number): SharedMemory {
  const buffer = allocateArrayBuffer(bytes);
  const handle = allocate();
  const host = new PinnedMemory(arrayOver(buffer));
  return {
    memory: new EmulatedMemory(handle, hasAddress, bytes, host),
    buffer,
    needsBuffer: !pinsOutliveBuffers(),
    detach: detacherFor(host),
  };
}

function detacherFor(host: PinnedMemory): SharedMemory['detach'] {
  return (buffer) => {
    if (isDetached(buffer)) return;
    if (pinsOutliveBuffers()) addon().withdraw(buffer);
    else host.owner = structuredClone(buffer, { transfer: [buffer] });
  };
}

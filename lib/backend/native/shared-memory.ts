// The fallbacks for USM that are more than a plain driver allocation.
import { allocateArrayBuffer, arrayOver, isDetached } from '../../support/typed-arrays.js';
import type { SharedMemory, Turn } from '../contract.js';
import { type Handle, addon } from './addon.js';
import { NativeMemory, PinnedMemory, pinsOutliveBuffers } from './memory.js';

/** A driver's buffer that stands in for USM. */
export class EmulatedMemory extends NativeMemory {
  override readonly isStandIn = true;

  constructor(
    handle: Handle,
    hasAddress: boolean,
    bytes: number,
    /** For host and shared USM: the JavaScript memory that holds the data between commands. */
    readonly host?: PinnedMemory,
    readonly turn: Turn = {},
  ) {
    super(handle, hasAddress, bytes);
  }
}

/** Host and shared USM, which owns the JavaScript memory. */
class MirroredUsm extends EmulatedMemory {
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
    memory: new MirroredUsm(handle, hasAddress, bytes, host),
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

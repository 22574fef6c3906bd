// The host device's memory is JavaScript's own.
import {
  type TypedArray,
  allocateArrayBuffer,
  arrayOver,
  bufferOf,
  byteOffsetOf,
  isDetached,
} from '../../support/typed-arrays.js';
import type { SharedMemory } from '../contract.js';
import { NativeMemory, PinnedMemory } from '../native/memory.js';
import type { BytesOf, Memory } from '../operations.js';

/** Another owner's pinned memory. */
export class BorrowedMemory extends NativeMemory {
  constructor(readonly original: PinnedMemory) {
    super(original.handle, true);
  }

  override release(): void {}
}

/** This memory must not keep its buffer from being collected, until a `free` moves the bytes to a buffer of its own. */
class UsmMemory extends PinnedMemory {
  owner: ArrayBuffer | undefined;

  constructor(
    readonly exposed: WeakRef<ArrayBuffer>,
    array: TypedArray,
  ) {
    super(array, 'usm');
  }

  readonly detach = (buffer: ArrayBuffer): void => {
    if (!isDetached(buffer)) this.owner = this.takeBytesFrom(buffer);
  };
}

export function allocateShared(bytes: number): SharedMemory {
  const buffer = allocateArrayBuffer(bytes);
  const memory = new UsmMemory(new WeakRef(buffer), arrayOver(buffer));
  return { memory, buffer, needsBuffer: true, detach: memory.detach };
}

export function bytesOfMemory(memory: Memory): ReturnType<BytesOf> {
  if (memory instanceof UsmMemory) return { buffer: memory.owner ?? memory.exposed.deref(), byteOffset: 0 };
  const { array } = memory instanceof BorrowedMemory ? memory.original : (memory as PinnedMemory);
  return { buffer: array && bufferOf(array), byteOffset: array ? byteOffsetOf(array) : 0 };
}

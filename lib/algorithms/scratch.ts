// Device memory that algorithms borrow. Fresh memory is slow to touch, so some is kept for the next call.
import {
  type DevicePointer,
  type Event,
  type Queue,
  type TypedArray,
  type TypedArrayClass,
  free,
  mallocDevice,
} from '../index.js';

/** For each queue. A block that is larger by itself is kept only while it is the latest. */
const kept = { bytes: 2 ** 29, blocks: 64 };

export interface Block {
  readonly pointer: DevicePointer;
  /** The last command that uses it. */
  event: Event | undefined;
}

export class ScratchPool {
  /** The least recently used comes first. */
  #blocks: Block[] = [];

  /** A block that is still in use is taken only when the pool is full, since the taker must then wait for it. */
  take(queue: Queue, type: TypedArrayClass<TypedArray>, wanted: number): Block {
    const length = Math.max(wanted, 1024);
    const fitting = this.#blocks.filter(
      ({ pointer }) => pointer.arrayType === type && pointer.length >= length && pointer.length <= 4 * length,
    );
    const mayWait = queue.isInOrder || this.#isOver(length * type.BYTES_PER_ELEMENT, 1);
    const block = fitting.find(({ event }) => !event || event.status === 'complete');
    const chosen = block ?? (mayWait ? fitting[0] : undefined);
    if (block) block.event = undefined;
    this.#blocks = this.#blocks.filter((each) => each !== chosen);
    return chosen ?? { pointer: mallocDevice(type, length, queue), event: undefined };
  }

  giveBack(blocks: readonly Block[]): void {
    this.#blocks.push(...blocks);
    while (this.#blocks.length > blocks.length && this.#isOver(0, 0))
      free((this.#blocks.shift() as Block).pointer);
  }

  #isOver(moreBytes: number, moreBlocks: number): boolean {
    const bytes = this.#blocks.reduce((sum, { pointer }) => sum + pointer.byteLength, moreBytes);
    return bytes > kept.bytes || this.#blocks.length + moreBlocks > kept.blocks;
  }
}

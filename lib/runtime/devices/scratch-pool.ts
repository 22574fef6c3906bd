// Device memory that one command borrows, such as for a reduction's partial results.
import type { BackendContext, BackendDevice } from '../../backend/contract.js';
import type { Memory } from '../../backend/operations.js';
import { Resource } from '../../support/resource.js';

const idleLimits = { blocks: 64, largestBytes: 2 ** 20 };

export class ScratchPool {
  #idle: { memory: Memory; bytes: number }[] = [];
  #isReleased = false;

  constructor(
    private readonly context: BackendContext,
    private readonly device: BackendDevice,
  ) {}

  /** The memory returns to the pool when `loan` is freed. */
  lend(wanted: number): { memory: Memory; loan: Resource } {
    const bytes = 2 ** Math.ceil(Math.log2(Math.max(wanted, 1024)));
    const index = this.#idle.findLastIndex((block) => block.bytes === bytes);
    const [idle] = index < 0 ? [] : this.#idle.splice(index, 1);
    const memory = idle?.memory ?? this.context.allocateBuffer(this.device, bytes);
    return { memory, loan: new Resource('', () => this.#takeBack(memory, bytes)) };
  }

  release(): void {
    this.#isReleased = true;
    for (const { memory } of this.#idle.splice(0)) memory.release();
  }

  #takeBack(memory: Memory, bytes: number): void {
    const hasRoom = bytes <= idleLimits.largestBytes && this.#idle.length < idleLimits.blocks;
    if (hasRoom && !this.#isReleased) this.#idle.push({ memory, bytes });
    else memory.release();
  }
}

// Starts an operation as a chain of native commands.
import type { BackendEvent } from '../contract.js';
import type { Operation } from '../operations.js';
import { type Handle, addon } from './addon.js';
import { block } from './command-block.js';
import { NativeEvent, releaseLeftovers } from './event.js';
import { Expansion, turnsOf } from './expansion.js';
import { touchOnHost } from './host-copy.js';
import type { NativeMemory } from './memory.js';
import type { NativeQueue } from './queue.js';

export class Sequence extends Expansion {
  readonly #waits: BackendEvent[];
  #first: Handle | undefined;
  #last: Handle | undefined;

  constructor(queue: NativeQueue, waits: readonly BackendEvent[]) {
    super(queue);
    this.#waits = [...waits];
  }

  run(operation: Operation): NativeEvent {
    const turns = turnsOf(operation);
    for (const { lastUse } of turns) if (lastUse) this.#waits.push(lastUse);
    try {
      this.expand(operation);
      if (this.#last === undefined) this.step(() => block.marker());
    } catch (error) {
      this.#abandon();
      throw error;
    }
    const leftovers = { first: this.#first, temporaries: this.temporaries };
    const event = new NativeEvent(this.#last as Handle, this.queue, leftovers);
    for (const turn of turns) turn.lastUse = event;
    return event;
  }

  protected touch(memory: NativeMemory): void {
    touchOnHost(memory);
  }

  protected step(write: () => void): void {
    const previous = this.#last;
    this.queue.begin(previous === undefined ? this.#waits : []);
    if (previous !== undefined) block.waitFor(previous);
    write();
    this.#last = addon().enqueue();
    if (previous === undefined) return;
    if (this.#first === undefined) this.#first = previous;
    else addon().releaseEvent(previous);
  }

  /** The earlier steps cannot be taken back, so they must end before their memory may go. */
  #abandon(): void {
    if (this.#last !== undefined) new NativeEvent(this.#last, this.queue).wait();
    releaseLeftovers({ first: this.#first, temporaries: this.temporaries });
  }
}

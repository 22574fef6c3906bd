// A command list as the addon keeps it, which one call replays.
import type { BackendEvent } from '../../contract.js';
import type { ListStep, Operation } from '../../operations.js';
import { type Handle, addon } from '../addon.js';
import { block } from '../command-block.js';
import { touchOnHost } from '../host-copy.js';
import type { NativeQueue } from '../queue.js';
import { ReplayEvent } from './replay-event.js';
import { Script, stepFailure } from './script.js';

export class Recording {
  readonly #handle: Handle;
  /** Its sub-buffers, bounces and stages serve every replay, since those never run at once. */
  readonly #fixed: Script;
  readonly #openNumbers: number[] = [];

  /** Of `queue`, only the device and the context matter. */
  constructor(
    queue: NativeQueue,
    private readonly steps: readonly ListStep[],
  ) {
    this.#fixed = new Script(queue);
    try {
      steps.forEach((step, number) => {
        if (!step.operation) this.#openNumbers.push(number);
        this.#fixed.add(number, step, step.operation);
      });
      block.beginOnHost();
      this.#handle = addon().record(this.#fixed.write());
    } catch (error) {
      this.#fixed.release();
      throw error;
    }
  }

  replay(queue: NativeQueue, fillings: readonly Operation[], waits: readonly BackendEvent[]): ReplayEvent {
    const open = new Script(queue);
    try {
      this.#openNumbers.forEach((number, index) =>
        open.add(number, this.steps[number] as ListStep, fillings[index]),
      );
      for (const { touched } of [this.#fixed, open]) for (const memory of touched) touchOnHost(memory);
      const turns = [...this.#fixed.turns, ...open.turns];
      queue.begin([...new Set([...waits, ...turns.flatMap(({ lastUse }) => lastUse ?? [])])]);
      const event = new ReplayEvent(this.#start(open.write()), queue, this.steps, open.temporaries);
      for (const turn of turns) turn.lastUse = event;
      return event;
    } catch (error) {
      open.release();
      throw error;
    }
  }

  release(): void {
    addon().release(this.#handle);
    this.#fixed.release();
  }

  #start(openCommands: number): number[] {
    try {
      return addon().replay(this.#handle, openCommands);
    } catch (error) {
      const step = this.steps[(error as { step?: number }).step ?? -1];
      throw step ? stepFailure(step, error) : error;
    }
  }
}

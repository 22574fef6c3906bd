// One call of an algorithm: a chain of commands, with the scratch memory that they use.
import {
  type DevicePointer,
  type Event,
  type Events,
  type Handler,
  Queue,
  SyclError,
  type TypedArray,
  type TypedArrayClass,
  mallocDevice,
} from '../index.js';
import { type Operand, invalid } from './operands.js';
import { AlgorithmPrograms, type Form } from './programs.js';
import { type Block, ScratchPool } from './scratch.js';

const pools = new WeakMap<Queue, ScratchPool>();

/** A contiguous part of the elements for each of a few work-items. */
export interface Shares {
  readonly workers: number;
  readonly share: number;
}

/** Below this many elements, waking another thread costs more than it saves. */
const smallestShare = 2 ** 14;

export class Run {
  readonly form: Form;
  readonly programs: AlgorithmPrograms;
  #after: Events;
  #last: Event | undefined;
  readonly #pool: ScratchPool;
  readonly #blocks: Block[] = [];

  private constructor(
    readonly queue: Queue,
    dependsOn: Events | undefined,
  ) {
    this.programs = AlgorithmPrograms.of(queue);
    this.form = this.programs.form;
    this.#after = dependsOn ?? [];
    this.#pool = pools.get(queue) ?? new ScratchPool();
    pools.set(queue, this.#pool);
  }

  /** Gives the last command that `describe` submits. */
  static submit(queue: Queue, dependsOn: Events | undefined, describe: (run: Run) => void): Event {
    if (!(queue instanceof Queue)) throw invalid("An algorithm's first argument must be a Queue.");
    const run = new Run(queue, dependsOn);
    try {
      describe(run);
      return run.#last ?? run.step(() => undefined);
    } finally {
      for (const block of run.#blocks) block.event = run.#last ?? block.event;
      run.#pool.giveBack(run.#blocks);
    }
  }

  /** The same, for an algorithm whose result the host waits for. */
  static complete(queue: Queue, dependsOn: Events | undefined, describe: (run: Run) => void): Promise<void> {
    if (queue instanceof Queue && queue.isRecording) {
      throw invalid(
        'An algorithm that gives its result to the host cannot be recorded into a command graph. Record a kernel with a reduction, or a scan.',
      );
    }
    return Run.submit(queue, dependsOn, describe).wait();
  }

  requireSupportFor({ typeName }: Operand): void {
    if (typeName !== 'Float64Array' || this.queue.device.has('fp64')) return;
    throw new SyclError(
      'kernel_not_supported',
      `A Float64Array needs the aspect 'fp64', which ${this.queue.device.name} lacks.`,
    );
  }

  /** A command that follows the one before. */
  step(describe: (handler: Handler) => void): Event {
    const event = this.queue.submit((handler) => {
      handler.dependsOn(this.#after);
      describe(handler);
    });
    return (this.#after = this.#last = event);
  }

  scratch<T extends TypedArray>(type: TypedArrayClass<T>, length: number): DevicePointer<T> {
    // A graph keeps its scratch memory for good.
    if (this.queue.isRecording)
      return mallocDevice(type, Math.max(length, 1), this.queue).subarray(0, length);
    const block = this.#pool.take(this.queue, type, length);
    this.#blocks.push(block);
    if (block.event && !this.queue.isInOrder) this.#after = [this.#after, block.event].flat();
    return block.pointer.subarray(0, length) as DevicePointer<T>;
  }

  /** `perUnit` work-items for each compute unit let those that are early take over from those that are late. */
  shares(length: number, perUnit: number): Shares {
    const even = Math.max(smallestShare, length / (this.programs.units * perUnit));
    const share = Math.ceil(even / 1024) * 1024;
    return { share, workers: Math.ceil(length / share) };
  }
}

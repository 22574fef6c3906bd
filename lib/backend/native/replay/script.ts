// The native commands of some of a list's steps, gathered for one call of the addon.
import { type SyclError, withContext } from '../../../support/errors.js';
import type { Turn } from '../../contract.js';
import type { KernelOperation, ListStep, Operation } from '../../operations.js';
import { translate } from '../addon.js';
import { block } from '../command-block.js';
import { Expansion, turnsOf } from '../expansion.js';
import type { NativeMemory } from '../memory.js';
import type { NativeKernel } from '../program.js';
import { hasDirectArguments } from '../queue.js';

export function stepFailure({ label }: ListStep, error: unknown): SyclError {
  return withContext(`${label} failed`, translate(error));
}

export class Script extends Expansion {
  /** Of the emulated memory that it uses. */
  readonly turns = new Set<Turn>();
  /** What the host must touch before each run. */
  readonly touched = new Set<NativeMemory>();
  /** They are written only at the end, since preparing a step may itself use the block. */
  readonly #writes: (() => void)[] = [];
  readonly #numbers: number[] = [];
  #number = 0;
  /** By size, each with the latest step that took it. */
  readonly #scratches = new Map<number, { readonly memory: NativeMemory; number: number }[]>();

  /** `number` is the index of `step` in its list. */
  add(number: number, step: ListStep, operation: Operation | undefined): void {
    this.#number = number;
    try {
      if (!operation) {
        this.step(() => block.gap());
      } else if (operation.kind === 'kernel' && hasDirectArguments(operation)) {
        this.#launchDirectly(operation);
      } else {
        for (const turn of turnsOf(operation)) this.turns.add(turn);
        this.expand(operation);
      }
    } catch (error) {
      throw stepFailure(step, error);
    }
  }

  /** Puts the commands in the block, and gives their count. It keeps only what they need in order to run. */
  write(): number {
    const numbers = this.#numbers.splice(0);
    this.#writes.splice(0).forEach((write, index) => {
      block.stepNumber(numbers[index] as number);
      write();
    });
    return numbers.length;
  }

  release(): void {
    for (const memory of this.temporaries.splice(0)) memory.release();
  }

  protected step(write: () => void): void {
    this.#writes.push(write);
    this.#numbers.push(this.#number);
  }

  protected touch(memory: NativeMemory): void {
    this.touched.add(memory);
  }

  /** Steps run one after another, so they can share these, and a long list needs no more than a short one. */
  protected override scratch(bytes: number): NativeMemory {
    const ofSize = this.#scratches.get(bytes) ?? [];
    this.#scratches.set(bytes, ofSize);
    let free = ofSize.find(({ number }) => number !== this.#number);
    if (!free) ofSize.push((free = { memory: super.scratch(bytes), number: this.#number }));
    free.number = this.#number;
    return free.memory;
  }

  /** Open steps are expanded for every replay, and most need no more than this. */
  #launchDirectly(operation: KernelOperation): void {
    const { kernel, args } = operation;
    const { handle } = kernel.backend as NativeKernel;
    for (const grid of this.queue.planner.plan(operation))
      this.step(() => block.launch(handle, grid, kernel.parameters, args));
  }
}

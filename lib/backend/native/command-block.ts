// Writes a command as numbers for native/addon/command_block.h, so that it crosses in one call.
import type { Region } from '../../support/region.js';
import type { Scalar } from '../../support/scalars.js';
import { type Argument, LocalMemory, type Parameter, PointerStruct, Span } from '../operations.js';
import { type Handle, addon } from './addon.js';
import type { NativeMemory } from './memory.js';

const operationCodes = { launch: 0, copy: 1, fill: 2, prefetch: 3, marker: 4, advise: 5, gap: 6 } as const;
const argumentCodes = { value: 0, memory: 1, local: 2, null: 3, pointerStruct: 4 } as const;

/** One launch in the driver's order, where the first dimension is contiguous. */
export interface Grid {
  readonly dimensions: number;
  readonly offset: readonly [number, number, number];
  readonly global: readonly [number, number, number];
  /** Zeros leave the choice to the driver. */
  readonly local: readonly [number, number, number];
}

class CommandBlock {
  #words = new Float64Array(0);
  #view = new DataView(this.#words.buffer);
  #length = 0;

  /** Starts what goes to no queue: a command for `runOnHost`, a message, or steps for `record`. */
  beginOnHost(): void {
    this.#length = 0;
  }

  /** Starts a command for `enqueue`. Its waits come next. */
  begin(queue: Handle): void {
    this.#length = 0;
    this.#put(queue);
    this.#put(0);
  }

  waitFor(event: Handle): void {
    this.#put(event);
    this.#words[1] = this.#length - 2;
  }

  launch(kernel: Handle, grid: Grid, parameters: readonly Parameter[], args: readonly Argument[]): void {
    const at = this.#reserve(13);
    const words = this.#words;
    words[at] = operationCodes.launch;
    words[at + 1] = kernel;
    words[at + 2] = grid.dimensions;
    for (let axis = 0; axis < 3; axis++) {
      words[at + 3 + axis] = grid.offset[axis] as number;
      words[at + 6 + axis] = grid.global[axis] as number;
      words[at + 9 + axis] = grid.local[axis] as number;
    }
    words[at + 12] = args.length;
    for (let i = 0; i < args.length; i++) this.#putArgument(args[i] as Argument, parameters[i] as Parameter);
  }

  /** Both regions have one shape. */
  copy(to: NativeMemory, toRegion: Region, from: NativeMemory, fromRegion: Region): void {
    this.#put(operationCodes.copy);
    this.#putPlace(to, toRegion);
    this.#putPlace(from, fromRegion);
    this.#putThree(fromRegion.rowBytes, fromRegion.rows, fromRegion.slices);
  }

  fill(to: NativeMemory, row: Region, pattern: Uint8Array): void {
    this.#put(operationCodes.fill);
    this.#putThree(to.handle, row.offset, row.rowBytes);
    this.#putBytes(pattern);
  }

  prefetch(memory: NativeMemory, row: Region): void {
    this.#put(operationCodes.prefetch);
    this.#putThree(memory.handle, row.offset, row.rowBytes);
  }

  advise(memory: NativeMemory, row: Region, advice: number): void {
    this.#put(operationCodes.advise);
    this.#putThree(memory.handle, row.offset, row.rowBytes);
    this.#put(advice);
  }

  marker(): void {
    this.#put(operationCodes.marker);
  }

  /** In a recording: where an open step will go. */
  gap(): void {
    this.#put(operationCodes.gap);
  }

  /** Comes before each command of a recording or a replay: the index of the step that it is part of. */
  stepNumber(number: number): void {
    this.#put(number);
  }

  numbers(...values: number[]): void {
    for (const value of values) this.#put(value);
  }

  optionalRegion(memory: NativeMemory | undefined, region: Region | undefined): void {
    this.#put(memory && region ? 1 : 0);
    if (!memory || !region) return;
    this.#putPlace(memory, region);
    this.#putThree(region.rowBytes, region.rows, region.slices);
  }

  #putArgument(argument: Argument, parameter: Parameter): void {
    if (typeof argument !== 'object') {
      const scalar = parameter.scalar as Scalar;
      this.#putThree(argumentCodes.value, scalar.bytes, 0);
      scalar.write(this.#view, (this.#length - 1) * 8, argument);
    } else if (argument instanceof Span) {
      this.#putThree(argumentCodes.memory, argument.offset, (argument.memory as NativeMemory).handle);
    } else if (argument instanceof LocalMemory) {
      this.#put(argumentCodes.local);
      this.#put(argument.byteLength);
    } else if (argument === null) {
      this.#put(argumentCodes.null);
      this.#put(0);
    } else if (argument instanceof PointerStruct) {
      this.#put(argumentCodes.pointerStruct);
      this.#putBytes(argument.bytes);
      this.#put(argument.reached.length);
      for (const memory of argument.reached) this.#put((memory as NativeMemory).handle);
    } else {
      this.#put(argumentCodes.value);
      this.#putBytes(argument);
    }
  }

  #putPlace(memory: NativeMemory, region: Region): void {
    this.#put(memory.handle);
    this.#putThree(region.offset, region.rowPitch, region.slicePitch);
  }

  #putBytes(bytes: Uint8Array): void {
    this.#put(bytes.length);
    const start = this.#length;
    for (let i = 0; i < bytes.length; i += 8) this.#put(0);
    new Uint8Array(this.#words.buffer).set(bytes, start * 8);
  }

  #putThree(first: number, second: number, third: number): void {
    const at = this.#reserve(3);
    const words = this.#words;
    words[at] = first;
    words[at + 1] = second;
    words[at + 2] = third;
  }

  #put(value: number): void {
    const at = this.#reserve(1);
    this.#words[at] = value;
  }

  /** Gives the index of the first of a few new words. It may replace `#words`. */
  #reserve(count: number): number {
    const at = this.#length;
    this.#length = at + count;
    if (at + count > this.#words.length) this.#grow();
    return at;
  }

  #grow(): void {
    const larger = new Float64Array(Math.max(512, 2 * this.#words.length));
    larger.set(this.#words);
    this.#words = larger;
    this.#view = new DataView(larger.buffer);
    addon().useBlock(larger);
  }
}

export const block = new CommandBlock();

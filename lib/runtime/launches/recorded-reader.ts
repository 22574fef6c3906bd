// Reads a kernel's captures as they were when a command graph recorded it, however the program has changed them since.
import type { Step } from '../../compiler/surroundings.js';
import { type Capture, copyOf } from '../jit/capture.js';
import type { CaptureReader } from '../jit/capture-reader.js';
import { OutsideReader } from '../jit/outside-reader.js';

/** These steps only compare captures that the new list has itself, by their new indices. */
const derivedSteps: ReadonlySet<Step> = new Set([
  'range',
  'answer',
  'overlaps',
  'is',
  'inherits',
  'identity',
]);

/** What one or several recorded captures become in the new list. */
export interface Slot {
  readonly capture: Capture;
  copy?: Capture;
  index?: number;
}

/** The captures of one recorded kernel. */
export class Reading {
  readonly #byStep = new Map<string, number>();
  readonly #parts = new Map<number, number[]>();

  /** There is a slot for each capture. Readings that share a slot share that capture. */
  constructor(
    readonly captures: readonly Capture[],
    readonly slots: readonly Slot[] = captures.map((capture) => ({ capture })),
  ) {
    captures.forEach(({ parent, step, name }, index) => {
      if (step) this.#byStep.set(`${parent} ${step} ${name}`, index);
      else if (!this.#parts.get(parent)?.push(index)) this.#parts.set(parent, [index]);
    });
  }

  stepFrom(parent: number, step: Step, key: string): number | undefined {
    return derivedSteps.has(step) ? undefined : this.#byStep.get(`${parent} ${step} ${key}`);
  }

  /** With -1, the entries of the capture list. */
  partsOf(parent: number): readonly number[] {
    return this.#parts.get(parent) ?? [];
  }
}

interface Origin {
  readonly reading: Reading;
  /** -1 for the kernel function. */
  readonly index: number;
}

/** Copies recorded captures to a reader's list, and knows where each came from. */
export class Copier {
  readonly #origins = new Map<Capture | undefined, Origin>();

  /** `renews`: dynamic parameters are read afresh. */
  constructor(
    readonly reader: CaptureReader,
    private readonly renews: boolean,
  ) {}

  /** Says that a capture stands for a reading's kernel function. Undefined is the new kernel itself. */
  standFor(capture: Capture | undefined, reading: Reading): void {
    this.#origins.set(capture, { reading, index: -1 });
  }

  copyParts(reading: Reading, from: number, parent: number): void {
    for (const index of reading.partsOf(from)) {
      const { name, sources: [source] = [] } = reading.captures[index] as Capture;
      if (source && this.renews) this.reader.readDynamic(name, parent, source);
      else this.#copy(reading, index, parent);
    }
  }

  /** False if the step was not recorded, or leads to a dynamic parameter's value. */
  copyStep(parent: number, step: Step, key: string): boolean {
    const origin = this.#origins.get(this.reader.list[parent]);
    const index = origin?.reading.stepFrom(origin.index, step, key);
    if (!origin || index === undefined || (this.renews && origin.reading.captures[index]?.sources))
      return false;
    this.#copy(origin.reading, index, parent);
    return true;
  }

  #copy(reading: Reading, given: number, parent: number): void {
    const { list } = this.reader;
    const { name, step, sources, kind, detail, value } = reading.captures[given] as Capture;
    const index = kind === 'alias' ? Number(detail) : given;
    const slot = reading.slots[index] as Slot;
    if (slot.copy && list[slot.index as number] === slot.copy) {
      Object.assign(this.reader.add(name, parent, 'alias', `${slot.index}`, value), { step, sources });
      return;
    }
    const copy = copyOf(slot.capture, { name, parent, step, sources });
    Object.assign(slot, { copy, index: list.push(copy) - 1 });
    this.#origins.set(copy, { reading, index });
    this.copyParts(reading, index, list.length - 1);
  }
}

/** A step that the recording did not take, such as into a branch that was dead then, finds today's value. */
export class RecordedReader extends OutsideReader {
  constructor(
    private readonly copier: Copier,
    kernel: object,
  ) {
    super(copier.reader, kernel);
  }

  override follow(parent: number, step: Step, key: string): number {
    const index = this.list.length;
    return this.copier.copyStep(parent, step, key) ? index : super.follow(parent, step, key);
  }
}

// Finds the captures that several members have in common. The fused kernel takes each of those once.
import { partNames } from '../../compiler/signature.js';
import { type Capture, type CapturedArray, copyOf } from '../jit/capture.js';
import type { Slot } from '../launches/recorded-reader.js';
import type { Member } from './members.js';
import { extentOfCapture } from './touches.js';

const inIndices = ({ footprint }: Member): Set<number> =>
  new Set(
    footprint.accesses.flatMap(({ terms = [] }) =>
      terms.flatMap(({ factors }) =>
        factors.flatMap(({ source, capture }) => (source === 'value' ? capture : [])),
      ),
    ),
  );

export class Slots {
  /** By a member, the slot of each of its captures. */
  readonly byMember = new Map<Member, readonly Slot[]>();
  readonly #serials = new Map<object, number>();
  readonly #shared = new Map<string, Slot>();

  /** For each capture, what it has in common with those that it can share a slot with. */
  keysOf(member: Member): (string | undefined)[] {
    const indexing = inIndices(member);
    const { captures } = member.kernel.request;
    // Two views of the same elements are still two objects to code that compares them.
    const compared = new Set(
      captures.flatMap(({ step, parent, name }) => (step === 'is' ? [parent, Number(name)] : [])),
    );
    return captures.map((capture, index) =>
      compared.has(index) ? undefined : this.#keyOf(capture, indexing.has(index)),
    );
  }

  has(key: string | undefined): boolean {
    return key !== undefined && this.#shared.has(key);
  }

  add(member: Member, keys: readonly (string | undefined)[]): void {
    const slots = member.kernel.request.captures.map((capture, index) => {
      const key = keys[index];
      const slot = (key !== undefined && this.#shared.get(key)) || { capture: copyOf(capture) };
      if (key !== undefined) this.#shared.set(key, slot);
      if (slot.capture.isReadOnly && !capture.isReadOnly)
        Object.assign(slot.capture, { isReadOnly: false, array: capture.array });
      slot.capture.width = Math.max(slot.capture.width, capture.width);
      return slot;
    });
    this.byMember.set(member, slots);
  }

  /** Equal numbers are shared only in indices, where that shows two elements to be one. Elsewhere it would cost builds. */
  #keyOf(capture: Capture, isInIndex: boolean): string | undefined {
    const { kind, name, detail, value, sources, isColumn, isOrdinary } = capture;
    if (kind === 'number' && !isColumn && sources?.length === 1)
      return `dynamic ${this.#serialOf(sources[0] as object)}`;
    if (kind === 'number')
      return isInIndex && !isColumn && !sources ? `number ${value as number}` : undefined;
    if (kind !== 'global' || name === partNames.target) return undefined;
    const { extents, shape } = capture.array as CapturedArray;
    const { base, start } = extentOfCapture(capture);
    return [this.#serialOf(base), start, isOrdinary, extents, shape, detail].join(' ');
  }

  #serialOf(object: object): number {
    if (!this.#serials.has(object)) this.#serials.set(object, this.#serials.size);
    return this.#serials.get(object) as number;
  }
}

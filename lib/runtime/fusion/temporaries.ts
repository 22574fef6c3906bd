// Finds the temporaries that a fused kernel can keep in registers: those whose values no other step gives or needs.
import { productOf } from '../../support/sizes.js';
import type { Slot } from '../launches/recorded-reader.js';
import type { Chain } from './chain.js';
import {
  type Extent,
  type Touch,
  contains,
  extentOfCapture,
  mayOverlap,
  meetWithinWorkItem,
} from './touches.js';

/** What one step of a plan does with memory. */
export type Use = { readonly extents: readonly Extent[]; readonly isHostTask: boolean } | Chain;

const isChain = (use: Use): use is Chain => 'members' in use;

const touchesIn = ({ members }: Chain): Touch[] =>
  members.flatMap(({ touches }) => [...touches.own, ...touches.concluding]);

/** Whether a step writes all of an extent before it can read any of it. */
function overwrites(use: Use, extent: Extent): boolean {
  const first = isChain(use) && touchesIn(use).find((touch) => mayOverlap(touch, extent));
  if (!first || !first.isCertain || !first.pattern || !contains(first, extent)) return false;
  const isDense = productOf(use.global) * first.pattern.bytes === first.end - first.start;
  return isDense && meetWithinWorkItem(first, first, use.global);
}

interface Visit {
  readonly step: number;
  readonly extent: Extent;
}

export class Temporaries {
  readonly #byOwner = new Map<object, Extent[]>();
  /** By the owner of a temporary, in the order of the steps. */
  readonly #visits = new Map<object, Visit[]>();
  readonly #lastHostTask: number;

  constructor(
    extents: readonly Extent[],
    private readonly uses: readonly Use[],
  ) {
    for (const extent of extents) {
      if (!this.#byOwner.get(extent.owner)?.push(extent)) this.#byOwner.set(extent.owner, [extent]);
      this.#visits.set(extent.owner, []);
    }
    uses.forEach((use, step) => {
      for (const extent of isChain(use) ? touchesIn(use) : use.extents)
        this.#visits.get(extent.owner)?.push({ step, extent });
    });
    this.#lastHostTask = uses.findLastIndex((use) => !isChain(use) && use.isHostTask);
  }

  /** Marks the captures of one chain that need not reach memory. */
  mark(step: number): void {
    const chain = this.uses[step] as Chain;
    const reached = new Map<Slot, Touch[]>();
    for (const [{ kernel, touches }, slots] of chain.slots.byMember) {
      for (const touch of [...touches.own, ...touches.concluding]) {
        if (!this.#byOwner.has(touch.owner)) continue;
        const slot = slots[kernel.request.captures.indexOf(touch.capture)] as Slot;
        if (!reached.get(slot)?.push(touch)) reached.set(slot, [touch]);
      }
    }
    const concluding = chain.members.flatMap(({ touches }) => touches.concluding);
    for (const [slot, touches] of reached) {
      const extent = extentOfCapture(slot.capture);
      const others = [...reached].flatMap(([other, theirs]) => (other === slot ? [] : theirs));
      const isPrivate =
        ![...others, ...concluding].some((touch) => mayOverlap(touch, extent)) &&
        touches.every(
          (a) => a.pattern?.isOneElement && touches.every((b) => meetWithinWorkItem(a, b, chain.global)),
        );
      const isDeclared = this.#byOwner.get(extent.owner)?.some((temporary) => contains(temporary, extent));
      // Nothing tells what USM a host task reads or writes.
      const isHidden = slot.capture.array?.requirement !== undefined;
      const mayBeSeen =
        !isHidden && this.#lastHostTask >= 0 && (this.#lastHostTask > step || !overwrites(chain, extent));
      slot.capture.isTemporary =
        isDeclared === true && isPrivate && !mayBeSeen && this.#livesOnlyIn(step, extent);
    }
  }

  #livesOnlyIn(step: number, extent: Extent): boolean {
    const visits = this.#visits.get(extent.owner) as Visit[];
    const first = visits.find((visit) => mayOverlap(visit.extent, extent));
    if (first && first.step < step && !overwrites(this.uses[step] as Chain, extent)) return false;
    for (let i = this.#firstAfter(step, visits); i < visits.length; i++) {
      const visit = visits[i] as Visit;
      if (mayOverlap(visit.extent, extent)) return overwrites(this.uses[visit.step] as Use, extent);
    }
    return true;
  }

  /** By bisection, since a long graph may use one temporary in every step. */
  #firstAfter(step: number, visits: readonly Visit[]): number {
    let [low, high] = [0, visits.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((visits[middle] as Visit).step <= step) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

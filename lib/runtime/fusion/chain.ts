// Neighbours that can run as one kernel, in which each work-item does the work of all, one after another.
import { pathOf } from '../../compiler/outside/names.js';
import { formatSizes, productOf } from '../../support/sizes.js';
import type { Member } from './members.js';
import { Slots } from './slots.js';
import { type Touch, mayOverlap, meetWithinWorkItem } from './touches.js';

/** A driver's build grows faster than its kernel, and OpenCL promises only 1,024 bytes of arguments. */
export const limits = { members: 64, operations: 4000, arguments: 96, captures: 2048 };

/**
 * A CPU overlaps neighbouring vectors only while each has few operations. So over a range that is large enough to hide
 * a launch, it is quicker to run a long chain in parts. The operations are those beside the largest member's.
 */
const onCpu = { largeRange: 4096, operations: 300 };

const ofLaunch = /^(range|share)$/;

export class Chain {
  readonly members: Member[] = [];
  readonly slots = new Slots();
  form: Member['form'];
  readonly #touches = new Map<object, Touch[]>();
  readonly #used = { operations: 0, arguments: 0, captures: 0 };

  constructor(first: Member) {
    this.add(first);
  }

  get global(): readonly number[] {
    return (this.members[0] as Member).kernel.request.global;
  }

  /** Why a member cannot come next. Undefined if it can. */
  obstacleFor(next: Member): string | undefined {
    const last = this.members.at(-1) as Member;
    const [ours, theirs] = [last.node.group.queue, next.node.group.queue];
    const { global, variant } = next.kernel.request;
    if (ours.target !== theirs.target) return 'they run on different devices or contexts';
    if (ours.hasExactNumbers !== theirs.hasExactNumbers) return 'only one has exactNumbers';
    if (variant.signature.shape !== last.kernel.request.variant.signature.shape)
      return 'only one is a single task';
    if (global.join() !== this.global.join())
      return `the ranges differ: ${formatSizes(this.global)} and ${formatSizes(global)}`;
    if (last.kernel.request.variant.reduces) return 'a kernel with reductions must come last';
    if (this.form && next.form && this.form !== next.form)
      return 'one is vector code and the other is not, and the two may round differently';
    return this.#hazardFor(next) ?? this.#limitFor(next);
  }

  add(member: Member): void {
    const keys = this.slots.keysOf(member);
    Object.assign(this.#used, this.#usedWith(member, keys));
    this.slots.add(member, keys);
    this.members.push(member);
    this.form ??= member.form;
    for (const touch of member.touches.own)
      if (!this.#touches.get(touch.owner)?.push(touch)) this.#touches.set(touch.owner, [touch]);
  }

  #hazardFor({ touches, kernel }: Member): string | undefined {
    for (const touch of touches.own) {
      const rival = this.#touches
        .get(touch.owner)
        ?.find(
          (other) =>
            (touch.writes || other.writes) &&
            mayOverlap(touch, other) &&
            !meetWithinWorkItem(touch, other, this.global),
        );
      if (!rival) continue;
      const { captures } = kernel.request;
      const name = pathOf(captures, captures.indexOf(touch.capture));
      const verb = ({ writes }: Touch): string => (writes ? 'write' : 'read');
      return `a work-item may ${verb(touch)} an element of '${name}' that another ${verb(rival)}s before`;
    }
    return undefined;
  }

  #limitFor(next: Member): string | undefined {
    const used = { members: this.members.length + 1, ...this.#usedWith(next, this.slots.keysOf(next)) };
    const names = Object.keys(limits) as (keyof typeof limits)[];
    const passed = names.find((name) => used[name] > limits[name]);
    if (passed) return `a fused kernel has at most ${limits[passed]} ${passed}`;
    const { prefersContiguousChunks } = next.kernel.request.variant.signature.device;
    if (!prefersContiguousChunks || productOf(this.global) < onCpu.largeRange) return undefined;
    const largest = Math.max(...[...this.members, next].map(({ footprint }) => footprint.size));
    return used.operations - largest > onCpu.operations
      ? 'a CPU runs so long a chain faster in parts'
      : undefined;
  }

  #usedWith({ kernel, footprint }: Member, keys: readonly (string | undefined)[]) {
    const { variant, captures } = kernel.request;
    const plans = variant.translation.main.parameters;
    const added = plans.filter(
      ({ source, capture }) => !ofLaunch.test(source) && !this.slots.has(keys[capture]),
    );
    return {
      operations: this.#used.operations + footprint.size,
      arguments: this.#used.arguments + added.length,
      captures: this.#used.captures + captures.length,
    };
  }
}

// How many copies of a span a launch combines into, and the steps in which they are folded.
import type { SpanPlan } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import { productOf, roundUp } from '../../support/sizes.js';
import type { Capture, CapturedArray } from './capture.js';
import type { KernelCache } from './kernel-cache.js';
import type { Request } from './request.js';

/** In elements, but for `bytes`, which is the size of one copy. */
export interface SpanSize {
  readonly length: number;
  readonly pitch: number;
  readonly bytes: number;
}

/** One launch of a span's fold. */
export interface Fold {
  readonly copies: number;
  readonly survivors: number;
  /** How many elements of a copy each worker takes. */
  readonly share: number;
  readonly workers: number;
}

const mostBytes = 2 ** 28;
/** So many elements take a compute unit about as long to fill and fold as a launch takes to start. */
const freeElementsPerUnit = 2 ** 14;
/** Two cache lines of the narrowest type, so that no two threads of a CPU write to one line. */
const gapBetweenCopies = 128;
/** How many copies one work-item of a GPU folds. */
const fanIn = 64;

export function sizeOfSpan({ capture, fold }: SpanPlan, { captures }: Request, cache: KernelCache): SpanSize {
  const length = productOf((captures[capture + 1]?.array as CapturedArray).extents);
  const arrays = fold.parameters.flatMap(({ source, scalar, axis }) =>
    source === 'partials' ? scalar.bytes * axis : [],
  );
  const gap = cache.traits.prefersContiguousChunks ? Math.ceil(gapBetweenCopies / Math.min(...arrays)) : 0;
  const pitch = length + gap;
  return { length, pitch, bytes: pitch * arrays.reduce((a, b) => a + b) };
}

/** As many as give each compute unit a team, and more while filling them takes less than the kernel itself. */
export function mostCopies(plan: SpanPlan, request: Request, cache: KernelCache, team = 1): number {
  const { length, bytes } = sizeOfSpan(plan, request, cache);
  const affordable = Math.max(productOf(request.global), freeElementsPerUnit * cache.units) / length;
  const fitting = Math.min(mostBytes, cache.largestAllocation) / bytes;
  return Math.max(1, Math.floor(Math.min(fitting, Math.max(cache.units * team, affordable))));
}

/** The limit that some spans set on those who each fill a copy of them. */
export function mostSharers(
  sharing: SpanPlan['sharing'],
  request: Request,
  cache: KernelCache,
  team = 1,
): number {
  let most = Infinity;
  for (const plan of request.variant.translation.spans)
    if (plan.sharing === sharing) most = Math.min(most, mostCopies(plan, request, cache, team));
  return most;
}

/** Only an ND-range can be too large, since the user sets its number of work-items. */
export function requireRoomForCopies(
  copies: number,
  { bytes }: SpanSize,
  { name }: Capture,
  cache: KernelCache,
): void {
  const limit = Math.min(cache.largestAllocation, 2 ** 31 - 1);
  if (copies * bytes <= limit) return;
  throw new SyclError(
    'memory_allocation',
    `${cache.traits.name} has no atomics for the elements of reduction '${name}', so each of the ${copies} work-items needs a copy of its span. ` +
      `Those take ${copies * bytes} bytes, and the limit is ${limit}. Use a plain range, or fewer work-items.`,
  );
}

function foldOf(length: number, copies: number, survivors: number, cache: KernelCache): Fold {
  const rows = Math.max(1, survivors);
  const even = Math.max(freeElementsPerUnit / Math.max(1, copies), (length * rows) / (8 * cache.units));
  const share = cache.traits.prefersContiguousChunks ? Math.min(length, roundUp(even, 64)) : 1;
  return { copies, survivors, share, workers: rows * Math.ceil(length / share) };
}

/** The first fills the copies, and goes before the user's kernel. The last writes the target. */
export function foldsOf(length: number, copies: number, cache: KernelCache): Fold[] {
  const folds = [foldOf(length, 0, Math.max(1, copies), cache)];
  let left = copies;
  for (; left > fanIn && !cache.traits.prefersContiguousChunks; left = Math.ceil(left / fanIn))
    folds.push(foldOf(length, left, Math.ceil(left / fanIn), cache));
  return [...folds, foldOf(length, left, 0, cache)];
}

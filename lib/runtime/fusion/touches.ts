// The bytes that a kernel's accesses reach, once its arguments are known.
import type { ArrayAccess, Factor, Footprint } from '../../compiler/fusion/footprint.js';
import { endOf } from '../../support/region.js';
import { type HostArray, byteLengthOf, byteOffsetOf } from '../../support/typed-arrays.js';
import { type Capture, type CapturedArray, ownerOfStorage, strideOf } from '../jit/capture.js';
import type { Request } from '../jit/request.js';
import { UsmView } from '../memory/allocation.js';
import type { BufferStorage } from '../memory/buffer-storage.js';
import type { Requirement } from '../memory/requirement.js';
import type { Temporary } from '../submit/graph-node.js';

/** Some bytes of a memory. */
export interface Extent {
  /** The same for all that may overlap. */
  readonly owner: object;
  /** What `start` and `end` count from. Nothing is known of the distance between two bases of one owner. */
  readonly base: object;
  readonly start: number;
  readonly end: number;
}

/** Work-item `id` stays within the `bytes` bytes at `first + strides · id`. */
export interface Pattern {
  readonly first: number;
  readonly strides: readonly number[];
  readonly bytes: number;
  /** Otherwise a loop's counter chooses among several. */
  readonly isOneElement: boolean;
}

export interface Touch extends Extent, Pick<ArrayAccess, 'reads' | 'writes' | 'isCertain'> {
  readonly capture: Capture;
  /** Undefined if any work-item may reach any of the extent. */
  readonly pattern: Pattern | undefined;
}

export const mayOverlap = (a: Extent, b: Extent): boolean =>
  a.owner === b.owner && (a.base !== b.base || (a.start < b.end && b.start < a.end));

export const contains = (outer: Extent, inner: Extent): boolean =>
  outer.base === inner.base && outer.start <= inner.start && inner.end <= outer.end;

const inStorage = (storage: BufferStorage, start: number, end: number): Extent => ({
  owner: ownerOfStorage(storage),
  base: storage,
  start,
  end,
});

export const extentOfRequirement = ({ buffer, region }: Requirement): Extent =>
  inStorage(buffer, region.offset, endOf(region));

export function extentOfTemporary(view: Temporary): Extent {
  const start = view.byteOffset;
  return view instanceof UsmView
    ? { owner: view.anchor, base: view.anchor, start, end: start + view.byteLength }
    : inStorage(view.storage, start, start + view.byteSize);
}

export const wholeOf = (owner: object): Extent => ({ owner, base: owner, start: 0, end: Infinity });

/** For a capture of global memory. */
export function extentOfCapture({ array, isOrdinary, value }: Capture): Extent {
  const { requirement, owner, offset, element, extents } = array as CapturedArray;
  if (requirement) return extentOfRequirement(requirement);
  const start = isOrdinary ? byteOffsetOf(value as HostArray) : offset * element.bytes;
  const bytes = isOrdinary ? byteLengthOf(value as HostArray) : (extents[0] as number) * element.bytes;
  return { owner: owner as object, base: owner as object, start, end: start + bytes };
}

/** NaN for a value that may differ between executions. */
function valueOf({ source, capture: index, axis }: Factor, { captures, global }: Request): number {
  if (source === 'range') return global[axis] as number;
  const capture = captures[index];
  if (source === 'value') return capture?.kind === 'number' && !capture.sources ? Number(capture.value) : NaN;
  const array = capture?.array;
  if (!array) return NaN;
  if (source === 'offset') return extentOfCapture(capture).start / array.element.bytes;
  return source === 'extent'
    ? (array.extents[axis] as number)
    : source === 'stride'
      ? strideOf(array, axis)
      : NaN;
}

function reachOf({ first, strides, bytes }: Pattern, global: readonly number[]): [number, number] {
  const moves = strides.map((stride, dimension) => stride * ((global[dimension] as number) - 1));
  const sum = (choose: (a: number, b: number) => number): number =>
    moves.reduce((total, move) => total + choose(0, move), first);
  return [sum(Math.min), sum(Math.max) + bytes];
}

function patternOf(
  { terms, unit, spread }: ArrayAccess,
  request: Request,
  extent: Extent,
): Pattern | undefined {
  const { global } = request;
  if (!terms) return undefined;
  const pattern = {
    first: 0,
    strides: global.map(() => 0),
    bytes: (1 + spread) * unit,
    isOneElement: spread === 0,
  };
  for (const { coefficient, factors, dimension } of terms) {
    const bytes = factors.reduce((product, factor) => product * valueOf(factor, request), coefficient * unit);
    if (dimension === undefined) pattern.first += bytes;
    else if (global[dimension] !== 1)
      pattern.strides[dimension] = (pattern.strides[dimension] as number) + bytes;
  }
  // Within these bounds, an index that is the same modulo 2^32 is the same.
  return [...reachOf(pattern, global), extent.end].every((byte) => Math.abs(byte) < 2 ** 31 * unit)
    ? pattern
    : undefined;
}

/** The kernels that conclude a reduction come after all work-items, and may reach any of their arrays. */
function concludingAccesses({ variant }: Request): ArrayAccess[] {
  const plans = variant.kernels.slice(1).flatMap(({ entry }) => entry.parameters);
  return plans
    .filter(({ source }) => source === 'memory')
    .map(({ capture }) => ({
      capture,
      reads: true,
      writes: false,
      isCertain: false,
      unit: 1,
      terms: undefined,
      spread: 0,
    }));
}

export interface Touches {
  /** In the order in which a work-item makes them, and each only the first time. */
  readonly own: readonly Touch[];
  readonly concluding: readonly Touch[];
}

export function touchesOf(request: Request, { accesses }: Footprint): Touches {
  const touchOf = (access: ArrayAccess): Touch => {
    const capture = request.captures[access.capture] as Capture;
    const extent = extentOfCapture(capture);
    const pattern = patternOf(access, request, extent);
    const [start, end] = pattern ? reachOf(pattern, request.global) : [extent.start, extent.end];
    const { reads, writes, isCertain } = access;
    const reach = { start: Math.max(start, extent.start), end: Math.min(end, extent.end) };
    return { ...extent, ...reach, capture, pattern, reads, writes, isCertain };
  };
  const distinct = new Map<string, Touch>();
  for (const access of accesses) {
    const touch = touchOf(access);
    const key = JSON.stringify([access.capture, touch.reads, touch.writes, touch.isCertain, touch.pattern]);
    if (!distinct.has(key)) distinct.set(key, touch);
  }
  return { own: [...distinct.values()], concluding: concludingAccesses(request).map(touchOf) };
}

/** Whether only one and the same work-item can reach a byte through both. */
export function meetWithinWorkItem(a: Touch, b: Touch, global: readonly number[]): boolean {
  const [x, y] = [a.pattern, b.pattern];
  if (a.base !== b.base) return false;
  if (global.every((size) => size === 1)) return true;
  if (!x || !y || x.strides.some((stride, dimension) => stride !== y.strides[dimension])) return false;
  // Each dimension must step over all that the narrower ones cover.
  let covered = Math.max(x.first + x.bytes, y.first + y.bytes) - Math.min(x.first, y.first);
  const steps = global.map((size, dimension) => ({ size, stride: Math.abs(x.strides[dimension] as number) }));
  for (const { size, stride } of steps.sort((p, q) => p.stride - q.stride)) {
    if (size > 1 && stride < covered) return false;
    covered += stride * (size - 1);
  }
  return true;
}

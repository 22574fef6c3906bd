// How a launch is divided between workers, where the loops over work-items are the kernel's own.
import { type Schedule, mostWorkers } from '../../compiler/signature.js';
import { productOf, roundUp } from '../../support/sizes.js';

export interface Shares {
  readonly workers: number;
  /** In work-items for a plain range, and in work-groups otherwise. */
  readonly share: number;
}

/** Many, so that threads can even out work-items that take longer. A driver starts a worker in well under 1 µs. */
const workersPerUnit = 256;
/** Each worker then needs memory of its own. */
const workersPerUnitWithGlobalFrames = 4;
/** PoCL builds a kernel again for a grid that is wider than this. */
const widestGrid = 2 ** 16 - 2;
/** In work-items that have no loop. */
const shortestShare = 1024;
/** A reduction's share is a multiple of `step`, and no longer than this, so that a lane's float sum stays accurate. */
const reducingShares = { step: 128, longest: 2 ** 20 };

function sharesOf(total: number, share: number): Shares {
  return { workers: Math.ceil(total / share), share };
}

/** The kernel counts each row as full vectors. */
function paddedSize(global: readonly number[], lanes: number): number {
  const [total, columns] = [productOf(global), global.at(-1) as number];
  return global.length === 1 || total === 0 ? total : (total / columns) * roundUp(columns, lanes);
}

export function sharesOfRange(
  global: readonly number[],
  { lanes, hasLoops }: Schedule,
  units: number,
): Shares {
  const total = paddedSize(global, lanes);
  // A few long work-items gain more from threads than from full vectors.
  if (hasLoops && global.length === 1 && total < lanes * units)
    return sharesOf(total, Math.ceil(total / units));
  const even = total / Math.min(workersPerUnit * units, widestGrid);
  // A kernel may run two vectors at a time.
  const step = total < 4 * lanes * units ? lanes : 2 * lanes;
  return sharesOf(total, roundUp(Math.max(even, hasLoops ? 1 : shortestShare), step));
}

export function sharesOfReduction(
  global: readonly number[],
  { lanes }: Schedule,
  units: number,
  most: number,
): Shares {
  const total = paddedSize(global, lanes);
  const even = Math.max(
    Math.min(total / (8 * units), reducingShares.longest),
    total / Math.min(most, mostWorkers),
    1,
  );
  return sharesOf(total, roundUp(even, reducingShares.step));
}

export function sharesOfGroups(
  groups: number,
  units: number,
  hasGlobalFrames: boolean,
  limit: number,
): Shares {
  const most = Math.min(
    (hasGlobalFrames ? workersPerUnitWithGlobalFrames : workersPerUnit) * units,
    widestGrid,
    limit,
  );
  return sharesOf(groups, Math.max(1, Math.ceil(groups / most)));
}

/** For one work-group. */
export function bytesOfFrames(local: readonly number[], { lanes, frameBytes }: Schedule): number {
  const columns = local.at(-1) as number;
  return (productOf(local) / columns) * Math.ceil(columns / lanes) * frameBytes;
}

// The sizes of work-groups that the library chooses. A kernel's own limit may be below the device's, and is known only
// once the driver has built it. So a launch has a fixed number of groups, whose size is settled when it starts.
import type { Argument, KernelOperation } from '../../backend/operations.js';
import type { Translation } from '../../compiler/signature.js';
import { largestDivisor } from '../../support/sizes.js';
import { type LaunchLimits, checkGroup } from '../actions/launch-limits.js';
import type { AwaitedKernel } from './variant.js';

const largestTeam = 64;

/** Halving keeps a divisor of the size that was planned, if that is a power of two. */
export function halvedTo(limit: number, size: number): number {
  return size <= limit || size === 1 ? size : halvedTo(limit, size >> 1);
}

/** The work-items that combine a plain range's reductions. It takes the device's limits, so all launches add in one order. */
export function teamFor(
  { main, finish }: Translation,
  { groupSize, itemSizes, localBytes }: LaunchLimits,
): number {
  const bytesEach = [main, finish].map((entry) =>
    (entry?.parameters ?? []).reduce(
      (sum, { source, scalar, axis }) => sum + (source === 'scratch' ? scalar.bytes * axis : 0),
      0,
    ),
  );
  // A driver may pad local memory, and take some for itself.
  const fitting = localBytes / 2 / Math.max(...bytesEach);
  return halvedTo(Math.min(groupSize, itemSizes.at(-1) as number, fitting), largestTeam);
}

/** For an `NdRange` that names none. They are small, since the kernel's own limit is not known yet. */
export function groupFor(global: readonly number[], { groupSize, itemSizes }: LaunchLimits): number[] {
  const local: number[] = [];
  let room = Math.min(groupSize, largestTeam);
  for (let i = 1; i <= global.length; i++) {
    const size = largestDivisor(global.at(-i) as number, Math.min(room, itemSizes.at(-i) as number));
    local.unshift(size);
    room /= size;
  }
  return local;
}

interface Grid {
  readonly global: readonly number[];
  readonly local: readonly number[];
}

/** For a kernel of one dimension that works with groups of any smaller power of two. */
export function elasticLaunch(
  kernel: AwaitedKernel,
  { global, local }: Grid,
  args: Argument[],
): KernelOperation {
  const planned = local[0] as number;
  const groups = (global[0] as number) / planned;
  const size = (): number => halvedTo(kernel.limits.groupSize, planned);
  if (kernel.built) return { kind: 'kernel', kernel, global: [groups * size()], local: [size()], args };
  return {
    kind: 'kernel',
    kernel,
    args,
    get global() {
      return [groups * size()];
    },
    get local() {
      return [size()];
    },
  };
}

/** For the user's groups, before the build. If they turn out too large, the command fails in the submit's words. */
export function uncheckedLaunch(
  kernel: AwaitedKernel,
  { global, local }: Grid,
  args: Argument[],
): KernelOperation {
  return {
    kind: 'kernel',
    kernel,
    args,
    global,
    get local() {
      checkGroup(kernel.name, local, kernel.limits);
      return local;
    },
  };
}

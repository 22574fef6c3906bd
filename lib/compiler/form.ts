// How a kernel's work-items are laid over the device.
import type { Signature } from './signature.js';

export interface Form {
  /** Each of the driver's work-items loops over many of the kernel's, and the driver sees no groups or barriers. */
  readonly ownsLoops: boolean;
  /** How many work-items such a loop runs at a time. */
  readonly lanes: number;
  /** A sub-group is the driver's, a vector's lanes, or emulated with the work-group's barriers. */
  readonly subGroups: 'driver' | 'lanes' | 'emulated';
  /** 0 where the driver chooses. */
  readonly subGroupSize: number;
}

/** One of the driver's work-items for each of the kernel's. */
export function driverForm({ device, subGroupSize }: Signature): Form {
  const isDrivers =
    subGroupSize === 0 ? device.hasSubGroups : device.driverSubGroupSizes.includes(subGroupSize);
  return isDrivers
    ? { ownsLoops: false, lanes: 1, subGroups: 'driver', subGroupSize }
    : { ownsLoops: false, lanes: 1, subGroups: 'emulated', subGroupSize: subGroupSize || 1 };
}

export function scalarLoopForm({ subGroupSize }: Signature): Form {
  return { ownsLoops: true, lanes: 1, subGroups: 'emulated', subGroupSize: subGroupSize || 1 };
}

/** A vector stays within a row of its work-group. A sub-group does not, so it is the lanes only if it fits the rows. */
export function vectorForm({ device, subGroupSize: wanted, rows }: Signature): Form {
  const subGroupSize = wanted || (rows === 'even' ? device.lanes : 1);
  return subGroupSize > 1 && rows === 'even'
    ? { ownsLoops: true, lanes: subGroupSize, subGroups: 'lanes', subGroupSize }
    : { ownsLoops: true, lanes: device.lanes, subGroups: 'emulated', subGroupSize };
}

// Launches with an offset, and what their work-items should see.
import fc from 'fast-check';
import * as sycl from 'sycl-node';

export const countOf = (sizes) => sizes.reduce((a, b) => a * b);

export const ndRangeOf = ({ global, local, offset, subGroupSize }) =>
  new sycl.NdRange(global, local, { offset, subGroupSize });

/** A driver for CPUs builds a kernel again for each group size, so a launch has `local`, or none. */
export function launchesOf(local, largestOffset) {
  const start = fc.oneof(fc.constant(0), fc.nat(40), fc.noBias(fc.nat(largestOffset)));
  return fc.record({
    global: fc.tuple(...local.map((size) => fc.integer({ min: 1, max: 3 }).map((groups) => groups * size))),
    local: fc.constantFrom(local, null),
    offset: fc.tuple(...local.map(() => start)),
  });
}

import { pinNew, runOnHost } from '../backend/index.js';
import { spanOver } from '../backend/operations.js';
import { bytesIn, contiguous } from '../support/region.js';
import { allocateArrayBuffer, arrayOver } from '../support/typed-arrays.js';
import type { Place } from './transport.js';

/** All of `from` goes to the start of `to`. */
export function copyPlace(to: Place, from: Place): void {
  if (bytesIn(from.region) === 0) return;
  runOnHost({ kind: 'copy', to: spanOver(to.memory, to.region), from: spanOver(from.memory, from.region) });
}

/** The caller releases its memory. */
export function snapshotOf(place: Place): Place {
  const bytes = bytesIn(place.region);
  const snapshot = { memory: pinNew(arrayOver(allocateArrayBuffer(bytes))), region: contiguous(0, bytes) };
  copyPlace(snapshot, place);
  return snapshot;
}

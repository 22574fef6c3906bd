// A graph reads an ordinary array at each execution. But a submit takes a small one as it is then, and a program may
// count on that within the recording too, by changing the array between two kernels.
import { type HostArray, byteLengthOf, byteViewOf, viewOf } from '../../support/typed-arrays.js';
import { type Capture, type CapturedArray, copyOf } from '../jit/capture.js';
import type { Request } from '../jit/request.js';
import { largestTable } from '../memory/pending-writes.js';

/** Call as a kernel is recorded, and the result when the recording ends. That gives the captures to keep. */
export function watchSmallArrays({ captures, variant }: Request): () => Capture[] {
  const before = captures.map(({ isOrdinary, value }, index) => {
    const isSmall = isOrdinary && byteLengthOf(value as HostArray) <= largestTable;
    const isCopied = isSmall && !variant.translation.writtenCaptures.has(index);
    return isCopied ? byteViewOf(value as HostArray).slice() : undefined;
  });
  return () =>
    captures.map((capture, index) => {
      const [old, array] = [before[index], capture.value as HostArray];
      if (!old || byteLengthOf(array) !== old.length || Buffer.compare(old, byteViewOf(array)) === 0)
        return capture;
      const recorded = capture.array as CapturedArray;
      const { buffer } = old;
      const copy = copyOf(capture, {
        value: viewOf(recorded.element, buffer, 0, recorded.extents[0] as number),
      });
      copy.array = { ...recorded, owner: buffer, offset: 0, reach: old.length };
      return copy;
    });
}

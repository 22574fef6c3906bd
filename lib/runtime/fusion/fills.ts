// A fill as a kernel over the range of its neighbour.
import { productOf } from '../../support/sizes.js';
import { type ElementType, type TypedArray, viewOf } from '../../support/typed-arrays.js';
import { whyUnreachable } from '../actions/kernel-arguments.js';
import { CaptureReader } from '../jit/capture-reader.js';
import { kernelCacheOf } from '../jit/kernel-cache.js';
import { OutsideReader } from '../jit/outside-reader.js';
import { requestFor } from '../launches/make-request.js';
import { RecordedKernel } from '../launches/recorded-kernel.js';
import { type UsmView, usmViewOf } from '../memory/allocation.js';
import { Requirement } from '../memory/requirement.js';
import { BufferClaim } from '../submit/claims.js';
import { CommandGroup } from '../submit/command-group.js';
import type { QueueState } from '../submit/queue-state.js';
import type { RecordedFill } from '../submit/recording.js';

type Point = [number, number, number];

interface Filling<Target> {
  readonly fillTarget: Target;
  readonly value: number;
  readonly rows: number;
  readonly columns: number;
}

/** By the dimensions of the target, and then of the range. A graph's drawing shows the name `fillTarget`. */
const kernels: Record<string, object | undefined> = {
  '1 1': (i: number, { fillTarget: to, value }: Filling<number[]>) => void (to[i] = value),
  '1 2': ([r, c]: Point, { fillTarget: to, value, columns }: Filling<number[]>) =>
    void (to[r * columns + c] = value),
  '1 3': ([s, r, c]: Point, { fillTarget: to, value, rows, columns }: Filling<number[]>) =>
    void (to[(s * rows + r) * columns + c] = value),
  '2 2': ([r, c]: Point, { fillTarget: to, value }: Filling<number[][]>) =>
    void ((to[r] as number[])[c] = value),
  '3 3': ([s, r, c]: Point, { fillTarget: to, value }: Filling<number[][][]>) =>
    void (((to[s] as number[][])[r] as number[])[c] = value),
};

const smallestNormalSingle = 2 ** -126;

/** Undefined unless a kernel's store of the value is sure to give the pattern's bits. */
function valueOf(element: ElementType, pattern: Uint8Array, hasDouble: boolean): number | bigint | undefined {
  const { name } = element.scalar;
  if (element.layout || name === 'half' || (name === 'double' && !hasDouble)) return undefined;
  const bytes = Uint8Array.from({ length: element.bytes }, (_, i) => pattern[i % pattern.length] as number);
  const [value] = viewOf(element, bytes.buffer, 0, 1) as TypedArray;
  if (typeof value !== 'number') return value;
  return value === 0 || Math.abs(value) >= smallestNormalSingle ? value : undefined;
}

/** A string ends the sentence "It…", and says why there is no such kernel. */
export function kernelForFill(
  { target, element, pattern }: RecordedFill,
  queue: QueueState,
  global: readonly number[],
): RecordedKernel | string {
  const { traits } = kernelCacheOf(queue.target);
  const value = valueOf(element, pattern, traits.hasDouble);
  if (value === undefined) return 'has a value that a kernel cannot store bit for bit';
  const isClaimed = target instanceof Requirement;
  if (!isClaimed && whyUnreachable((usmViewOf(target) as UsmView).allocation, queue.target))
    return "is of another device's memory";
  const extents = isClaimed
    ? target.selection.range
    : [(usmViewOf(target) as UsmView).byteLength / element.bytes];
  const isSame = extents.length === 1 ? extents[0] === productOf(global) : extents.join() === global.join();
  const kernel = kernels[`${extents.length} ${global.length}`];
  if (!isSame || !kernel) return 'covers another range';

  const group = new CommandGroup(queue);
  const to = isClaimed ? new BufferClaim({}, group, target) : target;
  const list = { fillTarget: to, value, rows: global.at(-2) ?? 1, columns: global.at(-1) };
  const manner = { hasCaptureList: true, isElastic: false };
  const reader = new OutsideReader(new CaptureReader(group, traits).readAll(list), kernel);
  return new RecordedKernel(requestFor(reader, global, manner), { group, range: global, manner });
}

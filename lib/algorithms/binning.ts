// Which bin of a histogram a value is in.
import { deviceFunction } from '../index.js';
import { elementTypeNamed } from '../support/typed-arrays.js';
import type { Operand } from './operands.js';
import { asDouble } from './operators.js';
import type { Run } from './run.js';
import { leastSingleWhere } from './singles.js';

/** The bin of a value, or the number of bins if it is in none. */
export type Binning = (value: number) => number;

export type Bound = number | bigint;

function byDoubles(min: number, max: number, count: number): Binning {
  return deviceFunction(
    { asDouble, min, max, count },
    ({ asDouble, min, max, count }): Binning =>
      (value) => {
        const x = asDouble(value);
        const bin = ((x - min) * count) / (max - min);
        // Rounding can take a value that is just below the end up to it.
        return (x >= min && x < max ? (bin < count ? bin : count - 1) : count) | 0;
      },
  );
}

/** For a device with no doubles: the same bins as `byDoubles` gives, from a table of the single at which each starts. */
function bySingleEdges(run: Run, min: number, max: number, count: number): Binning {
  const hasReached = (bin: number) => (x: number) =>
    x >= max || (x >= min && bin < count && ((x - min) * count) / (max - min) >= bin);
  const starts = Float32Array.from({ length: count + 1 }, (_, bin) =>
    leastSingleWhere(hasReached(bin), min + (bin * (max - min)) / count),
  );
  const edges = run.scratch(Float32Array, starts.length);
  run.step((h) => h.copy(starts, edges));
  const captures = { edges, count, density: count / (max - min) };
  return deviceFunction(captures, ({ edges, count, density }): Binning => (value) => {
    const first = edges[0] as number;
    if (!(value >= first && value < (edges[count] as number))) return count;
    const rough = (value - first) * density;
    const guess = rough >= 0 && rough < count ? Math.min(count - 1, rough | 0) : 0;
    let low = value >= (edges[guess] as number) ? guess : 0;
    let high = value < (edges[guess + 1] as number) ? guess + 1 : count;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (value >= (edges[middle] as number)) low = middle;
      else high = middle;
    }
    return low | 0;
  });
}

/** The bounds as exact fractions: `start / scale`, and `width / scale` more. */
interface Span {
  readonly start: bigint;
  readonly width: bigint;
  readonly scale: bigint;
}

function fractionOf(bound: Bound): [top: bigint, bottom: bigint] {
  let [top, bottom] = [bound, 1n];
  while (typeof top === 'number' && !Number.isInteger(top)) [top, bottom] = [2 * top, 2n * bottom];
  return [BigInt(top), bottom];
}

function spanOf(min: Bound, max: Bound): Span {
  const [[low, lowScale], [high, highScale]] = [fractionOf(min), fractionOf(max)];
  const scale = lowScale > highScale ? lowScale : highScale;
  const start = low * (scale / lowScale);
  return { start, width: high * (scale / highScale) - start, scale };
}

const roundedUp = (top: bigint, bottom: bigint): bigint => top / bottom + (top % bottom > 0n ? 1n : 0n);

/** A float gives a guess, and a table of the bins' exact starts corrects it. */
function byEdges(run: Run, input: Operand, { start, width, scale }: Span, count: number): Binning {
  const bins = BigInt(count);
  const startOf = (bin: number): bigint => roundedUp(start * bins + BigInt(bin) * width, scale * bins);
  const binOf = (value: bigint): number => Number(((value * scale - start) * bins) / width);
  const [low, end] = elementTypeNamed(input.typeName)?.scalar.limits?.map(BigInt) as [bigint, bigint];
  const first = startOf(0) > low ? startOf(0) : low;
  const last = (startOf(count) < end ? startOf(count) : end) - 1n;
  if (first > last)
    return deviceFunction(
      { count },
      ({ count }): Binning =>
        () =>
          count,
    );

  const firstBin = binOf(first);
  const starts = BigUint64Array.from({ length: binOf(last) - firstBin + 1 }, (_, k) =>
    k === 0 ? 0n : startOf(firstBin + k) - first,
  );
  const edges = run.scratch(BigUint64Array, starts.length);
  run.step((h) => h.copy(starts, edges));
  const reach = last - first;
  const captures = { edges, first, reach, firstBin, count, density: starts.length / (Number(reach) + 1) };
  return deviceFunction(captures, ({ edges, first, reach, firstBin, count, density }): Binning => (value) => {
    const offset = BigInt.asUintN(64, BigInt(value) - first);
    if (offset > reach) return count;
    // The high bits are enough for a guess, and are never negative.
    const rough = 2 * Math.fround(Number(offset >> 1n)) + Number(offset & 1n);
    let bin = Math.min(edges.length - 1, (rough * density) | 0);
    while (offset < (edges[bin] as bigint)) bin--;
    while (bin + 1 < edges.length && offset >= (edges[bin + 1] as bigint)) bin++;
    return (firstBin + bin) | 0;
  });
}

export function binningFor(run: Run, input: Operand, min: Bound, max: Bound, count: number): Binning {
  const hasDouble = run.queue.device.has('fp64');
  const [low, high] = [Number(min), Number(max)];
  if (input.isFloat) return hasDouble ? byDoubles(low, high, count) : bySingleEdges(run, low, high, count);
  const span = spanOf(min, max);
  // Doubles are quicker, and within these sizes none of their steps rounds across a bin's start.
  const areDoublesExact =
    hasDouble && !input.isBig && span.width * BigInt(count) < 2n ** 52n && span.scale <= 2n ** 20n;
  return areDoublesExact ? byDoubles(low, high, count) : byEdges(run, input, span, count);
}

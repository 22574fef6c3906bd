import {
  type Event,
  type Events,
  LocalAccessor,
  NdRange,
  type Queue,
  type TypedArray,
  atomicRef,
  groupBarrier,
} from '../index.js';
import { type Binning, binningFor } from './binning.js';
import { type AlgorithmOptions, type Data, Operand, invalid, optionsAmong } from './operands.js';
import { Run } from './run.js';
import { Tiles, elastic } from './tiles.js';

/** The range that a histogram's bins divide. */
export interface HistogramOptions extends AlgorithmOptions {
  /** The start of the first bin. */
  min: number | bigint;
  /** The end of the last bin, which is not in it. */
  max: number | bigint;
}

function countShares(run: Run, input: Operand, bins: Operand, binOf: Binning): void {
  const { workers, share } = run.shares(input.length, 1);
  // One more takes what is in no bin, and the rest keeps workers off each other's cache lines.
  const pitch = bins.length + 32;
  const counts = run.scratch(Uint32Array, workers * pitch);
  run.step((h) => {
    const captures = { input: input.use(h, 'read'), counts, share, pitch, binOf };
    h.parallelFor(
      new NdRange(workers, 1),
      captures,
      function countShares(item, { input, counts, share, pitch, binOf }) {
        const worker = item.getGlobalId(0);
        const [own, end] = [worker * pitch, Math.min(input.length, (worker + 1) * share)];
        counts.fill(0, own, own + pitch);
        // Finding the bins is vector code, and counting cannot be.
        const found = new Int32Array(256);
        for (let start = worker * share; start < end; start += found.length) {
          const length = Math.min(found.length, end - start);
          for (let k = 0; k < length; k++) found[k] = binOf(input[start + k] as number);
          for (let k = 0; k < length; k++) (counts[own + (found[k] as number)] as number)++;
        }
      },
    );
  });
  run.step((h) =>
    h.parallelFor(
      bins.length,
      { bins: bins.use(h, 'replace'), counts, pitch },
      function addCounts(bin, { bins, counts, pitch }) {
        let sum = 0;
        for (let at = bin; at < counts.length; at += pitch) sum += counts[at] as number;
        bins[bin] = sum;
      },
    ),
  );
}

/** More than these are counted straight in global memory, where so many are seldom fought over. */
const mostLocalBins = 2048;
const mostGroups = 4096;

function countTiles(run: Run, input: Operand, bins: Operand, binOf: Binning): void {
  const { count, groupSize } = new Tiles(run, input);
  const range = new NdRange(Math.min(count, mostGroups) * groupSize, groupSize);
  const fitsLocally =
    bins.length <= Math.min(mostLocalBins, run.programs.localBytes / Uint32Array.BYTES_PER_ELEMENT);
  run.step((h) => {
    const near = new LocalAccessor(Uint32Array, fitsLocally ? bins.length : 0, h);
    const captures = {
      input: input.use(h, 'read'),
      bins: bins.use(h, 'read_write'),
      near,
      binOf,
      atomicRef,
      groupBarrier,
    };
    h.parallelFor(
      range,
      elastic(captures),
      function countTiles(item, { input, bins, near, binOf, atomicRef, groupBarrier }) {
        const [id, size] = [item.getLocalId(0), item.getLocalRange(0)];
        for (let bin = id; bin < near.length; bin += size) near[bin] = 0;
        groupBarrier(item.group);
        for (let i = item.getGlobalId(0); i < input.length; i += item.getGlobalRange(0)) {
          const bin = binOf(input[i] as number);
          if (bin < near.length) atomicRef(near, bin).fetchAdd(1);
          else if (bin < bins.length) atomicRef(bins, bin).fetchAdd(1);
        }
        groupBarrier(item.group);
        for (let bin = id; bin < near.length; bin += size)
          if (near[bin]) atomicRef(bins, bin).fetchAdd(near[bin] as number);
      },
    );
  });
}

/** Sets each of `bins` to the number of elements in it. Those outside [min, max), and NaNs, count nowhere. */
export function histogram<T extends TypedArray>(
  queue: Queue,
  input: Data<T>,
  bins: Data<Uint32Array>,
  options: HistogramOptions,
  ...events: Events[]
): Event {
  const { min = NaN, max = NaN, dependsOn } = optionsAmong([options, ...events], ['min', 'max'], 'histogram');
  const [from, to] = [
    new Operand(input, 'The input of histogram'),
    new Operand(bins, 'The bins of histogram'),
  ];
  if (to.typeName !== 'Uint32Array' || to.length === 0 || to.length >= 2 ** 30) {
    throw invalid(
      'The bins of histogram must be a Uint32Array of at least one element, and fewer than 2^30.',
    );
  }
  if (
    ![min, max].every((bound) => typeof bound === 'number' || typeof bound === 'bigint') ||
    !(min < max) ||
    !Number.isFinite((Number(max) - Number(min)) * to.length)
  ) {
    throw invalid('histogram needs { min, max }: finite numbers or bigints, of which min is the smaller.');
  }
  to.requireApartFrom(from);
  return Run.submit(queue, dependsOn, (run) => {
    run.requireSupportFor(from);
    if (run.form === 'gpu' || from.length === 0) run.step((h) => h.fill(to.use(h, 'replace'), 0));
    if (from.length > 0)
      (run.form === 'gpu' ? countTiles : countShares)(
        run,
        from,
        to,
        binningFor(run, from, min, max, to.length),
      );
  });
}

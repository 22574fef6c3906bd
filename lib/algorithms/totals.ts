// The first step of reductions and scans: the elements of each share or tile, combined in order.
import {
  type DeviceArray,
  NdRange,
  type ReadonlyDeviceArray,
  type UsmPointer,
  deviceFunction,
} from '../index.js';
import type { Numbers, Operand } from './operands.js';
import { type Combine, type Convert, widened, widenerFor } from './operators.js';
import type { Run, Shares } from './run.js';
import { sumKernelsFor } from './sums.js';
import { type Tiles, elastic, groupScanFor, loadTile } from './tiles.js';

export interface Totals {
  readonly input: Operand;
  readonly combine: Combine;
  /** Of a named operator. These are all commutative. */
  readonly name: string | undefined;
  /** Makes a total what `totals` can hold. */
  readonly encode: Convert;
  readonly totals: UsmPointer<Numbers>;
}

type Fold = (input: ReadonlyDeviceArray, start: number, end: number, combine: Combine) => number;

/** The compiler turns this into vector code by itself for integers, whose order it may change. */
const inOrder: Fold = (input, start, end, combine) => {
  let total = input[start] as number;
  for (let i = start + 1; i < end; i++) total = combine(total, input[i] as number);
  return total;
};

/** Each lane has a total of its own. Four parts are read side by side, which keeps more reads on their way. */
function inLanes(makeLanes: () => DeviceArray): Fold {
  return deviceFunction(
    { makeLanes, inOrder },
    ({ makeLanes, inOrder }): Fold =>
      (input, start, end, combine) => {
        const lanes = makeLanes();
        const part = Math.floor((end - start) / (4 * lanes.length)) * lanes.length;
        if (part < 2 * lanes.length) return inOrder(input, start, end, combine);
        const across = (at: number): number =>
          combine(
            combine(input[at] as number, input[at + part] as number),
            combine(input[at + 2 * part] as number, input[at + 3 * part] as number),
          );
        for (let lane = 0; lane < lanes.length; lane++) lanes[lane] = across(start + lane);
        for (let at = start + lanes.length; at < start + part; at += lanes.length) {
          for (let lane = 0; lane < lanes.length; lane++)
            lanes[lane] = combine(lanes[lane] as number, across(at + lane));
        }
        const total = inOrder(lanes, 0, lanes.length, combine);
        return start + 4 * part < end
          ? combine(total, inOrder(input, start + 4 * part, end, combine))
          : total;
      },
  );
}

const forFloats: Record<string, Fold> = {
  Float32Array: inLanes(() => new Float32Array(32)),
  Float64Array: inLanes(() => new Float64Array(16)),
};

export function totalsOfShares(
  run: Run,
  { input, combine: operate, name, encode, totals }: Totals,
  { share }: Shares,
): void {
  const kernel = (input.isFloat || input.isBig) && sumKernelsFor(run, input, name)?.getKernel('sumShares');
  if (kernel) {
    const range = new NdRange(totals.length, 1);
    run.step((h) => h.parallelFor(range, kernel, [input.use(h, 'read'), totals, input.length, share]));
    return;
  }
  const widen = widenerFor(run.queue, input, name);
  const combine = widen ? widened(operate, widen) : operate;
  const fold = (name ? forFloats[widen ? 'Float64Array' : input.typeName] : undefined) ?? inOrder;
  run.step((h) => {
    const captures = { input: input.use(h, 'read'), totals, share, fold, combine, encode };
    h.parallelFor(
      new NdRange(totals.length, 1),
      captures,
      function totalsOfShares(item, { input, totals, share, fold, combine, encode }) {
        const worker = item.getGlobalId(0);
        totals[worker] = encode(
          fold(input, worker * share, Math.min(input.length, (worker + 1) * share), combine),
        );
      },
    );
  });
}

export function totalsOfTiles(
  run: Run,
  { input, combine, name, encode, totals }: Totals,
  tiles: Tiles,
): void {
  run.step((h) => {
    const captures = {
      input: input.use(h, 'read'),
      tile: tiles.memory(h, input),
      totals,
      combine,
      encode,
      inOrder,
      loadTile,
      scan: groupScanFor(run, name, combine),
    };
    h.parallelFor(
      tiles.range,
      elastic(captures),
      function totalsOfTiles(item, { input, tile, totals, combine, encode, inOrder, loadTile, scan }) {
        const count = loadTile(item, input, tile);
        const each = Math.floor(tile.length / item.getLocalRange(0));
        const start = item.getLocalId(0) * each;
        const total = scan(item.group, inOrder(tile, start, Math.min(start + each, count), combine));
        if (start < count && start + each >= count) totals[item.getGroup(0)] = encode(total);
      },
    );
  });
}

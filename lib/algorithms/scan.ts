// Prefix sums: the totals of the parts come first, and then each part is scanned from the total before it.
import {
  type DevicePointer,
  type Event,
  type Events,
  type Handler,
  NdRange,
  type Operator,
  type Queue,
  type TypedArray,
  deviceFunction,
  shiftGroupRight,
} from '../index.js';
import { withArticle } from '../support/errors.js';
import {
  type AlgorithmOptions,
  type Data,
  type ElementOf,
  type Numbers,
  Operand,
  invalid,
  optionsAmong,
} from './operands.js';
import {
  type Combine,
  type Convert,
  type Fold,
  type FoldOptions,
  foldFor,
  widened,
  widenerFor,
} from './operators.js';
import { Run } from './run.js';
import { type Scanned, scanSums, sumKernelsFor } from './sums.js';
import { Tiles, elastic, groupScanFor, loadTile, storeTile } from './tiles.js';
import { totalsOfShares, totalsOfTiles } from './totals.js';

interface Scan extends Scanned {
  /** The results are of the array's type, or for singles may be doubles. */
  readonly combine: Combine;
  readonly convert: Convert;
  readonly name: string | undefined;
}

function capturesOf(
  h: Handler,
  { input, output, combine, convert, init, isExclusive }: Scan,
  totals: DevicePointer<Numbers>,
) {
  const zero = (input.isBig ? 0n : 0) as number;
  // Views of one buffer may be the same elements, so the output keeps its contents.
  const arrays = { input: input.use(h, 'read'), output: output.use(h, 'write'), totals };
  return {
    ...arrays,
    combine,
    convert,
    init: convert(init ?? zero),
    hasInit: init !== undefined,
    isExclusive,
  };
}

function scanShares(run: Run, scan: Scan): void {
  const { input, convert } = scan;
  const shares = run.shares(input.length, 1);
  // Only the shares before the last need a total, and those are halved so that every unit has work.
  const halves = { share: shares.share / 2, workers: 2 * (shares.workers - 1) };
  const parts = run.scratch(input.type, halves.workers);
  if (parts.length > 0) totalsOfShares(run, { ...scan, encode: convert, totals: parts }, halves);
  run.step((h) => {
    const captures = { ...capturesOf(h, scan, parts), share: shares.share };
    h.parallelFor(
      new NdRange(shares.workers, 1),
      captures,
      function scanShares(
        item,
        { input, output, totals, share, combine, convert, init, hasInit, isExclusive },
      ) {
        const worker = item.getGlobalId(0);
        const end = Math.min(input.length, (worker + 1) * share);
        let [start, sum] = [worker * share, convert(init)];
        for (let k = 0; k < 2 * worker; k++)
          sum = hasInit || k > 0 ? combine(sum, totals[k] as number) : (totals[k] as number);
        if (!hasInit && worker === 0) output[start++] = sum = input[0] as number;
        if (isExclusive) {
          for (let i = start; i < end; i++) {
            const next = combine(sum, input[i] as number);
            output[i] = sum;
            sum = next;
          }
        } else {
          for (let i = start; i < end; i++) output[i] = sum = combine(sum, input[i] as number);
        }
      },
    );
  });
}

function scanTiles(run: Run, scan: Scan): void {
  const { input, convert } = scan;
  const tiles = new Tiles(run, input);
  const totals = run.scratch(input.type, tiles.count);
  if (tiles.count > 1) {
    totalsOfTiles(run, { ...scan, encode: convert, totals }, tiles);
    const inPlace = new Operand(totals, 'The totals');
    scanTiles(run, { ...scan, input: inPlace, output: inPlace, init: undefined, isExclusive: false });
  }
  run.step((h) => {
    const captures = {
      ...capturesOf(h, scan, totals),
      tile: tiles.memory(h, input),
      loadTile,
      storeTile,
      scan: groupScanFor(run, scan.name, scan.combine),
      shift: shiftGroupRight,
    };
    h.parallelFor(tiles.range, elastic(captures), function scanTiles(item, captured) {
      const { input, output, totals, tile, combine, convert, init, hasInit, isExclusive } = captured;
      const count = captured.loadTile(item, input, tile);
      const [group, id, each] = [
        item.getGroup(0),
        item.getLocalId(0),
        Math.floor(tile.length / item.getLocalRange(0)),
      ];
      let own = tile[id * each] as number;
      for (let k = 1; k < each; k++) own = combine(own, tile[id * each + k] as number);
      const before = captured.shift(item.group, convert(captured.scan(item.group, own)));

      let [sum, hasSum] = [convert(init), hasInit];
      const add = (value: number): void => {
        sum = hasSum ? combine(sum, value) : value;
        hasSum = true;
      };
      if (group > 0) add(totals[group - 1] as number);
      if (id > 0) add(before);
      for (let k = id * each; k < (id + 1) * each; k++) {
        const previous = sum;
        add(tile[k] as number);
        tile[k] = isExclusive ? previous : sum;
      }
      captured.storeTile(item, tile, count, output, group * tile.length);
    });
  });
}

const wrappingProduct: Combine = (a, b) => Math.imul(a, b);

/** The start of a minimum or maximum may be past the type's end, as an infinity is. Any other must fit. */
function storableStart(
  init: number,
  { name, identity = init, convert }: Fold,
  { typeName }: Operand,
): number {
  if (name === 'minimum' ? init > identity : name === 'maximum' && init < identity) return identity;
  if (convert(init) === init) return init;
  throw invalid(`A scan's first value must be one that ${withArticle(typeName)} holds, but is ${init}.`);
}

function scanWithin(run: Run, input: Operand, output: Operand, fold: Fold, isExclusive: boolean): void {
  const { name, convert } = fold;
  // A logical operator makes even the first element 0 or 1.
  const given = fold.init ?? (isExclusive || name?.startsWith('logical') ? fold.identity : undefined);
  const init = given === undefined || input.isFloat ? given : storableStart(given, fold, input);
  if (isExclusive && init === undefined)
    throw invalid('An exclusive scan by a function needs its first value. Pass { init }.');
  if (input.length === 0) return;
  // Its workers wait for each other, for which only a CPU has the fences and the promise of progress.
  const kernels = run.queue.device.isCpu && sumKernelsFor(run, input, name);
  if (kernels) return scanSums(run, kernels, { input, output, init, isExclusive });
  // A product of two 32-bit integers can be past what a double holds exactly.
  const operate = name === 'multiplies' && input.typeName.includes('nt32') ? wrappingProduct : fold.combine;
  const widen = run.form === 'gpu' ? undefined : widenerFor(run.queue, input, name);
  const combine = widen
    ? widened(operate, widen)
    : deviceFunction(
        { operate, convert },
        ({ operate, convert }): Combine =>
          (a, b) =>
            convert(operate(a, b)),
      );
  const scan = { input, output, combine, convert, init, isExclusive, name };
  (run.form === 'gpu' ? scanTiles : scanShares)(run, scan);
}

function scan(
  subject: string,
  queue: Queue,
  from: unknown,
  to: unknown,
  operator: unknown,
  { init, dependsOn }: FoldOptions<unknown>,
): Event {
  const [input, output] = [
    new Operand(from, `The input of ${subject}`),
    new Operand(to, `The output of ${subject}`),
  ];
  output.requireTypeOf(input);
  output.requireLength(input.length, 'as many as the input');
  if (output.sharing(input) === 'some') output.requireApartFrom(input);
  const fold = foldFor(operator, init, input);
  return Run.submit(queue, dependsOn, (run) =>
    scanWithin(run, input, output, fold, subject === 'exclusiveScan'),
  );
}

/** `output[i]` combines the elements up to `input[i]`, in the array's type. The output may be the input. */
export function inclusiveScan<T extends TypedArray>(
  queue: Queue,
  input: Data<T>,
  output: Data<T>,
  operator: Operator<ElementOf<T>> = 'plus',
  options?: AlgorithmOptions,
  ...events: Events[]
): Event {
  return scan(
    'inclusiveScan',
    queue,
    input,
    output,
    operator,
    optionsAmong([options, ...events], [], 'inclusiveScan'),
  );
}

/** `output[i]` combines `init`, by default the operator's identity, and the elements before `input[i]`. */
export function exclusiveScan<T extends TypedArray>(
  queue: Queue,
  input: Data<T>,
  output: Data<T>,
  operator: Operator<ElementOf<T>> = 'plus',
  options?: FoldOptions<ElementOf<T>>,
  ...events: Events[]
): Event {
  return scan(
    'exclusiveScan',
    queue,
    input,
    output,
    operator,
    optionsAmong([options, ...events], ['init'], 'exclusiveScan'),
  );
}

/** For the library's own counts. */
export function offsetsFrom(run: Run, counts: DevicePointer<Uint32Array>): void {
  const operand = new Operand(counts, 'The counts');
  scanWithin(run, operand, operand, foldFor('plus', undefined, operand), true);
}

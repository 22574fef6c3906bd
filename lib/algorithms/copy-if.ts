import {
  type DevicePointer,
  type Events,
  NdRange,
  type Queue,
  type TypedArray,
  exclusiveScanOverGroup,
  reduceOverGroup,
} from '../index.js';
import { needsSameResults } from '../support/device-names.js';
import {
  type AlgorithmOptions,
  type Data,
  type ElementOf,
  Operand,
  invalid,
  optionsAmong,
} from './operands.js';
import { Run } from './run.js';
import { offsetsFrom } from './scan.js';
import { Tiles, elastic, loadTile, storeTile } from './tiles.js';

type Predicate = (value: number) => unknown;

/** The predicate is asked once to count the elements, and again to copy them. */
const repeatable = <C extends object>(captures: C): C =>
  Object.assign(captures, { [needsSameResults]: true });

/** Each gives counts whose sum is the number kept. */
type Pack = (run: Run, input: Operand, output: Operand, keeps: Predicate) => DevicePointer<Uint32Array>;

const packShares: Pack = (run, input, output, keeps) => {
  const { workers, share } = run.shares(input.length, 4);
  const [range, counts] = [new NdRange(workers, 1), run.scratch(Uint32Array, workers)];
  run.step((h) =>
    h.parallelFor(
      range,
      repeatable({ input: input.use(h, 'read'), counts, share, keeps }),
      function countShares(item, { input, counts, share, keeps }) {
        const worker = item.getGlobalId(0);
        const end = Math.min(input.length, (worker + 1) * share);
        let count = 0;
        for (let i = worker * share; i < end; i++) count = (count + (keeps(input[i] as number) ? 1 : 0)) | 0;
        counts[worker] = count;
      },
    ),
  );
  run.step((h) => {
    const captures = { input: input.use(h, 'read'), output: output.use(h, 'write'), counts, share, keeps };
    h.parallelFor(range, captures, function packShares(item, { input, output, counts, share, keeps }) {
      const worker = item.getGlobalId(0);
      let at = 0;
      for (let k = 0; k < worker; k++) at += counts[k] as number;
      const [full, end] = [at + (counts[worker] as number), Math.min(input.length, (worker + 1) * share)];
      // Every element is written and only the kept ones stay, which leaves no branch to guess.
      for (let i = worker * share; at < full && i < end; i++) {
        const value = input[i] as number;
        output[at] = value;
        at += keeps(value) ? 1 : 0;
      }
    });
  });
  return counts;
};

/** A tile has fewer than 2^10 elements. Masking a count shows the compiler that its sums fit in 32 bits. */
const packTiles: Pack = (run, input, output, keeps) => {
  const tiles = new Tiles(run, input);
  // The scan leaves the whole count in the place after the last tile's.
  const offsets = run.scratch(Uint32Array, tiles.count + 1);
  run.step((h) => {
    const captures = {
      input: input.use(h, 'read'),
      offsets,
      size: tiles.length,
      keeps,
      sum: reduceOverGroup,
    };
    h.parallelFor(
      tiles.range,
      elastic(repeatable(captures)),
      function countTiles(item, { input, offsets, size, keeps, sum }) {
        const group = item.getGroup(0);
        const end = Math.min(input.length, (group + 1) * size);
        let own = 0;
        for (let i = group * size + item.getLocalId(0); i < end; i += item.getLocalRange(0))
          own = (own + (keeps(input[i] as number) ? 1 : 0)) | 0;
        const count = sum(item.group, own & 0x3ff, 'plus');
        if (item.group.leader()) offsets[group] = count;
        if (item.getGlobalId(0) === 0) offsets[offsets.length - 1] = 0;
      },
    );
  });
  offsetsFrom(run, offsets);
  run.step((h) => {
    const arrays = {
      input: input.use(h, 'read'),
      output: output.use(h, 'write'),
      tile: tiles.memory(h, input),
      kept: tiles.memory(h, input),
    };
    const captures = { ...arrays, offsets, keeps, loadTile, storeTile, scan: exclusiveScanOverGroup };
    h.parallelFor(
      tiles.range,
      elastic(captures),
      function packTiles(item, { input, output, tile, kept, offsets, keeps, loadTile, storeTile, scan }) {
        const count = loadTile(item, input, tile);
        const each = Math.floor(tile.length / item.getLocalRange(0));
        const start = item.getLocalId(0) * each;
        const end = Math.min(start + each, count);
        let own = 0;
        for (let k = start; k < end; k++) own = (own + (keeps(tile[k] as number) ? 1 : 0)) | 0;
        let at = scan(item.group, own & 0x3ff, 'plus');
        for (let k = start; k < end; k++) if (keeps(tile[k] as number)) kept[at++] = tile[k] as number;
        const first = offsets[item.getGroup(0)] as number;
        storeTile(item, kept, (offsets[item.getGroup(0) + 1] as number) - first, output, first);
      },
    );
  });
  return offsets.subarray(-1);
};

/** Copies the elements that pass, in order, to the start of `output`, and gives their count. The rest of it stays. */
export async function copyIf<T extends TypedArray>(
  queue: Queue,
  input: Data<T>,
  output: Data<T>,
  predicate: (value: ElementOf<T>) => unknown,
  options?: AlgorithmOptions,
  ...events: Events[]
): Promise<number> {
  const { dependsOn } = optionsAmong([options, ...events], [], 'copyIf');
  const [from, to] = [new Operand(input, 'The input of copyIf'), new Operand(output, 'The output of copyIf')];
  to.requireTypeOf(from);
  if (to.length < from.length) to.requireLength(from.length, 'since all of the input might pass');
  to.requireApartFrom(from);
  from.requireCountable();
  if (typeof predicate !== 'function') throw invalid('The predicate of copyIf must be a function.');
  let counts = new Uint32Array(0);
  await Run.complete(queue, dependsOn, (run) => {
    if (from.length === 0) return;
    const onDevice = (run.form === 'gpu' ? packTiles : packShares)(run, from, to, predicate as Predicate);
    counts = new Uint32Array(onDevice.length);
    run.step((h) => h.copy(onDevice, counts));
  });
  return counts.reduce((sum, count) => sum + count, 0);
}

import {
  type Event,
  type Events,
  type Handler,
  type KernelArgument,
  type KernelBundle,
  NdRange,
  type Queue,
  type TypedArray,
} from '../index.js';
import { type AlgorithmOptions, type Data, Operand, optionsAmong } from './operands.js';
import { Run } from './run.js';
import { offsetsFrom } from './scan.js';
import { forCpus, forGpus } from './sort-sources.js';
import { Tiles, runLength } from './tiles.js';

/** Keys, and the values that move with them. */
interface Pairs {
  readonly keys: Operand;
  readonly values: Operand | undefined;
}

const unsignedTypes: Record<number, string> = { 1: 'uchar', 2: 'ushort', 4: 'uint', 8: 'ulong' };
const infinities: Record<number, string> = { 2: '0x7c00', 4: '0x7f800000u', 8: '0x7ff0000000000000UL' };

function definesFor({ keys, values }: Pairs): Record<string, string | boolean> {
  const bytes = keys.type.BYTES_PER_ELEMENT;
  return {
    KEY: unsignedTypes[bytes] as string,
    VALUE: unsignedTypes[values?.type.BYTES_PER_ELEMENT ?? 1] as string,
    HAS_VALUES: values !== undefined,
    ...(keys.isFloat
      ? { INFINITE: infinities[bytes] as string }
      : { IS_SIGNED: keys.typeName.includes('Int') }),
  };
}

/** The keys of each, and then the values of each. */
function argumentsFor(h: Handler, a: Pairs, b: Pairs): KernelArgument[] {
  return [a.keys, b.keys, a.values, b.values].map((operand) => operand?.use(h, 'read_write') ?? null);
}

const bucket = { bytes: 2 ** 17, mostBits: 11 };

function sortOnCpu(run: Run, pairs: Pairs, spare: Pairs): void {
  const { keys, values } = pairs;
  const { length } = keys;
  const bundle = run.programs.build(forCpus, {
    ...definesFor(pairs),
    MOST_BUCKETS: 2 ** bucket.mostBits,
    WIDEST_DIGIT: 12,
  });
  const bytes = length * (keys.type.BYTES_PER_ELEMENT + (values?.type.BYTES_PER_ELEMENT ?? 0));
  const bits = Math.min(bucket.mostBits, Math.max(1, Math.ceil(Math.log2(bytes / bucket.bytes))));
  const { workers, share } = run.shares(length, 2);
  const bounds = run.scratch(keys.type, 2 * workers);
  const [counts, starts] = [
    run.scratch(Uint32Array, workers * 2 ** bits),
    run.scratch(Uint32Array, 2 ** bits + 1),
  ];
  const launch = (name: string, items: number, args: (h: Handler) => KernelArgument[]): unknown =>
    run.step((h) => h.parallelFor(new NdRange(items, 1), bundle.getKernel(name), args(h)));

  launch('findBounds', workers, (h) => [keys.use(h, 'read'), bounds, length, share]);
  launch('countBuckets', workers, (h) => [keys.use(h, 'read'), bounds, counts, length, share, workers, bits]);
  launch('spread', workers, (h) => [
    ...argumentsFor(h, pairs, spare),
    bounds,
    counts,
    starts,
    length,
    share,
    workers,
    bits,
  ]);
  launch('sortBuckets', 2 ** bits, (h) => [...argumentsFor(h, pairs, spare), bounds, starts, workers, bits]);
}

/** The kernels are built for one size of group, and again for a smaller one if they turn out not to take that. */
function gpuKernelsFor(run: Run, pairs: Pairs, groupLimit?: number): [KernelBundle, Tiles] {
  const { programs } = run;
  const tiles = new Tiles(run, pairs.keys, groupLimit);
  const shape = { GROUP: tiles.groupSize, EACH: runLength, HAS_SUB_GROUPS: programs.hasSubGroups };
  const bundle = programs.build(forGpus, { ...definesFor(pairs), ...shape });
  const limit = programs.groupLimitOf(bundle);
  return tiles.groupSize <= Math.max(1, limit) ? [bundle, tiles] : gpuKernelsFor(run, pairs, limit);
}

function sortOnGpu(run: Run, pairs: Pairs, spare: Pairs): void {
  const { length, type } = pairs.keys;
  const [bundle, { range, count }] = gpuKernelsFor(run, pairs);
  const offsets = run.scratch(Uint32Array, 16 * count);
  // The number of passes is even, so they end at home.
  for (let shift = 0; shift < 8 * type.BYTES_PER_ELEMENT; shift += 4) {
    const [from, to] = shift % 8 === 0 ? [pairs, spare] : [spare, pairs];
    run.step((h) =>
      h.parallelFor(range, bundle.getKernel('countDigits'), [
        from.keys.use(h, 'read'),
        offsets,
        length,
        shift,
      ]),
    );
    offsetsFrom(run, offsets);
    run.step((h) =>
      h.parallelFor(range, bundle.getKernel('moveByDigit'), [
        ...argumentsFor(h, from, to),
        offsets,
        length,
        shift,
      ]),
    );
  }
}

const isLess = (a: number, b: number): boolean => a < b;
const isLessAsFloat = (a: number, b: number): boolean =>
  a < b || (b !== b && a === a) || (a === b && 1 / a < 1 / b);

/** Merges runs of a width that doubles, an even number of times. */
function sortOnHost(run: Run, pairs: Pairs, spare: Pairs): void {
  const { length, isFloat } = pairs.keys;
  for (let pass = 0; 2 ** pass < length || pass % 2 === 1; pass++) {
    const [from, to] = pass % 2 === 0 ? [pairs, spare] : [spare, pairs];
    run.step((h) => {
      const [keys, toKeys] = [from.keys.use(h, 'read'), to.keys.use(h, 'write')];
      const [values, toValues] = [from.values?.use(h, 'read') ?? keys, to.values?.use(h, 'write') ?? toKeys];
      const captures = {
        keys,
        toKeys,
        values,
        toValues,
        width: 2 ** pass,
        less: isFloat ? isLessAsFloat : isLess,
      };
      h.parallelFor(
        Math.ceil(length / 2 ** (pass + 1)),
        captures,
        function merge(pair, { keys, toKeys, values, toValues, width, less }) {
          const start = 2 * pair * width;
          const [middle, end] = [
            Math.min(start + width, keys.length),
            Math.min(start + 2 * width, keys.length),
          ];
          for (let at = start, left = start, right = middle; at < end; at++) {
            const takesRight =
              left === middle || (right < end && less(keys[right] as number, keys[left] as number));
            const taken = takesRight ? right++ : left++;
            toKeys[at] = keys[taken] as number;
            toValues[at] = values[taken] as number;
          }
        },
      );
    });
  }
}

const forms = { cpu: sortOnCpu, gpu: sortOnGpu, host: sortOnHost };

function sortPairs(queue: Queue, pairs: Pairs, { dependsOn }: AlgorithmOptions): Event {
  const { keys, values } = pairs;
  keys.requireCountable();
  return Run.submit(queue, dependsOn, (run) => {
    if (keys.length < 2) return;
    const spareFor = ({ type, length }: Operand): Operand =>
      new Operand(run.scratch(type, length), 'The spare array');
    forms[run.form](run, pairs, { keys: spareFor(keys), values: values && spareFor(values) });
  });
}

/** Sorts in place, in the order of `TypedArray.prototype.sort`. */
export function sort<T extends TypedArray>(
  queue: Queue,
  keys: Data<T>,
  options?: AlgorithmOptions,
  ...events: Events[]
): Event {
  const pairs = { keys: new Operand(keys, 'The array of sort'), values: undefined };
  return sortPairs(queue, pairs, optionsAmong([options, ...events], [], 'sort'));
}

/** Sorts both arrays by the keys. Equal keys keep their order. */
export function sortByKey<K extends TypedArray, V extends TypedArray>(
  queue: Queue,
  keys: Data<K>,
  values: Data<V>,
  options?: AlgorithmOptions,
  ...events: Events[]
): Event {
  const pairs = {
    keys: new Operand(keys, "sortByKey's array of keys"),
    values: new Operand(values, "sortByKey's array of values"),
  };
  pairs.values.requireLength(pairs.keys.length, 'one for each key');
  pairs.values.requireApartFrom(pairs.keys);
  return sortPairs(queue, pairs, optionsAmong([options, ...events], [], 'sortByKey'));
}

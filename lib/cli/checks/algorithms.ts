// Each of the algorithms against plain JavaScript, at a length that fills no tile evenly.
import {
  copyIf,
  exclusiveScan,
  gemm,
  histogram,
  inclusiveScan,
  reduce,
  sort,
  sortByKey,
} from '../../algorithms/index.js';
import { mallocShared } from '../../api/memory/usm.js';
import type { Queue } from '../../api/queue/queue.js';
import {
  type Check,
  expectValues,
  itemCount,
  scrambled,
  sequence,
  sharedFloats,
  sharedInts,
  sum,
} from './check.js';

function inputFor(queue: Queue): number[] {
  return scrambled(3 * itemCount(queue) + 17, 4100);
}

async function reducing(queue: Queue): Promise<void> {
  const input = inputFor(queue);
  expectValues('the sum', [await reduce(queue, sharedInts(queue, input))], [sum(input)]);
}

async function scanning(queue: Queue): Promise<void> {
  const input = inputFor(queue);
  const [inclusive, exclusive] = [sharedInts(queue, input), sharedInts(queue, input)];
  await inclusiveScan(queue, inclusive, inclusive).wait();
  await exclusiveScan(queue, exclusive, exclusive).wait();
  let total = 0;
  const totals = input.map((value) => (total += value));
  expectValues('the inclusive scan', inclusive, totals);
  expectValues('the exclusive scan', exclusive, [0, ...totals.slice(0, -1)]);
}

async function sorting(queue: Queue): Promise<void> {
  const keys = sharedFloats(
    queue,
    inputFor(queue).map((value) => (value - 2000) / 7),
  );
  const expected = keys.toSorted();
  await sort(queue, keys).wait();
  expectValues('the keys', keys, expected);
}

async function sortingPairs(queue: Queue): Promise<void> {
  const input = inputFor(queue);
  const places = [...input.keys()];
  const values = sharedInts(queue, places);
  await sortByKey(queue, sharedInts(queue, input), values).wait();
  expectValues(
    'the values',
    values,
    places.sort((a, b) => input[a]! - input[b]!),
  );
}

async function counting(queue: Queue): Promise<void> {
  const input = inputFor(queue);
  const bins = mallocShared(Uint32Array, 100, queue);
  await histogram(queue, sharedInts(queue, input), bins, { min: 0, max: 4100 }).wait();
  const expected = new Uint32Array(bins.length);
  for (const value of input) expected[Math.floor(value / 41)]!++;
  expectValues('the bins', bins, expected);
}

async function filtering(queue: Queue): Promise<void> {
  const input = inputFor(queue);
  const isKept = (value: number): boolean => value % 3 === 0;
  const [kept, expected] = [sharedInts(queue, input), input.filter(isKept)];
  expectValues('the count', [await copyIf(queue, sharedInts(queue, input), kept, isKept)], [expected.length]);
  expectValues('the elements', kept, expected);
}

/** Small whole numbers make every sum exact, in whatever order it is added. */
async function multiplying(queue: Queue): Promise<void> {
  const [m, n, k] = queue.device.has('emulated') ? [9, 7, 5] : [131, 77, 203];
  const [a, b, c] = [scrambled(m * k, 8, 1), scrambled(k * n, 8, 2), scrambled(m * n, 8, 3)];
  const operands = { a: sharedFloats(queue, a), b: sharedFloats(queue, b), c: sharedFloats(queue, c) };
  await gemm(queue, { m, n, k, ...operands, alpha: 2, beta: 3 }).wait();
  const dot = (row: number, column: number): number =>
    sum(sequence(k, (i) => a[row * k + i]! * b[i * n + column]!));
  expectValues(
    'the product',
    operands.c,
    c.map((old, i) => 2 * dot(Math.floor(i / n), i % n) + 3 * old),
  );
}

export const algorithmChecks: readonly Check[] = [
  { title: 'reduce', run: reducing },
  { title: 'inclusiveScan and exclusiveScan', run: scanning },
  { title: 'sort', run: sorting },
  { title: 'sortByKey', run: sortingPairs },
  { title: 'histogram', run: counting },
  { title: 'copyIf', run: filtering },
  { title: 'gemm', run: multiplying },
];

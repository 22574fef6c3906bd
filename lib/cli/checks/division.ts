// A GPU's own division is by a reciprocal, and a kernel's must still agree with JavaScript's.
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
} from './check.js';

async function multiples(queue: Queue): Promise<void> {
  const values = sharedFloats(
    queue,
    sequence(1000, (i) => 41 * i),
  );
  await queue.parallelFor(values.length, (i) => void (values[i] = Math.floor(values[i]! / 41))).wait();
  expectValues(
    'floor(41 i / 41)',
    values,
    sequence(1000, (i) => i),
  );
}

/** Numbers that use all the digits of a float. */
function fractions(queue: Queue, seed: number): number[] {
  return scrambled(itemCount(queue), 2 ** 23, seed).map((digits, i) => (2 ** 23 + digits) / 2 ** (i % 40));
}

async function checkRounding(queue: Queue, Type: typeof Float32Array | typeof Float64Array): Promise<void> {
  const [dividends, divisors] = [fractions(queue, 1), fractions(queue, 2).reverse()];
  const a = mallocShared<Float32Array | Float64Array>(Type, dividends.length, queue);
  const b = mallocShared<Float32Array | Float64Array>(Type, divisors.length, queue);
  a.set(dividends);
  b.set(divisors);
  await queue
    .parallelFor(a.length, (i) => {
      a[i]! /= b[i]!;
      b[i] = Math.sqrt(b[i]!);
    })
    .wait();
  expectValues('the quotients', a, new Type(dividends.map((value, i) => value / divisors[i]!)));
  expectValues('the roots', b, new Type(divisors.map(Math.sqrt)));
}

async function integers(queue: Queue): Promise<void> {
  const dividends = scrambled(itemCount(queue), 2 ** 31).map((value) => value - 2 ** 30);
  const divisors = scrambled(dividends.length, 5000, 2).map((value) => value + 1);
  const [a, b] = [sharedInts(queue, dividends), sharedInts(queue, divisors)];
  await queue
    .parallelFor(a.length, (i) => {
      const [dividend, divisor] = [a[i]!, b[i]!];
      a[i] = (dividend / divisor) | 0;
      b[i] = dividend % divisor;
    })
    .wait();
  expectValues(
    'the quotients',
    a,
    dividends.map((value, i) => (value / divisors[i]!) | 0),
  );
  expectValues(
    'the remainders',
    b,
    dividends.map((value, i) => (value % divisors[i]!) | 0),
  );
}

export const divisionChecks: readonly Check[] = [
  { title: 'Exact multiples', run: multiples },
  { title: 'Quotients and roots of floats', run: (queue) => checkRounding(queue, Float32Array) },
  {
    title: 'Quotients and roots of doubles',
    needs: 'fp64',
    run: (queue) => checkRounding(queue, Float64Array),
  },
  { title: 'Integers', run: integers },
];

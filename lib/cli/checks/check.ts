// What the checks of `doctor --full` have in common.
import { mallocShared } from '../../api/memory/usm.js';
import type { Queue } from '../../api/queue/queue.js';
import type { Aspect } from '../../backend/info.js';

export interface Check {
  readonly title: string;
  readonly needs?: Aspect;
  /** Throws if the answer is wrong. A measurement returns its figure. */
  readonly run: (queue: Queue) => Promise<string | void>;
}

export class WrongAnswer extends Error {}

type Values = ArrayLike<number | bigint>;

export function expectValues(what: string, actual: Values, expected: Values): void {
  const wrong = sequence(expected.length, (i) => i).filter((i) => !Object.is(actual[i], expected[i]));
  const [first] = wrong;
  if (first === undefined) return;
  const where = expected.length > 1 ? `${wrong.length} of ${expected.length} differ; at ${first}, ` : '';
  throw new WrongAnswer(`${what}: ${where}got ${actual[first]}, expected ${expected[first]}`);
}

export function sequence<T>(length: number, valueAt: (index: number) => T): T[] {
  return Array.from({ length }, (_, i) => valueAt(i));
}

export function sum(values: readonly number[]): number {
  return values.reduce((a, b) => a + b, 0);
}

/** Whole numbers below `limit`, in no order, and the same on every run. */
export function scrambled(length: number, limit: number, seed = 1): number[] {
  let state = seed;
  return sequence(length, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  });
}

/** Enough work-items to keep a GPU's units busy at once. A simulator gets few, since it is so slow. */
export function itemCount({ device }: Queue): number {
  return device.has('emulated') ? 2 ** 9 : 2 ** 16;
}

/** A size of work-group that any kernel may have, and that spans sub-groups on most GPUs. */
export function groupSize({ device }: Queue): number {
  return 2 ** Math.floor(Math.log2(Math.min(64, device.getInfo('max_work_group_size'))));
}

export function sharedInts(queue: Queue, values: readonly number[]): Int32Array {
  const array = mallocShared(Int32Array, values.length, queue);
  array.set(values);
  return array;
}

export function sharedFloats(queue: Queue, values: readonly number[]): Float32Array {
  const array = mallocShared(Float32Array, values.length, queue);
  array.set(values);
  return array;
}

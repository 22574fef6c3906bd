// A small ordinary array that a kernel only reads is copied at the submit, so the program may change it at once. It
// must still show what earlier commands write to it.
import { blockers } from '../../graph/scheduler.js';
import { Resource } from '../../support/resource.js';
import { type HostArray, bufferOf, byteViewOf } from '../../support/typed-arrays.js';

/** By ArrayBuffer: how many kernels, copies and fills have yet to write to it. */
const writers = new WeakMap<object, number>();

/** By the copy of an array, while its command is pending: the array. */
const copies = new Map<Uint8Array, Uint8Array>();

let isHostTaskDue = false;

/** For commands that are described before the host task that they follow is submitted. */
export function describeBehindHostTask<T>(describe: () => T): T {
  isHostTaskDue = true;
  try {
    return describe();
  } finally {
    isHostTaskDue = false;
  }
}

/** The command holds the result until its end. */
export function expectWrite(array: HostArray): Resource {
  const buffer = bufferOf(array);
  const count = (change: number): void => void writers.set(buffer, (writers.get(buffer) ?? 0) + change);
  count(1);
  return new Resource('', () => count(-1));
}

export const awaitsWrite = (array: HostArray): boolean => Boolean(writers.get(bufferOf(array)));

/** The array itself if a command has yet to write to it. */
export function copyAtSubmit(array: HostArray, hold: (resource: Resource) => void): HostArray {
  if (awaitsWrite(array)) return array;
  const bytes = byteViewOf(array);
  // A short array would otherwise lie on V8's heap.
  const copy = new Uint8Array(new ArrayBuffer(bytes.length));
  copy.set(bytes);
  if (blockers.size > 0 || isHostTaskDue) {
    copies.set(copy, bytes);
    hold(new Resource('', () => copies.delete(copy)));
  }
  return copy;
}

/** Nothing tells what a host task writes. Call this before one, and the result after it. */
export function watchCopiedArrays(): () => void {
  const before = new Map([...copies].map(([copy, bytes]) => [copy, bytes.length > 0 ? bytes.slice() : copy]));
  return () => {
    for (const [copy, bytes] of copies) {
      const old = before.get(copy) ?? copy;
      if (bytes.length === copy.length && Buffer.compare(old, bytes) !== 0) copy.set(bytes);
    }
  };
}

/** An array of up to this many bytes that the kernel only reads has the values that it had at the submit. */
export const largestTable = 2 ** 14;

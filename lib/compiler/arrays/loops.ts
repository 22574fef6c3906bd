// The array methods that only read and write elements, as JavaScript that is lowered like the user's own.
import { ifPresent } from '../lower/absence.js';
import { arithmetic } from '../lower/arithmetic.js';
import type { Context } from '../lower/context.js';
import { scalarOf, toNumber } from '../lower/convert.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { unrolled } from '../lower/iteration.js';
import { type Scalar, type Value, constant, isAbsent, nothing, optionsOf } from '../lower/values.js';

/** Each takes the array, its length at the call, and then the method's own arguments. */
export const arrayLoops = {
  forEach: '(a, n, f) => { for (let k = 0; k < n; k++) f(a[k], k, a); }',
  some: '(a, n, f) => { for (let k = 0; k < n; k++) if (f(a[k], k, a)) return true; return false; }',
  every: '(a, n, f) => { for (let k = 0; k < n; k++) if (!f(a[k], k, a)) return false; return true; }',
  find: '(a, n, f) => { for (let k = 0; k < n; k++) { const x = a[k]; if (f(x, k, a)) return x; } }',
  findIndex: '(a, n, f) => { for (let k = 0; k < n; k++) if (f(a[k], k, a)) return k; return -1; }',
  findLast: `(a, n, f, last) => {
    for (let k = last; k >= 0; k--) if (k < n) { const x = a[k]; if (f(x, k, a)) return x; }
  }`,
  findLastIndex: `(a, n, f, last) => {
    for (let k = last; k >= 0; k--) if (k < n && f(a[k], k, a)) return k;
    return -1;
  }`,
  reduce: `(a, n, f, last, start, first) => {
    let total = first === 0 ? start : a[0];
    for (let k = first; k < n; k++) total = f(total, a[k], k, a);
    return total;
  }`,
  reduceRight: `(a, n, f, last, start, skipped) => {
    let total = skipped === 0 ? start : a[Math.max(0, n - 1)];
    for (let k = last - skipped; k >= 0; k--) if (k < n - skipped) total = f(total, a[k], k, a);
    return total;
  }`,
  indexOf:
    '(a, n, x, from) => { for (let k = 0; k < n; k++) if (k >= from && a[k] === x) return k; return -1; }',
  lastIndexOf: `(a, n, x, upTo, last) => {
    for (let k = last; k >= 0; k--) if (k < n && k <= upTo && a[k] === x) return k;
    return -1;
  }`,
  includes: `(a, n, x, from) => {
    for (let k = 0; k < n; k++) if (k >= from && (a[k] === x || (Number.isNaN(x) && Number.isNaN(a[k])))) return true;
    return false;
  }`,
  fill: '(a, n, x, start, end) => { for (let k = start; k < end; k++) a[k] = x; }',
  fillEach: '(a, n, x, start, end) => { for (let k = 0; k < n; k++) if (k >= start && k < end) a[k] = x; }',
  copyFrom: '(a, n, from, start) => { for (let k = 0; k < n; k++) a[k] = from[start + k]; }',
  mapInto: '(a, n, f, into) => { for (let k = 0; k < n; k++) into[k] = f(a[k], k, a); }',
  mapToList:
    '(a, n, f) => { const list = []; for (let k = 0; k < n; k++) list.push(f(a[k], k, a)); return list; }',
  sliceToList:
    '(a, n, start) => { const list = []; for (let k = 0; k < n; k++) list.push(a[start + k]); return list; }',
  filterInto: `(a, n, f, into) => {
    let count = 0;
    for (let k = 0; k < n; k++) { const x = a[k]; if (f(x, k, a)) into[count++] = x; }
    return count;
  }`,
  filterToList: `(a, n, f) => {
    const list = [];
    for (let k = 0; k < n; k++) { const x = a[k]; if (f(x, k, a)) list.push(x); }
    return list;
  }`,
  reverse:
    '(a, n) => { for (let k = 0; k < n >> 1; k++) { const x = a[k]; a[k] = a[n - 1 - k]; a[n - 1 - k] = x; } }',
  shift: '(a, n) => { for (let k = 1; k < n; k++) a[k - 1] = a[k]; }',
  /** Views of one memory may overlap, so the direction is that in which nothing is overwritten before it is read. */
  set: `(from, n, a, start, isBackwards) => {
    if (isBackwards) for (let k = n - 1; k >= 0; k--) a[start + k] = from[k];
    else for (let k = 0; k < n; k++) a[start + k] = from[k];
  }`,
  /** Both sorts are stable. This one's indices are all constants once it is written out. */
  bubbleSort: `(a, n, f, last) => {
    for (let end = last; end > 0; end--) {
      for (let k = 0; k < end; k++) {
        if (k + 1 < n && f(a[k + 1], a[k]) < 0) { const x = a[k]; a[k] = a[k + 1]; a[k + 1] = x; }
      }
    }
  }`,
  insertionSort: `(a, n, f) => {
    for (let next = 1; next < n; next++) {
      const x = a[next];
      let k = next;
      for (; k > 0 && f(x, a[k - 1]) < 0; k--) a[k] = a[k - 1];
      a[k] = x;
    }
  }`,
} as const;

/** A typed array's own order, in which NaN is last and -0 comes before 0. */
export const numericOrderText = `(a, b) => {
  if (typeof a === 'bigint') return a < b ? -1 : 0;
  return a < b || (Number.isNaN(b) && !Number.isNaN(a)) || (a === 0 && b === 0 && 1 / a < 1 / b) ? -1 : 0;
}`;

/** `sort` puts `undefined` last, and never shows it to the function. */
export const absentLastText = '(f) => (a, b) => (a === undefined ? 1 : b === undefined ? -1 : f(a, b))';

export const iteratorText = `(length, itemAt) => {
  let k = 0;
  return { next: () => (k < length() ? { done: false, value: itemAt(k++) } : { done: true, value: undefined }) };
}`;

/** How many rounds may be written out, with those of the loops around them. */
const mostCopies = 256;

/** The elements of the kernel's own ordinary arrays are variables, which only a constant index reaches at no cost. */
export function isWrittenOut({ flow }: Context, array: Value, length: Scalar): boolean {
  return (
    optionsOf(array).every(({ kind }) => kind === 'tuple') && rangeOf(length).high * flow.copies <= mostCopies
  );
}

export function runLoop(
  context: Context,
  name: keyof typeof arrayLoops,
  args: readonly [array: Value, length: Scalar, ...Value[]],
  writesOut = isWrittenOut(context, args[0], args[1]),
): Value {
  const { flow } = context;
  const text = arrayLoops[name];
  return context.call(
    writesOut ? unrolled(context, text) : context.prelude(text),
    args.map((each) => flow.hold(flow.save(each))),
  );
}

/** Where a loop that counts down starts. One that is written out needs a constant. */
export function lastIndexFor(context: Context, array: Value, length: Scalar): Scalar {
  return isWrittenOut(context, array, length)
    ? constant(rangeOf(length).high - 1)
    : arithmetic(context.flow, '-', length, constant(1));
}

/** An argument that counts elements, as an integer. */
export function wholeFrom(context: Context, given: Value | undefined, otherwise: Value): Scalar {
  const value = toNumber(
    ifPresent(
      context,
      given ?? nothing,
      (present) => present,
      () => otherwise,
      isAbsent,
      false,
    ),
  );
  if (value.type.kind === 'integer' && !value.type.mayBeNonFinite) return context.flow.save(value);
  const text = '(x) => (x >= 2147483647 ? 2147483647 : x <= -2147483647 ? -2147483647 : x | 0)';
  return context.flow.save(scalarOf(context.call(context.prelude(text), [value])));
}

/** A position from 0 to the length. A negative index counts from the end. */
export function positionIn(context: Context, length: Scalar, index: Scalar): Scalar {
  const text = '(n, k) => (k < 0 ? Math.max(0, n + k) : Math.min(k, n))';
  return context.flow.save(scalarOf(context.call(context.prelude(text), [length, index])));
}

// What can be spread, taken apart or looped over, as an array.
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { withoutAbsent } from './absence.js';
import { lengthOf } from './array-facts.js';
import { elementAt } from './arrays.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { boundedLength } from './lengths.js';
import { push } from './tuples.js';
import {
  type Builtin,
  type Closure,
  type Tuple,
  type Value,
  builtin,
  constant,
  isArray,
  nothing,
  stringOf,
  text,
} from './values.js';

/** For a function of the library's own whose loops must be written out. */
export const unrolled = (context: Context, text: string): Closure => ({
  ...context.prelude(text),
  unrolls: true,
});

/** What one round over `keys()`, `values()` or `entries()` gives. */
export function itemOf(
  context: Context,
  { array, of }: NonNullable<Builtin['sequence']>,
  index: Value,
): Value {
  if (of === 'keys') return index;
  const element = context.flow.hold(elementAt(context, array, index).read());
  return of === 'values' ? element : context.flow.tupleOf([index, element]);
}

export function sequenceOf(context: Context, given: Value): NonNullable<Builtin['sequence']> {
  const value = withoutAbsent(context, given, 'an array');
  if (value.kind === 'builtin' && value.sequence) {
    value.sequence.use?.();
    return value.sequence;
  }
  const string = stringOf(value);
  if (string !== undefined) return { array: context.flow.tupleOf([...string].map(text)), of: 'values' };
  if (isArray(value)) return { array: value, of: 'values' };
  if (value.kind === 'object' || value.kind === 'outside')
    refuse(
      'In a kernel, only arrays can be spread, taken apart by position or looped over',
      'Name the fields, or use Object.values',
    );
  return expected('an array', value);
}

/** Pushes the items of an iterable from an index on. */
export function append(context: Context, target: Tuple, iterable: Value, start = 0): void {
  const sequence = sequenceOf(context, iterable);
  const length = boundedLength(
    context,
    lengthOf(context, sequence.array),
    limits.tupleLength,
    'The length of an array that is copied to an ordinary one',
  );
  const add = builtin('add', ([index]) => {
    push(context, target, itemOf(context, sequence, index as Value));
    return nothing;
  });
  context.flow.hold(sequence.array);
  context.call(unrolled(context, '(add, start, n) => { for (let k = start; k < n; k++) add(k); }'), [
    add,
    constant(start),
    length,
  ]);
}

export function listFrom(context: Context, iterable: Value, start = 0): Tuple {
  const list = context.flow.tupleOf([]);
  append(context, list, iterable, start);
  return list;
}

/** The array itself, or a new one of what an iterator or a string gives. */
export function arrayFrom(context: Context, iterable: Value): Value {
  const { array, of } = sequenceOf(context, iterable);
  return of === 'values' ? array : listFrom(context, iterable);
}

// The methods of arrays that change them.
import { withoutAbsent } from '../lower/absence.js';
import { arithmetic } from '../lower/arithmetic.js';
import { lengthOf } from '../lower/array-facts.js';
import { compare } from '../lower/compare.js';
import type { Context } from '../lower/context.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { append } from '../lower/iteration.js';
import { checkedRead } from '../lower/past-edges.js';
import { fillTuple, push, shorten } from '../lower/tuples.js';
import { refuseOutsideWrite } from '../lower/unchangeable.js';
import {
  type Slot,
  type Tuple,
  type Value,
  type View,
  constant,
  isAbsent,
  nothing,
  nullValue,
  optionsOf,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { absentLastText, isWrittenOut, numericOrderText, positionIn, runLoop, wholeFrom } from './loops.js';
import { copyOf, slice } from './making.js';
import { type MethodCall, requireNoHoles } from './method-call.js';

/** Longer lists are sorted by a loop. */
const longestNetwork = 32;

export function fill({ context, array, length, args: [value = nothing, start, end] }: MethodCall): Value {
  const bounds = [wholeFrom(context, start, constant(0)), wholeFrom(context, end, length)].map((index) =>
    positionIn(context, length, index),
  );
  const isWhole = isAbsent(start) && isAbsent(end);
  if (array.kind === 'tuple' && isWhole && !array.element) fillTuple(context, array, value);
  else
    runLoop(context, isWrittenOut(context, array, length) ? 'fillEach' : 'fill', [
      array,
      length,
      value,
      ...bounds,
    ]);
  return array;
}

export function set({ context, array, args: [given = nothing, offset] }: MethodCall): Value {
  const { flow } = context;
  const start = wholeFrom(context, offset, constant(0));
  let source = withoutAbsent(context, given, 'an array');
  let isBackwards: Value = constant(false);
  if (source.kind === 'view' && array.kind === 'view' && source.pointer === array.pointer) {
    isBackwards = compare(flow, '>', arithmetic(flow, '+', array.offset, start), source.offset);
  } else if (source.kind === 'view' && array.kind === 'view' && mayOverlap(context, source, array)) {
    source = slice({
      context,
      array: source,
      length: lengthOf(context, source),
      args: [],
      className: source.element.name,
    });
  }
  runLoop(context, 'set', [source, lengthOf(context, source), array, start, isBackwards]);
  return nothing;
}

/** For views with different pointers. */
export function mayOverlap({ outside }: Context, a: View, b: View): boolean {
  return a.captures.some((own) => b.captures.some((other) => own === other || outside.overlap(own, other)));
}

/** A variable that holds a struct or a row is only a view of it, so swapping two would lose one. */
function requireMovable({ array }: MethodCall): void {
  if (
    optionsOf(array).some(
      (option) => option.kind === 'view' && (option.strides.length > 0 || option.element.layout),
    )
  )
    refuse('In a kernel, rows and structs cannot be reordered in place', 'Reorder an array of their indices');
}

export function sort(call: MethodCall): Value {
  const { context, array, length, args, className } = call;
  requireMovable(call);
  if (isAbsent(args[0]) && className === 'Array')
    refuse('Without a function, sort orders numbers as strings', 'Write sort((a, b) => a - b)');
  requireNoHoles(call);
  const given = isAbsent(args[0]) ? context.prelude(numericOrderText) : (args[0] as Value);
  const mayBeAbsent = (slot: Slot): boolean =>
    optionsOf(withinEdges(context.flow.environment.get(slot) ?? nullValue)).some(isAbsent);
  const order =
    array.kind === 'tuple' && array.slots.some(mayBeAbsent)
      ? context.call(context.prelude(absentLastText), [given])
      : given;
  const { high } = rangeOf(length);
  if (array.kind === 'tuple' && high <= longestNetwork)
    runLoop(context, 'bubbleSort', [array, length, order, constant(high - 1)], true);
  else runLoop(context, 'insertionSort', [array, length, order], false);
  return array;
}

export function reverse(call: MethodCall): Value {
  requireMovable(call);
  requireNoHoles(call);
  runLoop(call.context, 'reverse', [call.array, call.length]);
  return call.array;
}

/** The array, if its length can change. */
export function listOf({ context, array }: MethodCall): Tuple {
  if (array.kind === 'outside') refuseOutsideWrite(context, array);
  return array.kind === 'tuple' && !array.element
    ? array
    : refuse('This array has a fixed length', 'Use an ordinary array, or keep a count');
}

export function removeAt(call: MethodCall, index: Value, close: () => void = () => {}): Value {
  const { context, length } = call;
  const list = listOf(call);
  const removed = context.flow.hold(context.flow.save(checkedRead(context, list, index)));
  close();
  shorten(context, list, context.call(context.prelude('(n) => Math.max(0, n - 1)'), [length]), true);
  return removed;
}

export function unshift(call: MethodCall): Value {
  const { context, args } = call;
  const list = listOf(call);
  const { array: old } = copyOf(call);
  shorten(context, list, constant(0));
  for (const value of args) push(context, list, value);
  append(context, list, old);
  return lengthOf(context, list);
}

// The methods of ordinary and typed arrays.
import { binary, cast } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { withoutAbsent } from '../lower/absence.js';
import { arithmetic } from '../lower/arithmetic.js';
import { classOfArray, lengthOf } from '../lower/array-facts.js';
import { dispatch } from '../lower/choice.js';
import { compare } from '../lower/compare.js';
import type { Context } from '../lower/context.js';
import { convert, scalarOf } from '../lower/convert.js';
import { offsetBy } from '../lower/indices.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { append } from '../lower/iteration.js';
import { boundOfPart, boundedLength } from '../lower/lengths.js';
import { checkedRead } from '../lower/past-edges.js';
import { joinTexts } from '../lower/strings.js';
import { offsetOf } from '../lower/structs.js';
import { fillTuple, mayHaveHoles, push, shorten } from '../lower/tuples.js';
import { integer } from '../lower/types.js';
import { refuseOutsideWrite } from '../lower/unchangeable.js';
import {
  type Builtin,
  type Scalar,
  type Slot,
  type Tuple,
  type Value,
  type View,
  builtin,
  constant,
  isAbsent,
  isArray,
  nothing,
  nullValue,
  optionsOf,
  scalar,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import {
  absentLastText,
  isWrittenOut,
  iteratorText,
  lastIndexFor,
  numericOrderText,
  positionIn,
  runLoop,
  wholeFrom,
} from './array-loops.js';
import { withThis } from './functions.js';
import { newTypedArray } from './typed-arrays.js';

/** A call of a method. */
interface MethodCall {
  readonly context: Context;
  readonly array: Value;
  readonly length: Scalar;
  readonly args: readonly Value[];
  /** The class of an array that it makes. */
  readonly className: string;
}

type Method = (call: MethodCall) => Value;

/** Longer lists are sorted by a loop. */
const longestNetwork = 32;

function requireNoHoles({ context, array }: MethodCall): void {
  if (optionsOf(array).some((option) => mayHaveHoles(context, option)))
    refuse(
      'This array may have holes, which the method would skip',
      'Fill it first, as in new Array(4).fill(0)',
    );
}

const callbackOf = ({ context, args: [f = nothing, self] }: MethodCall): Value => withThis(context, f, self);

/** JavaScript skips the elements that a callback has removed, and the loops here would not. */
function keepingLength({ context, array, length }: MethodCall, lower: () => Value): Value {
  const result = lower();
  if (
    array.kind === 'tuple' &&
    context.flow.isReachable &&
    rangeOf(lengthOf(context, array)).low < rangeOf(length).low
  )
    refuse('This callback shortens the array that it is called for', 'Use a loop');
  return result;
}

function visiting(
  name: 'forEach' | 'some' | 'every' | 'find' | 'findIndex' | 'findLast' | 'findLastIndex',
): Method {
  return (call) => {
    const { context, array, length } = call;
    if (!name.startsWith('find')) requireNoHoles(call);
    return keepingLength(call, () =>
      runLoop(context, name, [array, length, callbackOf(call), lastIndexFor(context, array, length)]),
    );
  };
}

function reducing(name: 'reduce' | 'reduceRight'): Method {
  return (call) => {
    const { context, array, length, args } = call;
    const [f = nothing, start = nothing] = args;
    requireNoHoles(call);
    if (args.length < 2 && rangeOf(length).high === 0)
      refuse('This reduces an empty array', 'Give it a first value');
    return keepingLength(call, () =>
      runLoop(context, name, [
        array,
        length,
        f,
        lastIndexFor(context, array, length),
        start,
        constant(args.length < 2 ? 1 : 0),
      ]),
    );
  };
}

function searching(name: 'indexOf' | 'includes'): Method {
  return (call) => {
    const { context, array, length, args } = call;
    if (name === 'indexOf') requireNoHoles(call);
    return runLoop(context, name, [
      array,
      length,
      args[0] ?? nothing,
      positionIn(context, length, wholeFrom(context, args[1], constant(0))),
    ]);
  };
}

const fromEnd = (context: Context, length: Scalar, index: Scalar): Value =>
  context.call(context.prelude('(n, k) => (k < 0 ? n + k : k)'), [length, index]);

/** Where a slice starts, and how long it is. */
function partOf({ context, length, args }: MethodCall): { first: Scalar; count: Scalar } {
  const [begin, end] = [wholeFrom(context, args[0], constant(0)), wholeFrom(context, args[1], length)];
  const { most, boundBy } = boundOfPart(context, length, begin, end);
  const first = positionIn(context, length, begin);
  const count = context.flow.save(
    scalarOf(
      context.call(context.prelude('(first, end) => Math.max(0, end - first)'), [
        first,
        positionIn(context, length, end),
      ]),
    ),
  );
  if (count.type.constant !== undefined) return { first, count };
  const type = integer(0, Math.min(most, rangeOf(count).high));
  return {
    first,
    count: { ...context.flow.save(scalar(type, convert(count, type, context.flow.hasDouble))), boundBy },
  };
}

function subarray(call: MethodCall): Value {
  const { context, array } = call;
  if (array.kind !== 'view')
    refuse('This typed array has no memory that a subarray could share', 'Use slice');
  const { first, count } = partOf(call);
  const [stride] = array.strides;
  const start = stride ? binary('*', cast('long', first.code), cast('long', stride.code)) : first.code;
  const offset = context.flow.save(offsetOf(offsetBy(array, cast('long', start))), 'start');
  return {
    ...array,
    offset,
    extents: array.extents.with(0, count),
    isPart: true,
    isVector: false,
    identity: {},
  };
}

const listLength = (context: Context, length: Scalar): Scalar =>
  boundedLength(context, length, limits.tupleLength, 'The length of the ordinary array that this makes');

function slice(call: MethodCall): Value {
  const { context, array, className } = call;
  const { first, count } = partOf(call);
  requireNoHoles(call);
  if (className === 'Array')
    return runLoop(context, 'sliceToList', [array, listLength(context, count), first], true);
  const copy = newTypedArray(context, className, count);
  const length = lengthOf(context, copy);
  runLoop(
    context,
    'copyFrom',
    [copy, length, array, first],
    [copy, array].some((each) => isWrittenOut(context, each, length)),
  );
  return copy;
}

const copyOf = (call: MethodCall): MethodCall => {
  const array = call.context.flow.hold(slice({ ...call, args: [] }));
  return { ...call, array, length: lengthOf(call.context, array) };
};

function map(call: MethodCall): Value {
  const { context, array, length, className } = call;
  requireNoHoles(call);
  if (className === 'Array')
    return keepingLength(call, () =>
      runLoop(context, 'mapToList', [array, listLength(context, length), callbackOf(call)], true),
    );
  const mapped = newTypedArray(context, className, length);
  runLoop(context, 'mapInto', [array, lengthOf(context, mapped), callbackOf(call), mapped]);
  return mapped;
}

function filter(call: MethodCall): Value {
  const { context, array, length, className } = call;
  requireNoHoles(call);
  if (className === 'Array')
    return keepingLength(call, () =>
      runLoop(context, 'filterToList', [array, listLength(context, length), callbackOf(call)], true),
    );
  const kept = newTypedArray(context, className, length);
  const room = lengthOf(context, kept);
  const count = scalarOf(runLoop(context, 'filterInto', [array, room, callbackOf(call), kept]));
  return subarray({ ...call, array: kept, length: room, args: [constant(0), count] });
}

function fill({ context, array, length, args: [value = nothing, start, end] }: MethodCall): Value {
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

function set({ context, array, args: [given = nothing, offset] }: MethodCall): Value {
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
function mayOverlap({ outside }: Context, a: View, b: View): boolean {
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

function sort(call: MethodCall): Value {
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

function reverse(call: MethodCall): Value {
  requireMovable(call);
  requireNoHoles(call);
  runLoop(call.context, 'reverse', [call.array, call.length]);
  return call.array;
}

/** The array, if its length can change. */
function listOf({ context, array }: MethodCall): Tuple {
  if (array.kind === 'outside') refuseOutsideWrite(context, array);
  return array.kind === 'tuple' && !array.element
    ? array
    : refuse('This array has a fixed length', 'Use an ordinary array, or keep a count');
}

function removeAt(call: MethodCall, index: Value, close: () => void = () => {}): Value {
  const { context, length } = call;
  const list = listOf(call);
  const removed = context.flow.hold(context.flow.save(checkedRead(context, list, index)));
  close();
  shorten(context, list, context.call(context.prelude('(n) => Math.max(0, n - 1)'), [length]), true);
  return removed;
}

function unshift(call: MethodCall): Value {
  const { context, args } = call;
  const list = listOf(call);
  const { array: old } = copyOf(call);
  shorten(context, list, constant(0));
  for (const value of args) push(context, list, value);
  append(context, list, old);
  return lengthOf(context, list);
}

function concat({ context, array, args }: MethodCall): Value {
  const list = context.flow.tupleOf([]);
  for (const part of [array, ...args]) {
    dispatch(context.flow, withinEdges(part), (option) => {
      if (!isArray(option) || classOfArray(context, option) !== 'Array') push(context, list, option);
      else if (mayHaveHoles(context, option)) refuse('This array may have holes', 'Fill it first');
      else append(context, list, option);
      return nothing;
    });
  }
  return list;
}

/** An object with `next`, as transpiled loops and patterns ask for. */
function iteratorOver(context: Context, sequence: NonNullable<Builtin['sequence']>): Value {
  const text = `(array, of) => (${iteratorText})(() => array.length, (k) => (of === 'keys' ? k : of === 'values' ? array[k] : [k, array[k]]))`;
  return context.call(context.prelude(text), [sequence.array, joinTexts([sequence.of])]);
}

function iterating(of: 'keys' | 'values' | 'entries'): Method {
  return ({ context, array }) => {
    const sequence = { array, of };
    const members = {
      [`${keyPrefixes.symbol}iterator`]: () => builtin('iterator', () => iteratorOver(context, sequence)),
    };
    return { kind: 'builtin', name: 'an iterator', sequence, members };
  };
}

/** These take an array that is any of several. */
const readingMethods: Record<string, Method> = {
  ...Object.fromEntries(
    (['forEach', 'some', 'every', 'find', 'findIndex', 'findLast', 'findLastIndex'] as const).map((name) => [
      name,
      visiting(name),
    ]),
  ),
  reduce: reducing('reduce'),
  reduceRight: reducing('reduceRight'),
  indexOf: searching('indexOf'),
  includes: searching('includes'),
  lastIndexOf(call) {
    const { context, array, length, args } = call;
    requireNoHoles(call);
    const upTo =
      args.length < 2 ? length : fromEnd(context, length, wholeFrom(context, args[1], constant(0)));
    return runLoop(context, 'lastIndexOf', [
      array,
      length,
      args[0] ?? nothing,
      upTo,
      lastIndexFor(context, array, length),
    ]);
  },
  at: ({ context, array, length, args }) =>
    checkedRead(context, array, fromEnd(context, length, wholeFrom(context, args[0], constant(0)))),
  keys: iterating('keys'),
  values: iterating('values'),
  entries: iterating('entries'),
  [`${keyPrefixes.symbol}iterator`]: ({ context, array }) => iteratorOver(context, { array, of: 'values' }),
};

const methods: Record<string, Method> = {
  ...readingMethods,
  ...{ subarray, slice, map, filter, fill, set, sort, reverse, unshift, concat },
  toSorted: (call) => sort(copyOf(call)),
  toReversed: (call) => reverse(copyOf(call)),
  pop: (call) => removeAt(call, arithmetic(call.context.flow, '-', call.length, constant(1))),
  shift: (call) =>
    removeAt(call, constant(0), () => runLoop(call.context, 'shift', [call.array, call.length])),
  push(call) {
    for (const value of call.args) push(call.context, listOf(call), value);
    return lengthOf(call.context, call.array);
  },
};

/** `Array.prototype`, or that of all typed arrays. */
export function arrayPrototype(context: Context, isTyped: boolean): Builtin {
  const { flow } = context;
  const memberFor = (name: string, method: Method): Builtin =>
    builtin(name, (given, self) => {
      const args = given.map((each) => flow.hold(flow.save(each)));
      const run = (array: Value): Value => {
        const length = flow.save(lengthOf(context, array));
        const className = isTyped && array.kind !== 'union' ? classOfArray(context, array) : 'Array';
        return method({ context, array, length, args, className });
      };
      const array = flow.hold(flow.save(withoutAbsent(context, self, 'an array')));
      return Object.hasOwn(readingMethods, name) ? run(array) : dispatch(flow, array, run);
    });
  const members = Object.entries(methods).map(
    ([name, method]) => [name, () => memberFor(name, method)] as const,
  );
  return { kind: 'builtin', name: 'an array', members: Object.fromEntries(members) };
}

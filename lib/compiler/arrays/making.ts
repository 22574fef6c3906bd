// The methods of arrays that make new ones.
import { binary, cast } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { classOfArray, lengthOf } from '../lower/array-facts.js';
import { dispatch } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { convert, scalarOf } from '../lower/convert.js';
import { offsetBy } from '../lower/indices.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { append } from '../lower/iteration.js';
import { boundOfPart, boundedLength } from '../lower/lengths.js';
import { offsetOf } from '../lower/structs.js';
import { mayHaveHoles, push } from '../lower/tuples.js';
import { integer } from '../lower/types.js';
import {
  type Scalar,
  type Tuple,
  type Value,
  builtin,
  constant,
  isAbsent,
  isArray,
  nothing,
  scalar,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { newTypedArray } from './classes.js';
import { isWrittenOut, positionIn, runLoop, wholeFrom } from './loops.js';
import { type MethodCall, callbackOf, keepingLength, requireNoHoles } from './method-call.js';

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

export function subarray(call: MethodCall): Value {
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

export function slice(call: MethodCall): Value {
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

export const copyOf = (call: MethodCall): MethodCall => {
  const array = call.context.flow.hold(slice({ ...call, args: [] }));
  return { ...call, array, length: lengthOf(call.context, array) };
};

export function map(call: MethodCall): Value {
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

export function filter(call: MethodCall): Value {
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

/** An ordinary array's elements, or else the value itself. */
function appendFlat(context: Context, list: Tuple, part: Value): Value {
  return dispatch(context.flow, withinEdges(part), (option) => {
    if (!isArray(option) || classOfArray(context, option) !== 'Array') push(context, list, option);
    else if (mayHaveHoles(context, option)) refuse('This array may have holes', 'Fill it first');
    else append(context, list, option);
    return nothing;
  });
}

export function concat({ context, array, args }: MethodCall): Value {
  const list = context.flow.tupleOf([]);
  for (const part of [array, ...args]) appendFlat(context, list, part);
  return list;
}

export function flat(call: MethodCall): Value {
  const { context, array, args } = call;
  if (!isAbsent(args[0]) && scalarOf(args[0]).type.constant !== 1)
    refuse('In a kernel, flat goes one level deep', 'Call it again for each level');
  const list = context.flow.tupleOf([]);
  const add = builtin('add', ([part = nothing]) => appendFlat(context, list, part));
  requireNoHoles(call);
  runLoop(context, 'forEach', [array, listLength(context, lengthOf(context, array)), add], true);
  return list;
}

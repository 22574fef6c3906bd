// The ordinary arrays that a kernel makes: their elements, and how they grow and shrink.
import { type Expression, literal } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { arithmetic } from './arithmetic.js';
import { checkIndex, lengthOf } from './array-facts.js';
import { mapOptions, pick, pickAmong } from './choice.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { convert, scalarOf, toNumber, truthOf } from './convert.js';
import { decode } from './elements.js';
import { type Flow, refuseLongArray } from './flow.js';
import { indexFrom } from './indices.js';
import { rangeOf } from './integer-arithmetic.js';
import { areCertainlyEqual } from './lengths.js';
import { integer, isIntegralType } from './types.js';
import { requireChangeable } from './unchangeable.js';
import {
  type Reference,
  type Scalar,
  Slot,
  type Tuple,
  type Value,
  constant,
  missing,
  nothing,
  optionsOf,
  scalar,
  simplest,
} from './values.js';

/** A store at an index that may be this far past the end makes room. Any further is taken for a stray index. */
const longestStride = 16;

const withoutHoles = (flow: Flow, value: Value): Value =>
  optionsOf(value).includes(missing)
    ? mapOptions(flow, value, (option) => (option === missing ? nothing : option))
    : simplest(value);

export function mayHaveHoles(context: Context, array: Value): boolean {
  if (array.kind !== 'tuple') return array.kind === 'outside' && context.outside.hasHoles(array);
  return array.slots.some((slot) =>
    optionsOf(context.flow.environment.get(slot) ?? nothing).includes(missing),
  );
}

/** The loops in which an array lives on from one round to the next. */
const loopsAround = ({ loops }: Flow, { serial }: Tuple): string[] =>
  loops.filter((loop) => loop.serial > serial).map(({ key }) => key);

function readElement({ flow }: Context, { slots }: Tuple, index: Scalar, code: Expression): Value {
  const { low, high } = index.type.kind === 'integer' ? index.type : { low: 0, high: Infinity };
  const reached = slots.flatMap((slot, i) => {
    const value = i >= low && i <= high ? flow.environment.get(slot) : undefined;
    return value ? [[i, value] as const] : [];
  });
  return withoutHoles(flow, pickAmong(flow, code, reached));
}

function slotAt(tuple: Tuple, index: number): Slot {
  if (index >= limits.tupleLength) refuseLongArray();
  while (tuple.slots.length <= index) tuple.slots.push(Slot.within('element', 'element'));
  return tuple.slots[index] as Slot;
}

/** Stores at an index up to `last`. Where `isDense`, the index leaves no hole before it. */
function storeUpTo(
  { flow }: Context,
  tuple: Tuple,
  index: Scalar,
  last: number,
  value: Value,
  isDense: boolean,
): void {
  const length = flow.environment.get(tuple.length) as Scalar;
  const { low: shortest, high: longest } = rangeOf(length);
  const first = index.type.kind === 'integer' ? Math.max(0, index.type.low) : 0;
  for (let i = Math.min(first, isDense ? longest : shortest); i <= last; i++) {
    const slot = slotAt(tuple, i);
    let old = i < longest ? flow.environment.get(slot) : undefined;
    // What a slot holds past the end means nothing, and must not show once the array is longer.
    if (!isDense && i < last && i >= shortest)
      old = old ? pick(flow, truthOf(compare(flow, '>', length, constant(i))), old, missing) : missing;
    const isHere = i < first ? literal('bool', false) : truthOf(compare(flow, '==', index, constant(i)));
    flow.assign(slot, old ? pick(flow, isHere, value, old) : value);
  }
}

function writeElement(
  context: Context,
  tuple: Tuple,
  given: Scalar,
  newValue: Value,
  isLiteral: boolean,
): void {
  const { flow } = context;
  requireChangeable(tuple);
  const { element } = tuple;
  const value = flow.hold(
    flow.save(element ? decode(context, element, element.encode(scalarOf(newValue))) : newValue),
  );
  const [index, length] = [flow.save(given), lengthOf(context, tuple)];
  if (!isIntegralType(index.type))
    refuse("An ordinary array's index may be a fraction here", 'Round it with Math.floor');
  const isKnown = index.type.constant !== undefined;
  if (!isKnown && !element && areCertainlyEqual(flow, index, length)) return push(context, tuple, value);
  if (!isKnown && tuple.hasGrown) flow.revisions.require('unroll', loopsAround(flow, tuple));
  const { low: shortest, high } = rangeOf(length);
  const longest = Math.min(high, tuple.slots.length);
  const last = index.type.kind === 'integer' && !index.type.mayBeNonFinite ? index.type.high : Infinity;
  const mayGrow =
    !element &&
    context.frame.source.subject !== undefined &&
    last >= shortest &&
    (isKnown || last < (tuple.isSparse ? limits.tupleLength : longest + longestStride));
  if (mayGrow) {
    tuple.hasGrown ||= isKnown && !isLiteral && loopsAround(flow, tuple).length > 0;
    storeUpTo(context, tuple, index, last, value, false);
    flow.assign(
      tuple.length,
      context.call(context.prelude('(length, k) => Math.max(length, k + 1)'), [length, index]),
    );
    return;
  }
  if (longest === 0 && !element) {
    flow.revisions.require('unroll', loopsAround(flow, tuple));
    refuse(
      'This store makes an array longer, and no bound on its index can be shown',
      'Make the array at its full length, as in new Array(8).fill(0)',
    );
  }
  if (context.boundsErrorRecord && !(last < shortest && rangeOf(index).low >= 0))
    checkIndex(context, tuple, index);
  storeUpTo(context, tuple, index, Math.min(last, longest - 1), value, true);
}

export function elementOfTuple(
  context: Context,
  tuple: Tuple,
  index: Scalar,
  isLiteral: boolean,
  isChecked: boolean,
): Reference {
  const read = (): Value => {
    const known = index.type.constant;
    const slot = typeof known === 'number' ? tuple.slots[known] : undefined;
    if (slot) return withoutHoles(context.flow, context.flow.environment.get(slot) ?? nothing);
    const saved = context.flow.save(index);
    const code = isChecked
      ? checkIndex(context, tuple, saved)
      : indexFrom(context, saved, constant(-1), constant(0)).code;
    return readElement(context, tuple, saved, code);
  };
  return { read, write: (value) => writeElement(context, tuple, index, value, isLiteral) };
}

export function push(context: Context, tuple: Tuple, given: Value): void {
  const { flow } = context;
  requireChangeable(tuple);
  const length = flow.save(lengthOf(context, tuple));
  const { high } = rangeOf(length);
  if (high >= limits.tupleLength) {
    flow.revisions.require('unroll', loopsAround(flow, tuple));
    refuseLongArray();
  }
  storeUpTo(context, tuple, length, high, flow.hold(flow.save(given)), true);
  flow.assign(tuple.length, arithmetic(flow, '+', length, constant(1)));
}

export function fillTuple({ flow }: Context, tuple: Tuple, value: Value): void {
  requireChangeable(tuple);
  for (const slot of tuple.slots) if (flow.environment.has(slot)) flow.assign(slot, value);
}

/** `array.length = value`, which can only drop elements. */
export function shorten(context: Context, tuple: Tuple, value: Value, isShorter = false): void {
  const { flow } = context;
  requireChangeable(tuple);
  const [wanted, length] = [toNumber(value), lengthOf(context, tuple)];
  if (wanted.type.kind !== 'integer' || (!isShorter && wanted.type.high > rangeOf(length).low))
    refuse(
      "A kernel can set an array's length only to one that is certainly no greater",
      'Use push, pop or slice',
    );
  const type = integer(
    Math.max(0, wanted.type.low),
    Math.max(0, Math.min(wanted.type.high, rangeOf(length).high)),
  );
  flow.assign(
    tuple.length,
    wanted.type.constant === undefined ? scalar(type, convert(wanted, type, flow.hasDouble)) : wanted,
  );
  for (const slot of tuple.slots.slice(type.high)) flow.environment.delete(slot);
}

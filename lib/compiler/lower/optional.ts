// Values that may be `undefined`, because they were read past an array's edge.
import { type Expression, binary, literal, select } from '../ir/nodes.js';
import { type Place, elementAt, lengthOf } from './arrays.js';
import { choice, unconditional } from './choice.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { convert, toNumeric, truthOf } from './convert.js';
import type { ReadSite } from './edge-reads.js';
import { both } from './indices.js';
import {
  type ScalarType,
  booleanType,
  integer,
  isIntegralType,
  isNumber,
  join,
  largestExact,
  representationOf,
} from './types.js';
import { type ArrayValue, type Scalar, type Value, constant, expected, nothing, scalar } from './values.js';

/** What arithmetic and conditions make of `undefined`. */
function standInFor(type: ScalarType): Scalar {
  return constant(isNumber(type) ? NaN : type.kind === 'bigint' ? 0n : false);
}

/** The value where it is known to be present. */
export function whenPresent(value: Value): Value {
  if (value.kind !== 'scalar' || !value.optional) return value;
  return value.optional.present ?? scalar(value.type, value.code);
}

/** The value where `test` holds, and `undefined` elsewhere. */
export function presentIf({ flow }: Context, test: Expression, value: Value): Value {
  if (test.op === 'literal') return test.value ? value : nothing;
  if (value.kind === 'nothing') return value;
  const isPresent = flow.save(scalar(booleanType, both(test, flow.edges.presenceOf(value))), 'is_present');
  if (value.kind === 'view') return { ...value, isValid: isPresent };
  if (value.kind === 'row') return { ...value, isPresent: isPresent.code };
  if (value.kind === 'tuple')
    return { kind: 'row', index: literal('int', 0), rows: [value], isPresent: isPresent.code };
  if (value.kind !== 'scalar') return expected('a number or an array', value);
  const present = flow.save(whenPresent(value) as Scalar);
  const standIn = standInFor(present.type);
  const type = { ...(join(present.type, standIn.type) as ScalarType), constant: undefined };
  const code = select(
    isPresent.code,
    convert(present, type, flow.hasDouble),
    convert(standIn, type, flow.hasDouble),
  );
  return { ...scalar(type, code), optional: { isPresent, present } };
}

/** `value ?? fallback()`. */
export function orElse({ flow }: Context, given: Value, fallback: () => Value): Value {
  if (given.kind === 'nothing' && given.conflict) expected('a value', given);
  const value = flow.save(given);
  return choice(flow, unconditional(flow.edges.presenceOf(value)), () => whenPresent(value), fallback);
}

/** As a condition, in which `undefined` is false. */
export function testedTruthOf({ flow }: Context, value: Value): Expression {
  const isPresent = flow.edges.presenceOf(value);
  return value.kind === 'view' || value.kind === 'row'
    ? isPresent
    : both(isPresent, truthOf(whenPresent(value)));
}

function hasElement(context: Context, array: ArrayValue, index: Scalar): Expression {
  const { flow } = context;
  const tests: Value[] = [
    compare(flow, '>=', index, constant(0)),
    compare(flow, '<', index, lengthOf(array)),
  ];
  if (!isIntegralType(index.type))
    tests.push(context.call(context.prelude('(x) => Math.floor(x) === x'), [index]));
  const all = tests.map(truthOf).reduce((a, b) => binary('&&', a, b));
  return flow.saveCode(both(flow.edges.presenceOf(array), all), 'inside');
}

function checkedRead(context: Context, array: ArrayValue, given: Value): Value {
  const { flow } = context;
  if (lengthOf(array).type.constant === 0) return nothing;
  const index = flow.save(toNumeric(given), 'index');
  const isInside = hasElement(context, array, index);
  const type = integer(0, Math.min(largestExact, (lengthOf(array).type as { high: number }).high));
  const held = representationOf(type, flow.hasDouble);
  const within = scalar(type, convert(index, type, flow.hasDouble));
  if (array.kind === 'view' && array.strides.length === 0 && !array.element.layout) {
    const unchecked = { ...array, id: constant(-1), isValid: constant(true) };
    const zero = constant(array.element.type.kind === 'bigint' ? 0n : 0);
    const element = choice(
      flow,
      unconditional(isInside),
      () => elementAt(context, unchecked, within).read(),
      () => zero,
    );
    return presentIf(context, isInside, element);
  }
  // Picking a row or an element of a literal touches no memory, so the first can stand in.
  const harmless = scalar(type, select(isInside, within.code, literal(held, 0)));
  if (array.kind !== 'view') return presentIf(context, isInside, elementAt(context, array, harmless).read());
  const part = elementAt(context, { ...array, id: constant(-1) }, harmless).read();
  return presentIf(context, isInside, part.kind === 'view' ? { ...part, id: array.id } : part);
}

/** An element that the user's code names. Reading it gives `undefined` past the edge, if the kernel tests for that. */
export function namedElement(context: Context, array: ArrayValue, index: Value, end: number): Place {
  const { flow, frame, boundsErrorRecord } = context;
  const site: ReadSite = { callKey: frame.key, source: frame.source, end };
  const at = index.kind === 'scalar' ? index.type.constant : undefined;
  const isInside =
    Number.isInteger(at) && Number(at) >= 0 && Number(at) < Number(lengthOf(array).type.constant);
  // The library's own functions have no subject, and stay within their arrays.
  if (isInside || frame.source.subject === undefined) return elementAt(context, array, index);
  if (!flow.edges.isChecked(site)) {
    const place = elementAt(context, array, index);
    const read = (): Value => {
      const value = place.read();
      flow.edges.noteRead(site, value);
      return value;
    };
    return { read, write: (value) => place.write(value) };
  }
  return {
    read: () => checkedRead(context, array, index),
    // As in `x[i] ??= 0`. A write past the edge is lost, and with bounds checks it is an error.
    write(value) {
      const test = boundsErrorRecord ? literal('bool', true) : hasElement(context, array, toNumeric(index));
      flow.branch(unconditional(test), () => elementAt(context, array, index).write(value));
    },
  };
}

/** Evaluates something only where `test` holds. What it gives elsewhere is of no use. */
export function onlyIf({ flow }: Context, test: Expression, lower: () => Value): Value {
  let result = nothing as Value;
  const unused = (): Value => {
    if (result.kind === 'view') return { ...result, offset: constant(0), isValid: constant(false) };
    if (result.kind !== 'scalar') return result;
    return isNumber(result.type) ? constant(0) : standInFor(result.type);
  };
  return choice(flow, unconditional(test), () => (result = lower()), unused);
}

// Arithmetic on integers, in the narrowest integer type that their ranges allow.
import { callHelper } from '../helpers/index.js';
import { sentinels } from '../helpers/numbers.js';
import { type Expression, binary, call, cast, literal, select } from '../ir/nodes.js';
import type { Interval, ValueType } from '../ir/types.js';
import { convert, heldAs, lowBitsOf, mayBeNonFinite, toFloating } from './convert.js';
import type { Flow } from './flow.js';
import {
  type IntegerType,
  int32,
  int32Type,
  integer,
  integerTypeFor,
  largestExact,
  largestLong,
  largestUint32,
  magnitudeOf,
  representationOf,
} from './types.js';
import { type Scalar, constant, scalar } from './values.js';

export const rangeOf = ({ type }: Scalar): IntegerType => type as IntegerType;

export function hullOf(...ranges: readonly Interval[]): Interval {
  return ranges.reduce((a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }));
}

export function typeCovering(...ranges: readonly Interval[]): ValueType {
  const { low, high } = hullOf(...ranges);
  return integerTypeFor(low, high);
}

const mayBeZero = ({ low, high }: IntegerType): boolean => low <= 0 && high >= 0;

/**
 * Applies an operation to integers that may be NaN or infinite: as it is where all are finite, and to
 * fractions otherwise.
 */
export function lifted(
  flow: Flow,
  operands: readonly Scalar[],
  operate: (operands: Scalar[]) => Scalar,
): Scalar {
  const held = operands.map((operand) => flow.reusable(operand));
  const asFloat = { kind: flow.hasDouble ? 'plain' : 'single', isIntegral: true } as const;
  const floating = representationOf(asFloat, flow.hasDouble);
  const finite = held.map((each) =>
    mayBeNonFinite(each)
      ? scalar({ ...rangeOf(each), mayBeNonFinite: false, constant: undefined }, each.code)
      : each,
  );
  const usual = operate(finite);
  const rare = operate(held.map((each) => scalar(asFloat, toFloating(each, floating))));
  const test = held
    .filter(mayBeNonFinite)
    .map(({ code }): Expression => callHelper('is_finite', code))
    .reduce((all, one) => binary('&&', all, one));
  const type = {
    ...usual.type,
    constant: undefined,
    ...(usual.type.kind === 'integer' && { mayBeNonFinite: true }),
  };
  return scalar(
    type,
    select(test, convert(usual, type, flow.hasDouble), convert(rare, type, flow.hasDouble)),
  );
}

function rangeOfResult(operator: string, a: IntegerType, b: IntegerType): IntegerType {
  if (operator === '*') {
    const corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
    return integer(Math.min(...corners) + 0, Math.max(...corners) + 0);
  }
  const [low, high] = operator === '+' ? [a.low + b.low, a.high + b.high] : [a.low - b.high, a.high - b.low];
  const [smaller, larger] = [magnitudeOf(a), magnitudeOf(b)].sort((x, y) => x - y) as [number, number];
  // Steps of 32 bits cannot carry a counter from 2^53, where JavaScript stops being exact, to the end of a long.
  const bound = smaller <= largestUint32 ? Math.max(largestExact, larger) : Infinity;
  return integer(Math.min(Math.max(low, -bound), bound), Math.max(Math.min(high, bound), -bound));
}

/** +, - or *. Undefined if a long might not hold the result, and a double would. */
export function ringOperation(flow: Flow, operator: string, a: Scalar, b: Scalar): Scalar | undefined {
  const range = rangeOfResult(operator, rangeOf(a), rangeOf(b));
  if (magnitudeOf(range) > largestLong) {
    if (flow.hasDouble) return undefined;
    const wrapped = binary(operator, cast('ulong', a.code), cast('ulong', b.code));
    return scalar(
      integer(Math.max(range.low, -largestLong), Math.min(range.high, largestLong)),
      cast('long', wrapped),
    );
  }
  // An index that is wide already stays so, which spares the compiler proving that it does not wrap.
  const isWide = a.code.type === 'long' || b.code.type === 'long';
  const hull = hullOf(rangeOf(a), rangeOf(b), range);
  const type = isWide ? 'long' : typeCovering(hull);
  const result = scalar(range, binary(operator, heldAs(type, a), heldAs(type, b), hull));
  const [moved, by] = operator === '+' && b.position ? [b, a] : [a, b];
  if (operator === '*' || !moved.position || typeof by.type.constant !== 'number') return result;
  const shift = moved.position.shift + (operator === '+' ? 1 : -1) * by.type.constant;
  return { ...result, position: { ...moved.position, shift } };
}

/** 1 in place of 0. That includes a NaN or an infinity that was narrowed, whose quotient is never used. */
function neverZero(divisor: Expression): Expression {
  const { op, type } = divisor;
  return op === 'literal'
    ? divisor
    : binary('|', divisor, cast(type, binary('==', divisor, literal(type, 0))));
}

/** C traps on a zero divisor, and on the one quotient that overflows. */
function division(
  flow: Flow,
  [a, b]: readonly [Scalar, Scalar],
  range: IntegerType,
  divide: (a: Expression, b: Expression, hull: Interval) => Expression,
  overZero: (a: Expression) => Expression,
): Scalar {
  const size = magnitudeOf(rangeOf(a));
  const hull = hullOf(rangeOf(a), rangeOf(b), integer(0, rangeOf(b).low < 0 ? size : 1), range);
  const type = typeCovering(hull);
  if (!mayBeZero(rangeOf(b))) return scalar(range, divide(heldAs(type, a), heldAs(type, b), hull));
  const [top, bottom] = [flow.reusable(a).code, flow.reusable(b).code];
  const isZero = binary('==', bottom, literal(bottom.type, 0));
  // Vector code works out both sides of a choice, so the divisor itself must be harmless.
  const usual = flow.saveCode(divide(cast(type, top), neverZero(cast(type, bottom)), hull));
  const code = select(isZero, overZero(cast('long', top)), cast('long', usual));
  return scalar({ ...range, mayBeNonFinite: true }, code);
}

export function remainder(flow: Flow, a: Scalar, b: Scalar): Scalar {
  if (b.type.constant === 0) return constant(NaN);
  const { low, high } = rangeOf(a);
  const most = Math.max(0, magnitudeOf(rangeOf(b)) - 1);
  const range = integer(Math.max(Math.min(low, 0), -most) + 0, Math.min(Math.max(high, 0), most));
  return division(
    flow,
    [a, b],
    range,
    (top, bottom, hull) => binary('%', top, bottom, hull),
    () => literal('long', sentinels.nan),
  );
}

export type Rounding = 'floor' | 'ceil' | 'trunc';

/** C's quotient goes towards zero. This one goes up, or else down. */
function quotientAwayFromZero(
  flow: Flow,
  x: Expression,
  y: Expression,
  hull: Interval,
  goesUp: boolean,
): Expression {
  const { type } = x;
  const places = y.op === 'literal' ? Math.log2(Number(y.value)) : NaN;
  if (!goesUp && Number.isInteger(places) && 2 ** places === Number((y as { value: unknown }).value))
    return binary('>>', x, literal('int', places));
  const [top, bottom, zero] = [
    flow.saveCode(x),
    flow.saveCode(neverZero(flow.saveCode(y))),
    literal(type, 0),
  ];
  const quotient = flow.saveCode(binary('/', top, bottom, hull), 'quotient');
  const isInexact = binary('!=', binary('*', quotient, bottom, hull), top, hull);
  const isOnThatSide = binary(
    goesUp ? '==' : '!=',
    binary('<', top, zero, hull),
    binary('<', bottom, zero, hull),
  );
  return binary(goesUp ? '+' : '-', quotient, cast(type, binary('&&', isInexact, isOnThatSide)));
}

function roundedQuotient(flow: Flow, a: Scalar, b: Scalar, rounding: Rounding): Scalar {
  const [top, bottom] = [rangeOf(a), rangeOf(b)];
  const overZero = (code: Expression): Expression => callHelper('over_zero', code);
  if (b.type.constant === 0) return scalar(integer(0, 0, true), overZero(cast('long', a.code)));
  const isPositive = top.low >= 0 && bottom.low >= 0;
  const most = Math.ceil(magnitudeOf(top) / Math.max(1, bottom.low, -bottom.high));
  const isTruncation = rounding === 'trunc' || (rounding === 'floor' && isPositive);
  const divide = (x: Expression, y: Expression, hull: Interval): Expression =>
    isTruncation ? binary('/', x, y, hull) : quotientAwayFromZero(flow, x, y, hull, rounding === 'ceil');
  return division(flow, [a, b], integer(isPositive ? 0 : -most, most), divide, overZero);
}

/** `Math.floor`, `ceil` or `trunc` of a quotient of integers, by integer division. */
export function roundExactly(flow: Flow, operands: readonly [Scalar, Scalar], rounding: Rounding): Scalar {
  if (!operands.some(mayBeNonFinite)) return roundedQuotient(flow, ...operands, rounding);
  return lifted(flow, operands, (each) => {
    const [a, b] = each as [Scalar, Scalar];
    if (a.type.kind === 'integer') return roundedQuotient(flow, a, b, rounding);
    return scalar(a.type, call(a.code.type, rounding, binary('/', a.code, b.code)));
  });
}

/** JavaScript's `value | 0`. */
export function toInt32(flow: Flow, given: Scalar): Scalar {
  const value = given.quotient ? roundExactly(flow, given.quotient, 'trunc') : given;
  const { type } = value;
  if (typeof type.constant === 'number') return constant(type.constant | 0);
  const fits = type.kind === 'integer' && type.low >= int32.low && type.high <= int32.high;
  if (fits && !type.mayBeNonFinite) return { ...value, code: heldAs('int', value) };
  return scalar(
    fits ? integer(Math.min(0, type.low), Math.max(0, type.high)) : int32Type,
    cast('int', lowBitsOf(value)),
  );
}

function rangeOfBits(operator: string, a: IntegerType, b: IntegerType): IntegerType {
  const positives = [a, b].filter(({ low }) => low >= 0).map(({ high }) => high);
  if (operator === '&') return positives.length > 0 ? integer(0, Math.min(...positives)) : int32Type;
  return positives.length === 2 ? integer(0, 2 ** (32 - Math.clz32(Math.max(...positives))) - 1) : int32Type;
}

function shift(operator: string, a: Scalar, b: Scalar): Scalar {
  const { low, high } = rangeOf(a);
  const count = typeof b.type.constant === 'number' ? constant(b.type.constant & 31) : b;
  const isMasked = rangeOf(count).low >= 0 && rangeOf(count).high <= 31;
  const [least, most] = isMasked ? [rangeOf(count).low, rangeOf(count).high] : [0, 31];
  // OpenCL C takes the count modulo 32 too, but not every compiler remembers.
  const by = isMasked ? count.code : binary('&', count.code, literal('int', 31));
  if (operator === '>>') {
    return scalar(
      integer(Math.min(low >> least, low >> most), Math.max(high >> least, high >> most)),
      binary('>>', a.code, by),
    );
  }
  const bits = cast('uint', a.code);
  const code = most === 0 ? bits : binary(operator.slice(0, 2), bits, by);
  if (operator === '>>>') return scalar(integer(0, (low >= 0 ? high : largestUint32) >>> least), code);
  const keepsBits = low >= 0 && high * 2 ** most <= int32.high;
  return scalar(keepsBits ? integer(low * 2 ** least, high * 2 ** most) : int32Type, cast('int', code));
}

export function bitOperation(flow: Flow, operator: string, left: Scalar, right: Scalar): Scalar {
  const [a, b] = [toInt32(flow, left), toInt32(flow, right)];
  if (!'&|^'.includes(operator)) return shift(operator, a, b);
  if (operator !== '&' && b.type.constant === 0) return a;
  return scalar(rangeOfBits(operator, rangeOf(a), rangeOf(b)), binary(operator, a.code, b.code));
}

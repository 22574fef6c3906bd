// Comparisons, and what their outcome tells of the operands.
import { type Expression, binary, cast, literal, select } from '../ir/nodes.js';
import { isOversized, isUnsigned } from './bigints.js';
import { heldAs, mayBeNonFinite, scalarOf, toFloating, toNumeric } from './convert.js';
import type { Flow } from './flow.js';
import { hullOf, lifted, rangeOf, typeCovering } from './integer-arithmetic.js';
import {
  type IntegerType,
  type ScalarType,
  booleanType,
  integer,
  largestExact,
  magnitudeOf,
} from './types.js';
import { type Scalar, type Value, constant, scalar } from './values.js';

type Known = number | bigint;

/** In C's spelling. */
const comparisons: Record<string, { test(a: Known, b: Known): boolean; opposite: string; mirror: string }> = {
  '<': { test: (a, b) => a < b, opposite: '>=', mirror: '>' },
  '<=': { test: (a, b) => a <= b, opposite: '>', mirror: '>=' },
  '>': { test: (a, b) => a > b, opposite: '<=', mirror: '<' },
  '>=': { test: (a, b) => a >= b, opposite: '<', mirror: '<=' },
  '==': { test: (a, b) => a >= b && a <= b, opposite: '!=', mirror: '==' },
  '!=': { test: (a, b) => !(a >= b && a <= b), opposite: '==', mirror: '!=' },
};

const comparisonFor = (operator: string): (typeof comparisons)[string] =>
  comparisons[operator.slice(0, 2)] as (typeof comparisons)[string];

export const isComparison = (operator: string): boolean => /^([<>]=?|[=!]==?)$/.test(operator);

export function typeofOf({ kind }: ScalarType): string {
  return kind === 'boolean' || kind === 'bigint' ? kind : 'number';
}

/** Whether a float holds every value that it may have. */
function fitsFloat({ type, code }: Scalar): boolean {
  if (typeof type.constant === 'number') return Object.is(Math.fround(type.constant), type.constant);
  return code.type === 'float' || (type.kind === 'integer' && magnitudeOf(type) <= 2 ** 24);
}

function compareIntegers(flow: Flow, operator: string, a: Scalar, b: Scalar): Expression {
  if (a.type.kind === 'integer' && b.type.kind === 'integer') {
    const type = a.code.type === 'long' || b.code.type === 'long' ? 'long' : typeCovering(a.type, b.type);
    return binary(operator, heldAs(type, a), heldAs(type, b), hullOf(a.type, b.type));
  }
  if (isUnsigned(a) === isUnsigned(b)) {
    const type = isUnsigned(a) ? 'ulong' : 'long';
    return binary(operator, cast(type, a.code), cast(type, b.code));
  }
  if (isUnsigned(a)) return compareIntegers(flow, comparisonFor(operator).mirror, b, a);
  // A negative number is below every unsigned one.
  const signed = cast('long', flow.reusable(a).code);
  const isNegative = binary('<', signed, literal('long', 0));
  return select(
    isNegative,
    literal('bool', comparisonFor(operator).test(-1, 0)),
    binary(operator, cast('ulong', signed), b.code),
  );
}

/** Undefined unless all values in the ranges of two integers compare alike. */
function outcomeByRanges(operator: string, a: ScalarType, b: ScalarType): boolean | undefined {
  if (a.kind !== 'integer' || b.kind !== 'integer' || a.mayBeNonFinite || b.mayBeNonFinite) return undefined;
  if (Math.max(magnitudeOf(a), magnitudeOf(b)) >= largestExact) return undefined;
  const comparison = comparisonFor(operator);
  const [one, other] = [comparison.test(a.low, b.high), comparison.test(a.high, b.low)];
  const arePoints = a.low === a.high && b.low === b.high;
  const mayBeEqual = /^[=!]/.test(operator) && !arePoints && a.low <= b.high && b.low <= a.high;
  return one === other && !mayBeEqual ? one : undefined;
}

/** For numbers, bigints and booleans. */
export function compare(flow: Flow, given: string, left: Value, right: Value): Scalar {
  const operator = given.slice(0, 2);
  const [a, b] = [toNumeric(left), toNumeric(right)];
  if (given.length === 3 && typeofOf(scalarOf(left).type) !== typeofOf(scalarOf(right).type))
    return constant(operator === '!=');
  if (a.type.constant !== undefined && b.type.constant !== undefined) {
    return constant(comparisonFor(operator).test(a.type.constant as Known, b.type.constant as Known));
  }
  const outcome = outcomeByRanges(operator, a.type, b.type);
  if (outcome !== undefined) return constant(outcome);
  if ([a, b].every(({ type }) => type.kind === 'integer' || type.kind === 'bigint')) {
    // Beside a constant that is beyond 64 bits, all other integers are alike.
    if ((isOversized(a) || isOversized(b)) && !mayBeNonFinite(a) && !mayBeNonFinite(b))
      return constant(
        comparisonFor(operator).test((a.type.constant ?? 0) as Known, (b.type.constant ?? 0) as Known),
      );
    if (!mayBeNonFinite(a) && !mayBeNonFinite(b))
      return scalar(booleanType, compareIntegers(flow, operator, a, b));
    return lifted(flow, [a, b], ([x, y]) => compare(flow, operator, x as Scalar, y as Scalar));
  }
  // A comparison rounds nothing, so a plain number does not adapt to a single here.
  const type = flow.hasDouble && !(fitsFloat(a) && fitsFloat(b)) ? 'double' : 'float';
  return scalar(booleanType, binary(operator, toFloating(a, type), toFloating(b, type)));
}

function rangeWhere(operator: string, { low, high }: IntegerType, other: IntegerType): IntegerType {
  const isPoint = other.low === other.high;
  const bounds: Record<string, [number, number]> = {
    '<': [low, other.high - 1],
    '<=': [low, other.high],
    '>': [other.low + 1, high],
    '>=': [other.low, high],
    '==': [other.low, other.high],
    '!=': [low + Number(isPoint && other.low === low), high - Number(isPoint && other.low === high)],
  };
  const [from, to] = bounds[operator] as [number, number];
  const [least, most] = [Math.max(low, from), Math.min(high, to)];
  return least <= most ? integer(least, most) : integer(low, high);
}

/** The type of one operand where a comparison has an outcome; undefined if that tells nothing. */
export function typeWhere(
  operator: string,
  outcome: boolean,
  operand: Value,
  other: Value,
  isLeft: boolean,
): ScalarType | undefined {
  const isFiniteInteger = (value: Value): value is Scalar =>
    value.kind === 'scalar' && value.type.kind === 'integer' && !value.type.mayBeNonFinite;
  if (!isFiniteInteger(operand) || !isFiniteInteger(other) || operand.type.constant !== undefined)
    return undefined;
  const holding = outcome ? operator.slice(0, 2) : comparisonFor(operator).opposite;
  const range = rangeWhere(
    isLeft ? holding : comparisonFor(holding).mirror,
    rangeOf(operand),
    rangeOf(other),
  );
  return { ...range, isLarge: operand.type.isLarge };
}

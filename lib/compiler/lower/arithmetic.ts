// JavaScript's arithmetic operators, on any kind of number.
import { callHelper } from '../helpers/index.js';
import { type Expression, binary, call, cast, unary } from '../ir/nodes.js';
import { bigintOperation } from './bigints.js';
import { mayBeNonFinite, toFloating, toNumeric } from './convert.js';
import type { Flow } from './flow.js';
import { bitOperation, lifted, rangeOf, remainder, ringOperation } from './integer-arithmetic.js';
import {
  floatKindOf,
  integer,
  isIntegralType,
  largestExact,
  largestLong,
  magnitudeOf,
  representationOf,
} from './types.js';
import { type Scalar, type Value, constant, scalar } from './values.js';
import { areWholeFloats, onWholeFloats } from './whole-floats.js';

/** The engine itself works out constants. The casts only quiet the types: bigints take the same operators. */
const evaluators: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

export const isArithmetic = (operator: string): boolean => Object.hasOwn(evaluators, operator);

/** The operands' values, if all are constants that no array's precision has touched. */
export function plainConstants(operands: readonly Scalar[]): number[] | undefined {
  const areKnown = operands.every(
    ({ type }) => typeof type.constant === 'number' && (type.kind === 'integer' || type.kind === 'plain'),
  );
  return areKnown ? operands.map(({ type }) => type.constant as number) : undefined;
}

/** An operation in the precision that its operands call for. */
export function onFloats(
  flow: Flow,
  operands: readonly Scalar[],
  isIntegral: boolean,
  operate: (codes: [Expression, Expression, ...Expression[]], type: 'float' | 'double') => Expression,
): Scalar {
  const type = { kind: floatKindOf(...operands.map((operand) => operand.type)), isIntegral };
  const floating = representationOf(type, flow.hasDouble) as 'float' | 'double';
  const codes = operands.map((operand) => toFloating(operand, floating));
  return scalar(type, operate(codes as [Expression, Expression], floating));
}

/** A double product must be rounded before it is added, as JavaScript's is. */
function unfused(code: Expression): Expression {
  const isProduct = (node: Expression | undefined): boolean =>
    (node?.op === 'binary' && node.operator === '*') || (node?.op === 'unary' && isProduct(node.args[0]));
  return code.type === 'double' && isProduct(code) ? callHelper('unfused', code) : code;
}

const longestProduct = 4;

function power(flow: Flow, base: Scalar, exponent: Scalar): Scalar {
  const known = exponent.type.constant;
  const areIntegers = base.type.kind === 'integer' && exponent.type.kind === 'integer';
  if (
    exponent.type.kind === 'integer' &&
    typeof known === 'number' &&
    known >= 1 &&
    known <= longestProduct
  ) {
    const factor = flow.reusable(base);
    return Array.from({ length: known }, () => factor).reduce((product) =>
      arithmetic(flow, '*', product, factor),
    );
  }
  if (!areIntegers || mayBeNonFinite(base) || mayBeNonFinite(exponent)) {
    return onFloats(flow, [base, exponent], false, (codes) => callHelper('raise', ...codes));
  }
  const count = cast('long', exponent.code);
  const isIntegral = rangeOf(exponent).low >= 0;
  const most = Math.max(1, magnitudeOf(rangeOf(base)) ** rangeOf(exponent).high || 1);
  if (isIntegral && (most <= (flow.isExact ? largestExact : largestLong) || !flow.hasDouble)) {
    const high = Math.min(most, largestLong);
    const code = cast('long', callHelper('power', cast('ulong', base.code), count));
    return scalar(integer(rangeOf(base).low < 0 ? -high : 0, high), code);
  }
  return onFloats(flow, [base], isIntegral, ([code]) => callHelper('power', code, count));
}

/** In bits. A longer constant wraps, as all other bigints do. */
const longestBigint = 4096;

function foldBigints(operator: string, a: Scalar, b: Scalar): Scalar | undefined {
  const [x, y] = [a.type.constant, b.type.constant];
  if (typeof x !== 'bigint' || typeof y !== 'bigint' || operator === '>>>') return undefined;
  const [bits, count] = [x.toString(2).length, Number(y)];
  if ('/%'.includes(operator) && y === 0n) return undefined;
  if (operator === '**' && (count < 0 || bits * count > 2 * longestBigint)) return undefined;
  if (/^(<<|>>)$/.test(operator) && Math.abs(count) > longestBigint) return undefined;
  const exact = (evaluators[operator] as unknown as (a: bigint, b: bigint) => bigint)(x, y);
  return BigInt.asIntN(longestBigint, exact) === exact ? constant(exact) : undefined;
}

/** Whether integer arithmetic would differ from a double's, by the sign of a zero or by not rounding. */
function differsFromDoubles(operator: string, a: Scalar, b: Scalar): boolean {
  const [x, y] = [rangeOf(a), rangeOf(b)];
  if (operator === '%') return x.low < 0;
  if (operator !== '*') return magnitudeOf(x) + magnitudeOf(y) > largestExact;
  return x.low < 0 || y.low < 0 || x.high * y.high > largestExact;
}

function onNumbers(flow: Flow, operator: string, a: Scalar, b: Scalar): Scalar {
  const areIntegers = a.type.kind === 'integer' && b.type.kind === 'integer';
  if (operator === '/') {
    const result = onFloats(flow, [a, b], false, (codes) => binary('/', codes[0], codes[1]));
    return areIntegers ? { ...result, quotient: [a, b] } : result;
  }
  if (areIntegers && !(flow.isExact && differsFromDoubles(operator, a, b))) {
    if (mayBeNonFinite(a) || mayBeNonFinite(b))
      return lifted(flow, [a, b], ([x, y]) => onNumbers(flow, operator, x as Scalar, y as Scalar));
    const exact = operator === '%' ? remainder(flow, a, b) : ringOperation(flow, operator, a, b);
    if (exact) return exact;
  }
  return onFloats(flow, [a, b], isIntegralType(a.type) && isIntegralType(b.type), ([x, y], type) => {
    if (operator === '%') return call(type, 'fmod', x, y);
    return operator === '*' ? binary('*', x, y) : binary(operator, unfused(x), unfused(y));
  });
}

/** The result, marked as large if one of the operands is. */
export function asLargeAs(operands: readonly Scalar[], result: Scalar): Scalar {
  const { type } = result;
  if (type.constant !== undefined || !operands.some((each) => each.type.isLarge)) return result;
  return { ...result, type: { ...type, isLarge: true } };
}

export function arithmetic(flow: Flow, operator: string, left: Value, right: Value): Scalar {
  const [a, b] = [toNumeric(left), toNumeric(right)];
  if (a.type.kind === 'bigint' || b.type.kind === 'bigint')
    return foldBigints(operator, a, b) ?? bigintOperation(operator, a, b);
  const known = plainConstants([a, b]);
  if (known) return constant((evaluators[operator] as (...operands: number[]) => number)(...known));
  if (operator === '**') return power(flow, a, b);
  if (!'+-*/%'.includes(operator)) return bitOperation(flow, operator, a, b);
  if (!flow.hasDouble && operator !== '/' && areWholeFloats(a, b))
    return onWholeFloats(flow, [a, b], (x, y) => onNumbers(flow, operator, x, y));
  // A large divisor makes nothing large.
  return asLargeAs(operator === '/' || operator === '%' ? [a] : [a, b], onNumbers(flow, operator, a, b));
}

export function negate(flow: Flow, operand: Value): Scalar {
  const value = toNumeric(operand);
  const [known] = plainConstants([value]) ?? [];
  if (known !== undefined) return constant(-known);
  if (value.type.kind === 'bigint') return arithmetic(flow, '-', constant(0n), value);
  if (value.type.kind === 'integer' && !flow.isExact) return arithmetic(flow, '-', constant(0), value);
  const result = asLargeAs(
    [value],
    onFloats(flow, [value], isIntegralType(value.type), ([code]) => unary('-', code)),
  );
  return value.quotient
    ? { ...result, quotient: [negate(flow, value.quotient[0]), value.quotient[1]] }
    : result;
}

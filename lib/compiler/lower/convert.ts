// JavaScript's conversions between kinds of value. Each uses its operand's code once.
import { callHelper, fromSentinels } from '../helpers/index.js';
import { type Expression, binary, call, cast, literal, select } from '../ir/nodes.js';
import { type ValueType, isFloating } from '../ir/types.js';
import { refuse } from '../source.js';
import { type ScalarType, hugeWhole, integer, integerTypeFor, representationOf } from './types.js';
import { type Scalar, type Value, constant, expected, scalar, scalarOf, sentinelFor } from './values.js';

export const mayBeNonFinite = ({ type }: Scalar): boolean => type.kind === 'integer' && type.mayBeNonFinite;

/** C's conversion, which tells the IR an integer's range. */
export function heldAs(to: ValueType, { type, code }: Scalar): Expression {
  return cast(to, code, type.kind === 'integer' && !type.mayBeNonFinite ? type : undefined);
}

/** A boolean counts as 0 or 1. */
export function toNumeric(value: Value | undefined): Scalar {
  const { type, code, optional } = scalarOf(value);
  if (type.kind !== 'boolean') return optional ? scalar(type, code) : (value as Scalar);
  return type.constant === undefined
    ? scalar(integer(0, 1), cast('int', code))
    : constant(Number(type.constant));
}

export function toNumber(value: Value | undefined): Scalar {
  const numeric = toNumeric(value);
  if (numeric.type.kind === 'bigint')
    refuse('This needs a number, but gets a bigint', 'Convert it with Number()');
  return numeric;
}

export const isHuge = (code: Expression): Expression =>
  binary('>=', call(code.type, 'fabs', code), literal(code.type, hugeWhole));

export function toFloating(value: Scalar, to: ValueType): Expression {
  const { type, code, asFloat } = value;
  if (asFloat) return select(isHuge(asFloat), cast(to, asFloat), toFloating(scalar(type, code), to));
  if (type.constant !== undefined) return literal(to, Number(type.constant));
  if (mayBeNonFinite(value)) return fromSentinels(to, code);
  // Vector units convert 32-bit integers sooner than 64-bit ones.
  return cast(to, type.kind === 'integer' ? heldAs(integerTypeFor(type.low, type.high), value) : code);
}

/** The value as `type` is held. It must be within that type, or else be known to be whole. */
export function convert(
  value: Scalar,
  type: ScalarType,
  hasDouble: boolean,
  to = representationOf(type, hasDouble),
): Expression {
  if (isFloating(to)) return toFloating(value, to);
  const known = value.type.constant;
  if (typeof known === 'number') return literal(to, Number.isFinite(known) ? known : sentinelFor(known));
  const needsSentinels = type.kind === 'integer' && type.mayBeNonFinite && isFloating(value.code.type);
  return needsSentinels ? callHelper('to_sentinels', value.code) : heldAs(to, value);
}

/** An integer whose low 32 bits are those of JavaScript's `value | 0`. */
export function lowBitsOf({ type, code }: Scalar): Expression {
  if (typeof type.constant === 'number') return literal('int', type.constant | 0);
  return isFloating(code.type) ? callHelper('to_int32', code) : code;
}

export function truthOf(value: Value): Expression {
  if (value.kind === 'nothing' && value.conflict) expected('a condition', value);
  if (value.kind !== 'scalar') return literal('bool', value.kind !== 'nothing');
  const { type, code } = value;
  if (type.constant !== undefined) return literal('bool', Boolean(type.constant));
  if (type.kind === 'boolean') return code;
  if (isFloating(code.type)) return binary('>', call(code.type, 'fabs', code), literal(code.type, 0));
  return mayBeNonFinite(value) ? callHelper('is_truthy', code) : binary('!=', code, literal(code.type, 0));
}

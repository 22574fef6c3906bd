// JavaScript's conversions between kinds of value. Each uses its operand's code once.
import { type Expression, type ValueType, binary, call, cast, isFloating, literal } from '../ir/nodes.js';
import { refuse } from '../source.js';
import { type ScalarType, integerTypeFor, representationOf, whole } from './types.js';
import { type Scalar, type Value, constant, expected, scalar, scalarOf, sentinelFor } from './values.js';

export const isExtended = ({ type }: Scalar): boolean => type.kind === 'whole' && type.isExtended;

/** A boolean counts as 0 or 1. */
export function toNumeric(value: Value | undefined): Scalar {
  const { type, code } = scalarOf(value);
  if (type.kind !== 'boolean') return value as Scalar;
  return type.constant === undefined
    ? scalar(whole(0, 1), cast('int', code))
    : constant(Number(type.constant));
}

export function toNumber(value: Value | undefined): Scalar {
  const numeric = toNumeric(value);
  if (numeric.type.kind === 'bigint')
    refuse('This needs a number, but gets a bigint', 'Convert it with Number()');
  return numeric;
}

export function toFloating(value: Scalar, to: ValueType): Expression {
  const { type, code } = value;
  if (typeof type.constant === 'number') return literal(to, type.constant);
  if (isExtended(value)) return call(to, `js_extended_to_${to}`, code);
  // Vector units convert 32-bit integers sooner than 64-bit ones.
  return cast(to, type.kind === 'whole' ? cast(integerTypeFor(type.low, type.high), code) : code);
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
  const needsSentinels = type.kind === 'whole' && type.isExtended && isFloating(value.code.type);
  return needsSentinels
    ? call('long', `js_extended_from_${value.code.type}`, value.code)
    : cast(to, value.code);
}

/** An integer whose low 32 bits are those of JavaScript's `value | 0`. */
export function lowBitsOf({ type, code }: Scalar): Expression {
  if (typeof type.constant === 'number') return literal('int', type.constant | 0);
  return isFloating(code.type) ? call('int', `js_to_int32_${code.type}`, code) : code;
}

export function truthOf(value: Value): Expression {
  if (value.kind === 'nothing' && value.doubt) expected('a condition', value);
  if (value.kind !== 'scalar') return literal('bool', value.kind !== 'nothing');
  const { type, code } = value;
  if (type.constant !== undefined) return literal('bool', Boolean(type.constant));
  if (type.kind === 'boolean') return code;
  if (isFloating(code.type)) return binary('>', call(code.type, 'fabs', code), literal(code.type, 0));
  return isExtended(value) ? call('bool', 'js_is_truthy', code) : binary('!=', code, literal(code.type, 0));
}

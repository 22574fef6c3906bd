// JavaScript's conversions between kinds of value. Each uses its operand's code once.
import { callHelper, fromSentinels } from '../helpers/index.js';
import { type Expression, binary, call, cast, literal, select } from '../ir/nodes.js';
import { type ValueType, isFloating } from '../ir/types.js';
import { dynamicKinds } from '../signature.js';
import { refuse } from '../source.js';
import { expected } from './descriptions.js';
import { type ScalarType, hugeWhole, integer, integerTypeFor, join, representationOf } from './types.js';
import {
  type Scalar,
  type Union,
  type Value,
  constant,
  isNullish,
  optionsOf,
  scalar,
  sentinelFor,
  withinEdges,
} from './values.js';

export const mayBeNonFinite = ({ type }: Scalar): boolean => type.kind === 'integer' && type.mayBeNonFinite;

/** C's conversion, which tells the IR an integer's range. */
export function heldAs(to: ValueType, { type, code }: Scalar): Expression {
  return cast(to, code, type.kind === 'integer' && !type.mayBeNonFinite ? type : undefined);
}

/** Whether a union is one of some options. */
export function tagIsIn({ tag, possible }: Union, wanted: readonly number[]): Expression {
  const others = possible.filter((index) => !wanted.includes(index));
  if (others.length === 0 || wanted.length === 0) return literal('bool', others.length === 0);
  const [operator, joint, indices] =
    wanted.length <= others.length ? ['==', '||', wanted] : ['!=', '&&', others];
  return indices
    .map((index) => binary(operator, tag.code, literal(tag.code.type, index)))
    .reduce((a, b) => binary(joint, a, b));
}

/** What arithmetic makes of a value that may be a boolean, `null` or `undefined`. */
function numberOfUnion(union: Union): Scalar {
  const options = optionsOf(union);
  const scalars = options.filter((each) => each.kind === 'scalar');
  const isBig = scalars.some(({ type }) => type.kind === 'bigint');
  if (scalars.length === 0 || options.some((each) => each.kind !== 'scalar' && !isNullish(each)))
    expected('a number', union);
  const numbers = options.map((each) =>
    each.kind === 'nothing' ? constant(isBig ? 0n : each.isNull ? 0 : NaN) : toNumeric(each),
  );
  let joined: ScalarType | undefined = numbers[0]?.type;
  for (const { type } of numbers) joined &&= join(joined, type);
  const type = joined ? { ...joined, constant: undefined } : expected('a number', union);
  const code = numbers
    .map((each) => convert(each, type, union.hasDouble))
    .reduceRight((rest, each, i) => select(tagIsIn(union, [union.possible[i] as number]), each, rest));
  return scalar(type, code);
}

export function scalarOf(value: Value | undefined): Scalar {
  if (value?.kind === 'scalar') return value;
  if (value?.kind === 'union') {
    const inside = withinEdges(value);
    return inside.kind === 'union' ? numberOfUnion(inside) : scalarOf(inside);
  }
  return value?.kind === 'nothing' && value.isNull ? constant(0) : expected('a number', value);
}

/** A boolean counts as 0 or 1. */
export function toNumeric(given: Value | undefined): Scalar {
  const value = scalarOf(given);
  const { type, code } = value;
  if (type.kind !== 'boolean') return value;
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

/** A test of whichever option a union is. */
export function holdsFor(union: Union, test: (option: Value) => Expression): Expression {
  const certain: number[] = [];
  const uncertain: Expression[] = [];
  for (const index of union.possible) {
    const outcome = test(union.options[index] as Value);
    if (outcome.op !== 'literal')
      uncertain.push(union.possible.length === 1 ? outcome : binary('&&', tagIsIn(union, [index]), outcome));
    else if (outcome.value) certain.push(index);
  }
  const parts =
    certain.length > 0 || uncertain.length === 0 ? [tagIsIn(union, certain), ...uncertain] : uncertain;
  return parts.reduce((a, b) => binary('||', a, b));
}

export function truthOf(given: Value): Expression {
  const value = withinEdges(given);
  if (value.kind === 'nothing' && value.conflict) expected('a condition', value);
  // As an object it would be true, whatever its value.
  if (value.kind === 'outside' && value.dynamicKind === dynamicKinds.boolean) expected('a condition', value);
  if (value.kind === 'union') return holdsFor(value, truthOf);
  if (value.kind === 'text' && !value.isSymbol)
    return literal(
      'bool',
      value.parts.some((part) => part !== ''),
    );
  if (value.kind !== 'scalar') return literal('bool', value.kind !== 'nothing');
  const { type, code } = value;
  if (type.constant !== undefined) return literal('bool', Boolean(type.constant));
  if (type.kind === 'boolean') return code;
  if (isFloating(code.type)) return binary('>', call(code.type, 'fabs', code), literal(code.type, 0));
  return mayBeNonFinite(value) ? callHelper('is_truthy', code) : binary('!=', code, literal(code.type, 0));
}

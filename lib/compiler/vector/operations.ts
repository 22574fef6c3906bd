// Operations on vectors for which the scalar form's own spelling is wrong or slow.
import type { IntrinsicName } from '../ir/intrinsics.js';
import {
  type Expression,
  type Helper,
  binary,
  call,
  cast,
  literal,
  reinterpret,
  select,
  vector,
} from '../ir/nodes.js';
import {
  type Interval,
  type ValueType,
  type VectorType,
  bitsTypeOf,
  covers,
  elementOf,
  lanesOf,
  vectorOf,
} from '../ir/types.js';

/** A constant in every lane of a vector that is as long as `like`. */
export function splat(like: Expression, value: number | boolean, element = elementOf(like.type)): Expression {
  return cast(vectorOf(element, lanesOf(like.type)), literal(element, value));
}

export const convert = (element: ValueType, operand: Expression): Expression =>
  element === 'bool' && elementOf(operand.type) !== 'bool'
    ? binary('!=', operand, splat(operand, 0))
    : cast(vectorOf(element, lanesOf(operand.type)), operand);

/** 0, `stride`, twice that, and so on. */
export function ramp(element: ValueType, lanes: number, stride: number): Expression {
  const values = Array.from({ length: lanes }, (_, lane) => cast(element, literal('long', lane * stride)));
  return vector(vectorOf(element, lanes) as VectorType, values);
}

export const maskBits = (mask: Expression): Expression => call('uint', 'mask_bits', mask);
export const anyLane = (mask: Expression): Expression => binary('!=', maskBits(mask), literal('uint', 0));
export const noLane = (mask: Expression): Expression => binary('==', maskBits(mask), literal('uint', 0));

const magnitude = (x: Expression): Expression => call(x.type, 'fabs', x);

/** OpenCL C's own give a mask as wide as their operand. */
export const predicates: Partial<Record<IntrinsicName, (x: Expression) => Expression>> = {
  isnan: (x) => binary('!=', x, x),
  isinf: (x) => binary('==', magnitude(x), splat(x, Infinity)),
  isfinite: (x) => binary('<', magnitude(x), splat(x, Infinity)),
  signbit(x) {
    const bits = reinterpret(vectorOf(bitsTypeOf(elementOf(x.type)), lanesOf(x.type)), x);
    return binary('<', bits, splat(bits, 0));
  },
};

const within = (bits: number): Interval => ({ low: -(2 ** bits), high: 2 ** bits });

interface DivisionFacts {
  /** Of the dividend, and of the divisor unless both are known not to be negative. */
  readonly bounds: Interval;
  readonly mask: Expression;
  readonly hasDouble: boolean;
  /** The divisor, if all lanes have the same. */
  readonly shared: Expression | undefined;
  /** The helper for longs of unknown size. */
  readonly longQuotient: (() => Helper) | undefined;
}

/**
 * An integer division or remainder. Vector units have none, but the quotient of two doubles is never rounded up to the
 * next integer. The reciprocal of a shared divisor serves too: half a unit more in
 * the dividend keeps the product clear of every integer.
 */
export function divide(
  operator: string,
  top: Expression,
  bottom: Expression,
  facts: DivisionFacts,
): Expression {
  const { bounds, mask, hasDouble, shared } = facts;
  const element = elementOf(top.type);
  const fromQuotient = (quotient: Expression): Expression =>
    operator === '/' ? quotient : binary('-', top, binary('*', quotient, convert(element, bottom)));
  if (!hasDouble || !covers(within(53), bounds)) {
    const [wide, harmless] = [convert(elementOf(bottom.type), top), select(mask, bottom, splat(bottom, 1))];
    if (!hasDouble || element !== 'long' || !facts.longQuotient) return binary(operator, wide, harmless);
    return fromQuotient(call(top.type, facts.longQuotient(), top, harmless));
  }
  const dividend = convert('double', top);
  let exact = binary('/', dividend, convert('double', bottom));
  if (shared && covers(within(49), bounds)) {
    const half =
      bounds.low < 0 ? call(dividend.type, 'copysign', splat(dividend, 0.5), dividend) : splat(dividend, 0.5);
    const reciprocal = binary('/', literal('double', 1), cast('double', shared));
    exact = binary('*', binary('+', dividend, half), cast(dividend.type, reciprocal));
  }
  return fromQuotient(convert(element, exact));
}

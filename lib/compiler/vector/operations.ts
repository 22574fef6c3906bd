// Operations on vectors for which the scalar form's own spelling is wrong or slow.
import type { IntrinsicName } from '../ir/intrinsics.js';
import { type Expression, binary, call, cast, literal, reinterpret, select, vector } from '../ir/nodes.js';
import {
  type ValueType,
  type VectorType,
  bitsTypeOf,
  byteSizes,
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

const exactInDouble = { low: -(2 ** 53), high: 2 ** 53 };

/**
 * An integer division or remainder by a divisor that is not known to be harmless. Vector units have none, but the
 * quotient of two doubles is never rounded up to the next whole number.
 */
export function divide(
  { operator, range }: Expression & { operator: string },
  [top, bottom]: readonly [Expression, Expression],
  mask: Expression,
  hasDouble: boolean,
): Expression {
  const element = elementOf(top.type);
  const fitsDouble = byteSizes[element] === 4 || (range !== undefined && covers(exactInDouble, range));
  if (!hasDouble || !fitsDouble) return binary(operator, top, select(mask, bottom, splat(bottom, 1)));
  const quotient = convert(element, binary('/', convert('double', top), convert('double', bottom)));
  return operator === '/' ? quotient : binary('-', top, binary('*', quotient, bottom));
}

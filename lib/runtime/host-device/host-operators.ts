// SYCL's operators, and the user's own, on the host device.
import { isObject } from '../../support/checks.js';
import type { OperatorName } from '../../support/device-names.js';

export type Combine = (a: unknown, b: unknown) => unknown;

export const isGenerator = (value: unknown): value is Generator<never, unknown, unknown> =>
  isObject(value) && Object.prototype.toString.call(value) === '[object Generator]';

/** The result of a call that has no group function in it. */
export function finished(result: unknown): unknown {
  return isGenerator(result) ? result.next().value : result;
}

/** Of the first operand's kind. */
function truthLike(a: unknown, truth: unknown): unknown {
  return typeof a === 'boolean'
    ? Boolean(truth)
    : typeof a === 'bigint'
      ? BigInt(Boolean(truth))
      : Number(Boolean(truth));
}

/** Bigints take the same operators as numbers. */
const operators: Record<OperatorName, (a: number, b: number) => unknown> = {
  plus: (a, b) => a + b,
  multiplies: (a, b) => a * b,
  minimum: (a, b) => (typeof a === 'bigint' ? (b < a ? b : a) : Math.min(a, b)),
  maximum: (a, b) => (typeof a === 'bigint' ? (b > a ? b : a) : Math.max(a, b)),
  bit_and: (a, b) => a & b,
  bit_or: (a, b) => a | b,
  bit_xor: (a, b) => a ^ b,
  logical_and: (a, b) => truthLike(a, a && b),
  logical_or: (a, b) => truthLike(a, a || b),
};

export function combinerFor(operator: unknown): Combine {
  if (typeof operator === 'string') return operators[operator as OperatorName] as Combine;
  return (a, b) => finished((operator as Combine)(a, b));
}

/** What follows the values among a group function's arguments, in either of SYCL's orders. */
export function operatorAmong(args: readonly unknown[]): {
  operator: unknown;
  init: unknown;
  identity: unknown;
} {
  const operator = args.find((each) => typeof each === 'string' || typeof each === 'function');
  const init = args.find((each) => ['number', 'bigint', 'boolean'].includes(typeof each));
  const { identity } = (args.find((each) => typeof each === 'object') ?? operator) as { identity?: unknown };
  return { operator, init, identity };
}

// The operators of reductions and scans, as functions that kernels can capture.
import { type Operator, type Queue, deviceFunction } from '../index.js';
import { identityIn, mayRound } from '../support/device-names.js';
import { withArticle } from '../support/errors.js';
import { type ElementType, elementTypeNamed } from '../support/typed-arrays.js';
import { type AlgorithmOptions, type Operand, invalid } from './operands.js';

/** For `reduce` and `exclusiveScan`. */
export interface FoldOptions<T = number> extends AlgorithmOptions {
  /** The value that comes before the first element. */
  init?: T;
}

/** Bigints take the same operators as numbers, so these serve both. */
export type Combine = (a: number, b: number) => number;
export type Convert = (x: number) => number;

type Name = Extract<Operator, string>;

const forNumbers: Record<Name, Combine> = {
  plus: (a, b) => a + b,
  multiplies: (a, b) => a * b,
  minimum: (a, b) => Math.min(a, b),
  maximum: (a, b) => Math.max(a, b),
  bit_and: (a, b) => a & b,
  bit_or: (a, b) => a | b,
  bit_xor: (a, b) => a ^ b,
  logical_and: (a, b) => +(!!a && !!b),
  logical_or: (a, b) => +(!!a || !!b),
};

const forBigints: Partial<Record<Name, (a: bigint, b: bigint) => bigint>> = {
  minimum: (a, b) => (b < a ? b : a),
  maximum: (a, b) => (b > a ? b : a),
  logical_and: (a, b) => (a && b ? 1n : 0n),
  logical_or: (a, b) => (a || b ? 1n : 0n),
};

/** What a store to each array makes of a value. */
const elements: Record<string, Convert | ((x: bigint) => bigint)> = {
  Int8Array: (x: number) => (x << 24) >> 24,
  Uint8Array: (x: number) => x & 0xff,
  Uint8ClampedArray: (x: number) => Uint8ClampedArray.of(x)[0] as number,
  Int16Array: (x: number) => (x << 16) >> 16,
  Uint16Array: (x: number) => x & 0xffff,
  Int32Array: (x: number) => x | 0,
  Uint32Array: (x: number) => x >>> 0,
  Float32Array: (x: number) => Math.fround(x),
  Float64Array: (x: number) => x,
  BigInt64Array: (x: bigint) => BigInt.asIntN(64, x),
  BigUint64Array: (x: bigint) => BigInt.asUintN(64, x),
};

export interface Fold {
  /** Undefined for a function of the user's, which need not be commutative. */
  readonly name: Name | undefined;
  readonly combine: Combine;
  /** As a store to the array would. */
  readonly convert: Convert;
  readonly init: number | undefined;
  readonly identity: number | undefined;
}

export function foldFor(operator: unknown, init: unknown, { typeName, isBig, isFloat }: Operand): Fold {
  const store = elements[typeName];
  if (!store) throw invalid(`Algorithms cannot take ${withArticle(typeName)}.`);
  const convert = store as Convert;
  const checked = (value: unknown, subject: string): number | undefined => {
    if (value === undefined || typeof value === (isBig ? 'bigint' : 'number'))
      return value as number | undefined;
    throw invalid(`For ${withArticle(typeName)}, ${subject} must be a ${isBig ? 'bigint' : 'number'}.`);
  };
  const common = { convert, init: checked(init, 'init') };
  if (typeof operator === 'function') {
    const identity = checked((operator as { identity?: unknown }).identity, "the operator's identity");
    return { ...common, name: undefined, combine: operator as Combine, identity };
  }
  if (typeof operator !== 'string' || !Object.hasOwn(forNumbers, operator)) {
    throw invalid(`The operator must be a function, or one of ${Object.keys(forNumbers).join(', ')}.`);
  }
  const name = operator as Name;
  if (isFloat && name.startsWith('bit'))
    throw invalid(`'${name}' needs integers, not ${withArticle(typeName)}.`);
  const identity = identityIn(name, (elementTypeNamed(typeName) as ElementType).scalar) as number;
  return {
    ...common,
    name,
    combine: ((isBig ? forBigints[name] : undefined) ?? forNumbers[name]) as Combine,
    identity,
  };
}

export const asDouble: Convert = (x) => Float64Array.of(Number(x))[0] as number;

/** Takes a single to a double, so that a total does not drift however many a work-item combines. */
export function widenerFor(
  { device }: Queue,
  { typeName }: Operand,
  name: string | undefined,
): Convert | undefined {
  return typeName === 'Float32Array' && mayRound(name) && device.has('fp64') ? asDouble : undefined;
}

/** The operator, done in what `widen` gives. */
export function widened(operate: Combine, widen: Convert): Combine {
  return deviceFunction(
    { operate, widen },
    ({ operate, widen }): Combine =>
      (a, b) =>
        operate(widen(a), widen(b)),
  );
}

// The names that a kernel sees without capturing them.
import { math } from '../../support/math.js';
import { cast } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { elementAt, elementsOf } from '../lower/arrays.js';
import { bigint, isUnsigned, wrapBigint } from '../lower/bigints.js';
import type { Context } from '../lower/context.js';
import { toFloating, toNumeric } from '../lower/convert.js';
import { elementOf, storageTypes } from '../lower/elements.js';
import { fillArray } from '../lower/members.js';
import { integer, isNumber, largestLong } from '../lower/types.js';
import {
  type Builtin,
  type Scalar,
  type Value,
  builtin,
  constant,
  countOf,
  expected,
  nothing,
  scalar,
} from '../lower/values.js';
import { privateArray } from '../lower/views.js';
import { ownArrayName } from '../signature.js';
import { log } from './log.js';
import { mathFunction, mathObject } from './math.js';

function numberFrom({ flow }: Context, value: Scalar): Scalar {
  if (value.type.kind !== 'bigint') return value;
  if (value.type.constant !== undefined) return constant(Number(value.type.constant));
  if (flow.hasDouble) return scalar({ kind: 'plain', isIntegral: true }, toFloating(value, 'double'));
  return scalar(integer(isUnsigned(value) ? 0 : -largestLong, largestLong), cast('long', value.code));
}

function numberObject(context: Context): Builtin {
  const isFinite = mathFunction(context, 'isfinite', math.isfinite);
  const tests: Record<string, Value> = {
    isNaN: mathFunction(context, 'isnan', math.isnan),
    isFinite,
    isInteger: context.prelude('(x) => Number.isFinite(x) && Math.floor(x) === x'),
    isSafeInteger: context.prelude('(x) => Math.floor(x) === x && Math.abs(x) < 2 ** 53'),
  };
  const members: Record<string, () => Value> = {};
  for (const [name, test] of Object.entries(tests)) {
    const ask = ([value = nothing]: readonly Value[]): Value =>
      value.kind === 'scalar' && isNumber(value.type) ? context.call(test, [value]) : constant(false);
    members[name] = () => builtin(name, ask);
  }
  for (const name of Object.getOwnPropertyNames(Number).filter((each) => /^[A-Z]/.test(each))) {
    members[name] = () => constant(Reflect.get(Number, name) as number);
  }
  return { ...builtin('Number', ([value]) => numberFrom(context, toNumeric(value))), members };
}

function bigintFrom([given]: readonly Value[]): Scalar {
  const value = toNumeric(given);
  if (value.type.kind === 'bigint') return value;
  return Number.isInteger(value.type.constant)
    ? constant(BigInt(value.type.constant as number))
    : bigint(cast('long', value.code));
}

function wrapper(name: string, isSigned: boolean): Builtin {
  return builtin(name, ([bits, value]) => {
    if (value?.kind !== 'scalar' || value.type.kind !== 'bigint') return expected('a bigint', value);
    return wrapBigint(countOf(bits, 64, 'The number of bits'), value, isSigned);
  });
}

function typedArrayClass(context: Context, name: string): Builtin {
  const make = (length: number): ReturnType<typeof privateArray> =>
    privateArray(context, elementOf(context.flow, name), storageTypes[name] ?? 'int', length, ownArrayName);
  const holding = (given: readonly Value[]): Value => {
    const [values, array] = [given.map((value) => context.flow.save(value)), make(given.length)];
    values.forEach((value, i) => elementAt(context, array, constant(i)).write(value));
    return array;
  };
  const construct = ([source = constant(0)]: readonly Value[]): Value => {
    if (source.kind !== 'scalar') return holding(elementsOf(context, source));
    const array = make(countOf(source, limits.localArrayLength, "A local array's length"));
    return fillArray(context, array, [constant(name.startsWith('Big') ? 0n : 0)]);
  };
  return { kind: 'builtin', name, construct, members: { of: () => builtin('of', holding) } };
}

function arrayClass({ flow }: Context): Builtin {
  const construct = (args: readonly Value[]): Value => {
    if (args.length !== 1) return flow.tupleOf(args);
    return flow.tupleOf(
      Array.from({ length: countOf(args[0], limits.tupleLength, "An array's length") }, () => nothing),
    );
  };
  return { kind: 'builtin', name: 'Array', construct, call: construct };
}

const globals: Record<string, (context: Context) => Value> = {
  undefined: () => nothing,
  NaN: () => constant(NaN),
  Infinity: () => constant(Infinity),
  Math: mathObject,
  Number: numberObject,
  BigInt: () => ({
    ...builtin('BigInt', bigintFrom),
    members: { asIntN: () => wrapper('asIntN', true), asUintN: () => wrapper('asUintN', false) },
  }),
  isNaN: (context) => mathFunction(context, 'isnan', math.isnan),
  isFinite: (context) => mathFunction(context, 'isfinite', math.isfinite),
  Array: arrayClass,
  console: (context) => ({
    kind: 'builtin',
    name: 'console',
    members: { log: () => builtin('log', (args) => log(context, args)) },
  }),
};

export function globalNamed(context: Context, name: string): Value | undefined {
  if (Object.hasOwn(storageTypes, name)) return typedArrayClass(context, name);
  return Object.hasOwn(globals, name) ? globals[name]?.(context) : undefined;
}

// The names that a kernel sees without capturing them.
import { math } from '../../support/math.js';
import { arrayClass, kindTest, typedArrayClass } from '../arrays/classes.js';
import { arrayPrototype } from '../arrays/prototype.js';
import { cast } from '../ir/nodes.js';
import { testedTruthOf } from '../lower/absence.js';
import { classOfArray } from '../lower/array-facts.js';
import { bigint, isUnsigned, wrapBigint } from '../lower/bigints.js';
import { booleanOf, dispatch, unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { toFloating, toNumeric } from '../lower/convert.js';
import { countOf, expected } from '../lower/descriptions.js';
import { storageTypes } from '../lower/elements.js';
import { joinTexts, knownValueOf } from '../lower/strings.js';
import { integer, isNumber, largestLong } from '../lower/types.js';
import {
  type Builtin,
  type Scalar,
  type Value,
  builtin,
  constant,
  isArray,
  isConflict,
  nothing,
  scalar,
  text,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { functionPrototype } from './functions.js';
import { log } from './log.js';
import { mathFunction, mathObject, syclMath } from './math.js';
import { objectClass, objectPrototype } from './objects.js';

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
    const askOf = (option: Value): Value =>
      option.kind === 'scalar' && isNumber(option.type)
        ? context.call(test, [option])
        : constant(isConflict(option) && expected('a value', option));
    const ask = ([value = nothing]: readonly Value[]): Value =>
      dispatch(context.flow, withinEdges(value), askOf);
    members[name] = () => builtin(name, ask);
  }
  for (const name of Object.getOwnPropertyNames(Number).filter((each) => /^[A-Z]/.test(each))) {
    members[name] = () => constant(Reflect.get(Number, name) as number);
  }
  const convert = (value: Value): Value => {
    const found = value.kind === 'scalar' ? undefined : knownValueOf(value);
    return found ? constant(Number(found.known)) : numberFrom(context, toNumeric(value));
  };
  return { ...builtin('Number', ([value = constant(0)]) => convert(value)), members };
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

function symbolObject(): Builtin {
  const names = Object.getOwnPropertyNames(Symbol).filter(
    (name) => typeof Reflect.get(Symbol, name) === 'symbol',
  );
  const members = Object.fromEntries(
    names.map((name) => [name, () => ({ ...text(keyPrefixes.symbol + name), isSymbol: true })]),
  );
  return { ...builtin('Symbol', () => refuse('A kernel cannot make symbols', 'Use a string')), members };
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
  Boolean: (context) =>
    builtin('Boolean', ([value = nothing]) => booleanOf(unconditional(testedTruthOf(context, value)))),
  String: () => builtin('String', ([value = text('')]) => joinTexts([value])),
  Symbol: symbolObject,
  isNaN: (context) => context.prelude('(x) => Number.isNaN(+x)'),
  isFinite: (context) => context.prelude('(x) => Number.isFinite(+x)'),
  Array: arrayClass,
  Object: objectClass,
  ArrayBuffer: (context) => ({
    ...builtin('ArrayBuffer', () => refuse('A kernel cannot make an ArrayBuffer', 'Make a typed array')),
    members: {
      isView: () =>
        kindTest('isView', (option) => isArray(option) && classOfArray(context, option) !== 'Array'),
    },
  }),
  console: (context) => ({
    kind: 'builtin',
    name: 'console',
    members: { log: () => builtin('log', (args) => log(context, args)) },
  }),
  // No name of the user's can be one of these paths.
  'Array.prototype': (context) => arrayPrototype(context, false),
  'TypedArray.prototype': (context) => arrayPrototype(context, true),
  'Function.prototype': functionPrototype,
  'Object.prototype': objectPrototype,
  'sycl.math': syclMath,
};

function unkeyedGlobal(context: Context, path: string): Value | undefined {
  if (Object.hasOwn(storageTypes, path)) return typedArrayClass(context, path);
  if (Object.hasOwn(globals, path)) return globals[path]?.(context);
  const dot = path.lastIndexOf('.');
  const owner = dot < 0 ? undefined : context.global(path.slice(0, dot));
  const [members, name] = [(owner?.kind === 'builtin' && owner.members) || {}, path.slice(dot + 1)];
  return Object.hasOwn(members, name) ? members[name]?.() : undefined;
}

/** One of JavaScript's own objects or functions, by a path such as `'Math.sin'`. */
export function globalNamed(context: Context, path: string): Value | undefined {
  const value = unkeyedGlobal(context, path);
  return value?.kind === 'builtin' ? { ...value, key: value.key ?? path } : value;
}

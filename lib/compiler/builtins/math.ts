// `Math`, and the functions of `sycl.math`.
import { math } from '../../support/math.js';
import { type HelperName, callHelper } from '../helpers/index.js';
import { sentinels } from '../helpers/numbers.js';
import { type IntrinsicName, isIntrinsicName } from '../ir/intrinsics.js';
import { type Expression, binary, call, cast, literal, select } from '../ir/nodes.js';
import { arithmetic, asLargeAs, onFloats, plainConstants } from '../lower/arithmetic.js';
import type { Context } from '../lower/context.js';
import { convert, mayBeNonFinite, toFloating, toNumber } from '../lower/convert.js';
import type { Flow } from '../lower/flow.js';
import {
  type Rounding,
  lifted,
  rangeOf,
  roundExactly,
  toInt32,
  typeCovering,
} from '../lower/integer-arithmetic.js';
import {
  type IntegerType,
  booleanType,
  int32Type,
  integer,
  isIntegralType,
  largestUint32,
  magnitudeOf,
} from '../lower/types.js';
import { type Builtin, type Scalar, type Value, builtin, constant, scalar } from '../lower/values.js';
import { refuse } from '../source.js';
import { geometricFunction, isGeometric } from './geometry.js';

type Operands = readonly [Scalar, Scalar, ...Scalar[]];
type Definition = (flow: Flow, operands: Operands) => Scalar;
type HostFunction = (...operands: number[]) => number | boolean;

const areIntegers = (operands: readonly Scalar[]): boolean =>
  operands.every(({ type }) => type.kind === 'integer');

/** An intrinsic or a helper, in the precision that its operands call for. */
function floating(name: IntrinsicName | HelperName, isIntegral = false): Definition {
  return (flow, operands) =>
    onFloats(flow, operands, isIntegral, (codes, type) =>
      isIntrinsicName(name) ? call(type, name, ...codes) : callHelper(name, ...codes),
    );
}

/** `onIntegers` serves where every operand is an integer. */
function either(onIntegers: Definition, name: IntrinsicName | HelperName): Definition {
  const definition: Definition = (flow, operands) => {
    if (!areIntegers(operands))
      return floating(
        name,
        operands.every(({ type }) => isIntegralType(type)),
      )(flow, operands);
    if (!operands.some(mayBeNonFinite)) return onIntegers(flow, operands);
    return lifted(flow, operands, (each) => definition(flow, each as unknown as Operands));
  };
  return definition;
}

function rounding(name: IntrinsicName | HelperName, exact?: Rounding): Definition {
  return (flow, operands) => {
    const [x] = operands;
    if (x.quotient && exact) return roundExactly(flow, x.quotient, exact);
    const whole = isIntegralType(x.type) ? x : floating(name, true)(flow, operands);
    // A whole number is no single any more, so it loses no digits in what follows.
    return whole.type.kind === 'single' ? scalar({ kind: 'plain', isIntegral: true }, whole.code) : whole;
  };
}

/** The sentinels are in the order of what they stand for, with NaN before all. So no digit is lost on the way through a float. */
function extremeOfSentinels(flow: Flow, name: 'min' | 'max', keepsNaN: boolean, operands: Operands): Scalar {
  const [a, b] = operands.map((operand) => rangeOf(operand)) as [IntegerType, IntegerType];
  // Against an infinity, any value of the other operand may be the result.
  const range = integer(Math.min(a.low, b.low), Math.max(a.high, b.high), true);
  const [x, y] = operands.map((operand) =>
    flow.saveCode(convert(flow.reusable(operand), range, flow.hasDouble)),
  ) as [Expression, Expression];
  if (keepsNaN === (name === 'min')) return scalar(range, call('long', name, x, y));
  const [least, greatest] = [call('long', 'min', x, y), call('long', 'max', x, y)];
  const hasNaN = binary('==', least, literal('long', sentinels.nan));
  return scalar(range, keepsNaN ? select(hasNaN, least, greatest) : select(hasNaN, greatest, least));
}

function extreme(name: 'min' | 'max', floatName: IntrinsicName | HelperName): Definition {
  const ofFinite = either((_, [a, b]) => {
    const type = typeCovering(rangeOf(a), rangeOf(b));
    const range = integer(
      Math[name](rangeOf(a).low, rangeOf(b).low),
      Math[name](rangeOf(a).high, rangeOf(b).high),
    );
    return scalar(range, call(type, name, cast(type, a.code), cast(type, b.code)));
  }, floatName);
  return (flow, operands) =>
    areIntegers(operands) && operands.some(mayBeNonFinite)
      ? extremeOfSentinels(flow, name, !isIntrinsicName(floatName), operands)
      : ofFinite(flow, operands);
}

const abs = either((_, [x]) => {
  if (rangeOf(x).low >= 0) return x;
  const range = integer(0, magnitudeOf(rangeOf(x)));
  return scalar(
    range,
    cast(typeCovering(range), call(x.code.type === 'int' ? 'uint' : 'ulong', 'abs', x.code)),
  );
}, 'fabs');

const sign = either((_, [x]) => {
  const type = x.code.type === 'int' ? 'int' : 'long';
  const [low, high] = [-1, 1].map((bound) => literal(type, bound)) as [Expression, Expression];
  return scalar(integer(-1, 1), cast('int', call(type, 'clamp', cast(type, x.code), low, high)));
}, 'sign');

function onBits(result: Scalar['type'], operate: (bits: [Expression, Expression]) => Expression): Definition {
  return (flow, operands) => {
    const bits = operands.map((operand) => cast('uint', toInt32(flow, operand).code)) as [
      Expression,
      Expression,
    ];
    return scalar(result, cast(typeCovering(result as ReturnType<typeof integer>), operate(bits)));
  };
}

const uint32 = integer(0, largestUint32);
const bitCount = integer(0, 32);
const clz = onBits(bitCount, ([x]) => call('uint', 'clz', x));

function predicate(name: IntrinsicName): Definition {
  return (flow, operands) => scalar(booleanType, { ...floating(name)(flow, operands).code, type: 'bool' });
}

const [min, max] = [extreme('min', 'least'), extreme('max', 'greatest')];
const [fmin, fmax] = [extreme('min', 'fmin'), extreme('max', 'fmax')];

/** Any other function of `Math` or `sycl.math` is OpenCL C's of the same name. */
const definitions: Record<string, Definition> = {
  abs,
  fabs: abs,
  sign,
  min,
  max,
  fmin,
  fmax,
  floor: rounding('floor', 'floor'),
  ceil: rounding('ceil', 'ceil'),
  trunc: rounding('trunc', 'trunc'),
  round: rounding('half_up'),
  rint: rounding('rint'),
  f16round: floating('round_half'),
  fround: ({ isExact }, [x]) =>
    scalar(
      { kind: isExact ? 'double' : 'single', isIntegral: isIntegralType(x.type) },
      cast(isExact ? 'double' : 'float', toFloating(x, 'float')),
    ),
  pow: (flow, [x, y]) => arithmetic(flow, '**', x, y),
  fmod: (flow, [x, y]) => arithmetic(flow, '%', x, y),
  clamp: (flow, [x, low, high]) => fmin(flow, [fmax(flow, [x, low]), high as Scalar]),
  ldexp: (flow, [x, k]) =>
    onFloats(flow, [x], false, ([code], type) => call(type, 'ldexp', code, toInt32(flow, k).code)),
  imul: onBits(int32Type, ([a, b]) => binary('*', a, b)),
  clz32: clz,
  clz,
  ctz: onBits(bitCount, ([x]) => callHelper('trailing_zeros', x)),
  popcount: onBits(bitCount, ([x]) => call('uint', 'popcount', x)),
  mulHi: onBits(uint32, (bits) => call('uint', 'mul_hi', ...bits)),
  rotate: onBits(uint32, (bits) => call('uint', 'rotate', ...bits)),
  isnan: predicate('isnan'),
  isinf: predicate('isinf'),
  isfinite: predicate('isfinite'),
};

/** Their result is about as large as an operand. */
const keepsSize = /^(f?abs|f?min|f?max|floor|ceil|trunc|round|rint|clamp)$/;

/** These take any number of operands. */
const folded = ['min', 'max', 'hypot'];

export function mathFunction({ flow }: Context, name: string, onHost: HostFunction): Builtin {
  const definition =
    onHost === math.round ? rounding('round') : (definitions[name] ?? floating(name as IntrinsicName));
  return builtin(name, (args) => {
    if (!(name in definitions) && !isIntrinsicName(name))
      refuse(`A kernel has no ${name}`, 'Write it with a loop');
    const isFolded = folded.includes(name);
    if (args.length < onHost.length && !isFolded)
      refuse(`${name} takes ${onHost.length} arguments`, 'Pass them all');
    const operands = (isFolded ? args : args.slice(0, onHost.length)).map(toNumber);
    const known = name === 'fround' ? undefined : plainConstants(operands);
    if (known) return constant(onHost(...known));
    const apply = (each: Operands): Scalar =>
      keepsSize.test(name) ? asLargeAs(each, definition(flow, each)) : definition(flow, each);
    if (!isFolded) return apply(operands as unknown as Operands);
    const [first, ...rest] = operands as [Scalar, ...Scalar[]];
    if (name === 'hypot' && rest.length === 0) return abs(flow, operands as unknown as Operands);
    return rest.reduce((result, next) => apply([result, next]), first);
  });
}

function drawRandom(context: Context): Value {
  context.flow.revisions.require('random');
  return context.call(
    context.drawRandom ??
      refuse("A reduction's operator cannot use Math.random", 'Draw the numbers in the kernel'),
    [],
  );
}

/** An object of numbers and of functions on numbers. */
function namespace(context: Context, name: string, object: object): Builtin {
  const members = Object.getOwnPropertyNames(object).map((key): [string, () => Value] => {
    const member = Reflect.get(object, key) as number | HostFunction;
    if (key === 'random') return [key, () => builtin(key, () => drawRandom(context))];
    if (isGeometric(key)) return [key, () => geometricFunction(context, key)];
    return [key, () => (typeof member === 'number' ? constant(member) : mathFunction(context, key, member))];
  });
  return { kind: 'builtin', name, members: Object.fromEntries(members) };
}

export const mathObject = (context: Context): Builtin => namespace(context, 'Math', Math);
export const syclMath = (context: Context): Builtin => namespace(context, 'sycl.math', math);

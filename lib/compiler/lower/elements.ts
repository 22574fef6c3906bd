// The typed arrays: what reading an element gives, and how a store converts.
import { arrayScalars } from '../../support/typed-arrays.js';
import { type Expression, call, cast, literal } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { convert, toFloating, toNumber } from './convert.js';
import type { Flow } from './flow.js';
import { toInt32 } from './integer-arithmetic.js';
import { type ScalarType, integer, representationOf } from './types.js';
import { type Element, type Scalar, scalar } from './values.js';

/** A kernel has no halves. */
export const storageTypes = Object.fromEntries(
  arrayScalars.filter(([, { name }]) => name !== 'half').map(([array, { name }]) => [array, name]),
) as Readonly<Record<string, ValueType>>;

const bits: Partial<Record<ValueType, number>> = {
  char: 8,
  uchar: 8,
  short: 16,
  ushort: 16,
  int: 32,
  uint: 32,
};

function clamped(flow: Flow, value: Scalar): Expression {
  // The sentinels of NaN and the infinities saturate as those would.
  if (value.type.kind === 'integer') {
    const { type } = value.code;
    return cast('uchar', call(type, 'clamp', value.code, literal(type, 0), literal(type, 255)));
  }
  const code = toFloating(value, representationOf(value.type, flow.hasDouble));
  const [low, high] = [0, 255].map((bound) => literal(code.type, bound));
  const within = call(
    code.type,
    'fmin',
    call(code.type, 'fmax', code, low as Expression),
    high as Expression,
  );
  return cast('uchar', call(code.type, 'rint', within));
}

export function elementOf(flow: Flow, name: string): Element {
  const storage = storageTypes[name];
  if (!storage) refuse(`A kernel cannot use a ${name}`, 'Use a Float32Array');
  if (storage === 'double' && !flow.hasDouble) {
    refuse(
      "A Float64Array needs the aspect 'fp64', which the device lacks",
      'Use a Float32Array',
      'kernel_not_supported',
    );
  }
  if (storage === 'float' || storage === 'double') {
    const type: ScalarType = {
      kind: storage === 'float' && !flow.isExact ? 'single' : 'double',
      isIntegral: false,
    };
    return { name, type, encode: (value) => toFloating(toNumber(value), storage) };
  }
  const width = bits[storage];
  const isUnsigned = storage.startsWith('u');
  if (!width) {
    const encode = ({ type, code }: Scalar): Expression =>
      type.kind === 'bigint'
        ? cast(storage, code)
        : refuse(`A ${name} takes only bigints`, 'Convert the value with BigInt()');
    return { name, type: { kind: 'bigint', isUnsigned }, encode };
  }
  const low = isUnsigned ? 0 : -(2 ** (width - 1));
  const wrap = (value: Scalar): Expression => cast(storage, toInt32(flow, value).code);
  const encode = (value: Scalar): Expression =>
    name === 'Uint8ClampedArray' ? clamped(flow, toNumber(value)) : wrap(toNumber(value));
  return { name, type: integer(low, low + 2 ** width - 1), encode };
}

/** For the library's own arrays, whose values are known to be of one type. */
export function exactElement(flow: Flow, type: ScalarType): Element & { storage: ValueType } {
  const held = representationOf(type, flow.hasDouble);
  const storage = held === 'bool' ? 'int' : held;
  return {
    name: storage,
    storage,
    type,
    encode: (value) => cast(storage, convert(value, type, flow.hasDouble)),
  };
}

/** What is in memory, as the kernel computes with it. */
export function decode({ flow }: Context, { type }: Element, stored: Expression): Scalar {
  return scalar(type, cast(representationOf(type, flow.hasDouble), stored));
}

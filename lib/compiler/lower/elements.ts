// The typed arrays: what reading an element gives, and how a store converts.
import { type Expression, call, cast, literal } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { refuse } from '../source.js';
import { convert, toFloating, toNumber } from './convert.js';
import type { Flow } from './flow.js';
import { type ScalarType, representationOf, whole } from './types.js';
import type { Element, Scalar } from './values.js';
import { toInt32 } from './whole-arithmetic.js';

export const storageTypes: Readonly<Record<string, ValueType>> = {
  Int8Array: 'char',
  Uint8Array: 'uchar',
  Uint8ClampedArray: 'uchar',
  Int16Array: 'short',
  Uint16Array: 'ushort',
  Int32Array: 'int',
  Uint32Array: 'uint',
  BigInt64Array: 'long',
  BigUint64Array: 'ulong',
  Float32Array: 'float',
  Float64Array: 'double',
};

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
  if (value.type.kind === 'whole') {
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
    const type: ScalarType = { kind: storage === 'float' ? 'single' : 'double', isWhole: false };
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
  return { name, type: whole(low, low + 2 ** width - 1), encode };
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

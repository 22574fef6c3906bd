// Users' own element types.
import { StructValueState } from '../../runtime/memory/by-value.js';
import { valueWithPointers } from '../../runtime/memory/pointer-structs.js';
import { checkCount, isPlainObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import { StructArray, type StructInput } from '../../support/struct-array.js';
import {
  type Layout,
  type NumberLayout,
  type StructLayout,
  checkIdentifier,
  laneNames,
  numberLayout,
  pointerLayout,
  readValue,
  structBytes,
  structLayout,
} from '../../support/struct-layout.js';
import {
  type HostArray,
  type TypedArrayClass,
  allocateArrayBuffer,
  pointersAreByValue,
  registerStruct,
  structLayoutOf,
} from '../../support/typed-arrays.js';
import type { UsmPointer } from './device-pointer.js';

type NumberName = 'char' | 'uchar' | 'short' | 'ushort' | 'int' | 'uint' | 'half' | 'float' | 'double';
type BigintName = 'long' | 'ulong';
type Lanes = 2 | 3 | 4 | 8 | 16;

/** An OpenCL C scalar or vector by name, or another struct. A `'pointer'` holds USM, in a struct that is passed by value. */
export type FieldType = `${NumberName | BigintName}${'' | Lanes}` | 'pointer' | TypedArrayClass<StructArray>;

type Vector<T, Length, Made extends T[] = []> = `${Made['length']}` extends Length
  ? Made
  : Vector<T, Length, [...Made, T]>;

type Lane<F> = F extends `${BigintName}${string}` ? bigint : number;

type FieldValue<F> =
  F extends TypedArrayClass<StructArray<infer V>>
    ? V
    : F extends 'pointer'
      ? UsmPointer<HostArray> | null
      : F extends NumberName | BigintName
        ? Lane<F>
        : { [N in Lanes]: F extends `${string}${N}` ? Vector<Lane<F>, `${N}`> : never }[Lanes];

declare const passedByValue: unique symbol;

/** One struct that a kernel takes by value. */
export type StructValue<V = unknown> = Readonly<V> & { readonly [passedByValue]: V };

/** A struct type. It serves wherever a typed-array class does. */
export interface Struct<V = unknown> extends TypedArrayClass<StructArray<V>> {
  /** OpenCL C's `sizeof`. */
  readonly byteSize: number;
  /** Of each field, in bytes. */
  readonly offsets: { readonly [Name in keyof V]: number };
  /** OpenCL C that defines it as a type of this name. */
  declaration(name: string): string;
  /** An ordinary array of so many structs of zeros, or of these values. */
  array(source: number | readonly StructInput<V>[]): StructArray<V>;
  /** A struct to pass or capture by value. The fields that are left out are zeros. */
  value(fields: StructInput<V>): StructValue<V>;
}

const keywords =
  'auto break case const continue default do else enum extern for goto if inline register restrict return signed ' +
  'sizeof static struct switch typedef union unsigned void volatile while bool true false kernel global local ' +
  'constant private generic read_only write_only read_write pipe uniform vec_step';

function checkDeclarable(name: string): string {
  if (!keywords.split(' ').includes(name) && !numberLayout(name) && !/^image[123]d\w*_t$/.test(name))
    return name;
  throw new SyclError('invalid', `'${name}' is a word of OpenCL C's own, so it cannot be declared.`);
}

function textOf(type: Layout, indent: string): string {
  if (!('fields' in type) || type.vector) return type.name;
  const inner = `${indent}  `;
  const lines = type.fields.map(
    (field) => `${inner}${textOf(field.type, inner)} ${checkDeclarable(field.name)};\n`,
  );
  return `struct {\n${lines.join('')}${indent}}`;
}

function declarationOf(layout: StructLayout, name: unknown): string {
  const checked = checkDeclarable(checkIdentifier(name, "The struct's name"));
  const pragmas = Object.entries({ half: 'fp16', double: 'fp64' })
    .filter(([type]) => new RegExp(`(^|[{;] )${type}\\d*( |$)`).test(layout.name))
    .map(([, extension]) => `#pragma OPENCL EXTENSION cl_khr_${extension} : enable\n`);
  return `${pragmas.join('')}typedef ${textOf(layout, '')} ${checked};\n`;
}

function frozen(value: unknown): unknown {
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

function valueOf(layout: StructLayout, fields: unknown): object {
  if (layout.hasPointers) return valueWithPointers(layout, fields);
  const bytes = structBytes(layout, fields);
  const value = readValue(layout, new DataView(bytes.buffer), 0) as object;
  attachState(value, new StructValueState(bytes));
  return frozen(value) as object;
}

function layoutFrom(fields: unknown): StructLayout {
  if (!isPlainObject(fields) || Object.keys(fields).length === 0) {
    throw mismatch('invalid', 'The fields of a struct', "an object, such as { mass: 'float' }", fields);
  }
  const members = Object.entries(fields).map(([name, type]) => {
    const layout =
      type === 'pointer'
        ? pointerLayout
        : (numberLayout(type) ?? structLayoutOf(type)?.vector ?? structLayoutOf(type));
    if (layout) return [name, layout] as const;
    throw mismatch(
      'invalid',
      `The type of field '${name}'`,
      "a scalar, a vector such as 'float4', 'pointer', or a struct",
      type,
    );
  });
  return structLayout(members);
}

/** Makes a struct type, laid out as OpenCL C lays out the same fields in the same order. */
export function struct<const F extends Record<string, FieldType>>(
  fields: F,
): Struct<{ -readonly [Name in keyof F]: FieldValue<F[Name]> }>;
export function struct(fields: unknown): object {
  return elementClassFor(layoutFrom(fields));
}

/** A vector's lanes by index. The first four have names too. */
export type Vec<T = number, N extends Lanes = 4> = Vector<T, `${N}`> &
  Record<N extends 2 ? 'x' | 'y' : N extends 3 ? 'x' | 'y' | 'z' : 'x' | 'y' | 'z' | 'w', T>;

/** Makes a vector type, such as OpenCL C's `float4`. It serves wherever a struct type does. */
export function vec<const F extends NumberName | BigintName, const N extends Lanes>(
  type: F,
  lanes: N,
): Struct<Vec<Lane<F>, N>>;
export function vec(type: unknown, lanes: unknown): object {
  const vector =
    typeof type === 'string' && !/\d/.test(type) && typeof lanes === 'number'
      ? numberLayout(`${type}${lanes}`)
      : undefined;
  if (!vector)
    throw new SyclError(
      'invalid',
      "vec takes a scalar's name and 2, 3, 4, 8 or 16 lanes, as in vec('float', 4).",
    );
  return elementClassFor({ ...structLayout([['lanes', vector]]), name: vector.name, vector });
}

const laneOffsetsOf = ({ lanes, scalar }: NumberLayout): [string, number][] =>
  laneNames.slice(0, lanes).map((name, i) => [name, i * scalar.bytes]);

function elementClassFor(layout: StructLayout): object {
  const { byteSize } = layout;

  class Structs extends StructArray {
    static readonly BYTES_PER_ELEMENT = byteSize;
    static readonly byteSize = byteSize;
    static readonly offsets = Object.freeze(
      Object.fromEntries(
        layout.vector
          ? laneOffsetsOf(layout.vector)
          : layout.fields.map(({ name, offset }) => [name, offset]),
      ),
    );
    static readonly declaration = (name: unknown): string => declarationOf(layout, name);
    static readonly value = (given: unknown): object => valueOf(layout, given);

    static readonly array = (source: unknown): Structs => {
      if (layout.hasPointers) throw pointersAreByValue();
      const given: unknown[] = Array.isArray(source) ? source : [];
      const length = Array.isArray(source) ? source.length : checkCount(source, 'The length');
      const array = new Structs(allocateArrayBuffer(length * byteSize), 0, length);
      given.forEach((value, index) => array.set(index, value));
      return array;
    };
  }
  Object.defineProperty(Structs, 'name', { value: 'StructArray' });
  showAs(Structs, 'StructArray', ({ length }) => ({ type: layout.name, length }));
  registerStruct(Structs, layout);
  return Structs;
}

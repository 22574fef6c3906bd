// Structs as a kernel sees them on the host device: objects whose fields read and write the array's memory.
import type { StructArray } from '../../support/struct-array.js';
import { type Layout, type NumberLayout, type StructLayout, laneNames } from '../../support/struct-layout.js';
import {
  type ElementType,
  type TypedArray,
  arrayNameFor,
  bufferOf,
  byteOffsetOf,
  elementTypeNamed,
  viewOf,
} from '../../support/typed-arrays.js';

/** Gives what the kernel gets for a vector field. */
export type WrapVector = (name: string, lanes: TypedArray) => object;

/** The property of an array of records that gives its bytes. */
export const bytesKey = Symbol('bytes');

function numbersAt({ scalar, lanes }: NumberLayout, buffer: ArrayBuffer, at: number): Float64Array {
  return viewOf(elementTypeNamed(arrayNameFor(scalar)) as ElementType, buffer, at, lanes) as Float64Array;
}

function assign(type: Layout, buffer: ArrayBuffer, at: number, value: unknown): void {
  if (!('fields' in type)) {
    const named = (): number[] =>
      laneNames.slice(0, type.lanes).map((lane) => Reflect.get(value as object, lane) as number);
    numbersAt(type, buffer, at).set(
      type.lanes === 1
        ? [value as number]
        : Symbol.iterator in (value as object)
          ? [...(value as number[])]
          : named(),
    );
    return;
  }
  if (type.vector) return assign(type.vector, buffer, at, value);
  for (const field of type.fields)
    assign(field.type, buffer, at + field.offset, Reflect.get(value as object, field.name));
}

function recordAt(
  { fields, vector }: StructLayout,
  buffer: ArrayBuffer,
  start: number,
  wrap: WrapVector,
): object {
  if (vector) return wrap('', numbersAt(vector, buffer, start));
  const record = {};
  for (const { name, offset, type } of fields) {
    const at = start + offset;
    const get = (): unknown => {
      if ('fields' in type) return recordAt(type, buffer, at, wrap);
      const numbers = numbersAt(type, buffer, at);
      return type.lanes === 1 ? numbers[0] : wrap(name, numbers);
    };
    Object.defineProperty(record, name, {
      enumerable: true,
      get,
      set: (value) => assign(type, buffer, at, value),
    });
  }
  return record;
}

export function recordsOf(array: StructArray, layout: StructLayout, wrap: WrapVector): object[] {
  const [buffer, start] = [bufferOf(array), byteOffsetOf(array)];
  const placeOf = (key: string | symbol): number | undefined =>
    typeof key === 'string' && /^\d+$/.test(key) && Number(key) < array.length
      ? start + Number(key) * layout.byteSize
      : undefined;
  return new Proxy(new Array<object>(array.length), {
    has: (target, key) => placeOf(key) !== undefined || key in target,
    get(target, key) {
      if (key === bytesKey) return array.bytes;
      if (key === 'subarray')
        return (begin?: number, end?: number) => recordsOf(array.subarray(begin, end), layout, wrap);
      const at = placeOf(key);
      return at === undefined ? (Reflect.get(target, key) as unknown) : recordAt(layout, buffer, at, wrap);
    },
    set(_, key, value) {
      const at = placeOf(key);
      if (at !== undefined) assign(layout, buffer, at, value);
      return true;
    },
  });
}

// Structs that hold USM, as the captures of a C++ lambda do. The addresses are filled in at each submit.
import { isObject, isPlainObject } from '../../support/checks.js';
import {
  type Layout,
  type StructLayout,
  holdsPointers,
  readValue,
  structBytes,
} from '../../support/struct-layout.js';
import { type UsmView, openUsm } from './allocation.js';

export interface StructWithPointers {
  /** With every pointer null. */
  readonly bytes: Uint8Array;
  /** Those that are not null. */
  readonly pointers: readonly { readonly offset: number; readonly view: UsmView }[];
}

/** Not a hidden state, so that a TypeScript kernel captures such a value as the plain object that it looks like. */
const states = new WeakMap<object, StructWithPointers>();

/** Undefined for any other kind of value. */
export const structWithPointers = (value: unknown): StructWithPointers | undefined =>
  isObject(value) ? states.get(value) : undefined;

export function valueWithPointers(layout: StructLayout, fields: unknown): object {
  const pointers: { offset: number; view: UsmView }[] = [];
  const givenAt = new Map<number, unknown>();

  const withNullPointers = (type: Layout, value: unknown, offset: number, path: string[]): unknown => {
    if (!holdsPointers(type)) return value;
    if (!('fields' in type)) {
      if (value !== null) pointers.push({ offset, view: openUsm(value, `The field '${path.join('.')}'`) });
      givenAt.set(offset, value);
      return 0;
    }
    if (!isPlainObject(value)) return value;
    const copy = { ...value };
    for (const { name, type: inner, offset: at } of type.fields)
      if (Object.hasOwn(copy, name))
        copy[name] = withNullPointers(inner, copy[name], offset + at, [...path, name]);
    return copy;
  };
  const bytes = structBytes(layout, withNullPointers(layout, fields, 0, []));

  const read = (type: Layout, offset: number): unknown => {
    if ('fields' in type) {
      const entries = type.fields.map((field) => [field.name, read(field.type, offset + field.offset)]);
      return Object.freeze(Object.fromEntries(entries));
    }
    if (holdsPointers(type)) return givenAt.get(offset) ?? null;
    return Object.freeze(readValue(type, new DataView(bytes.buffer), offset));
  };
  const value = read(layout, 0) as object;
  states.set(value, { bytes, pointers });
  return value;
}

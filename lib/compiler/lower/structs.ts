// Structs in memory. One of them is a view with no dimensions, whose pointer is to its first byte.
import { quoteAll } from '../../support/errors.js';
import type { Field, Layout, StructLayout } from '../../support/struct-layout.js';
import { arrayNameFor } from '../../support/typed-arrays.js';
import { type Expression, type Space, type Type, binary, cast, literal } from '../ir/nodes.js';
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { elementOf } from './elements.js';
import { type Element, type Value, type View, constant, expected } from './values.js';

export function structElement(layout: StructLayout): Element {
  return {
    name: layout.name,
    type: { kind: 'boolean' },
    layout,
    encode: (value) => expected('a struct', value),
  };
}

export function isStruct(value: Value): boolean {
  return value.kind === 'view' && value.extents.length === 0;
}

/** `pointer` moved on by some bytes, and seen as pointing at another type. */
export function pointerInto(pointer: Expression, bytes: Expression, pointee: string): Expression {
  const space = pointer.type.split(' ', 1)[0] as Space;
  const start = cast(`${space} uchar*`, pointer);
  return cast(
    `${space} ${pointee}*` as Type,
    bytes.op === 'literal' && !bytes.value ? start : binary('+', start, bytes),
  );
}

export function fieldNamed({ element }: View, name: string): Field {
  const { fields } = element.layout as StructLayout;
  const field = fields.find((each) => each.name === name);
  return (
    field ??
    refuse(`This struct has no field '${name}'`, `It has ${quoteAll(fields.map((each) => each.name))}`)
  );
}

/** An inner struct, or an array of the field's lanes. Only a vector's indices are checked, by the number `id`. */
export function viewOfField(context: Context, struct: View, { offset, type }: Field, id: View['id']): View {
  const start = literal('int', offset);
  if ('fields' in type)
    return { ...struct, element: structElement(type), pointer: pointerInto(struct.pointer, start, 'uchar') };
  return {
    ...struct,
    element: elementOf(context.flow, arrayNameFor(type.scalar)),
    pointer: pointerInto(struct.pointer, start, type.scalar.name),
    id,
    extents: [constant(type.lanes)],
  };
}

export const isVector = (type: Layout): boolean => 'lanes' in type && type.lanes > 1;

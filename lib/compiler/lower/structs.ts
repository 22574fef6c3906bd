// Structs in memory. One of them is a view with no dimensions, whose pointer and offset count bytes.
import { quoteAll } from '../../support/errors.js';
import type { Field, Layout, StructLayout } from '../../support/struct-layout.js';
import { arrayNameFor } from '../../support/typed-arrays.js';
import { type Expression, binary, cast, literal } from '../ir/nodes.js';
import { type PointerType, type ValueType, pointerTo } from '../ir/types.js';
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { elementOf } from './elements.js';
import { integer, largestExact } from './types.js';
import { type Element, type Scalar, type Value, type View, constant, scalar } from './values.js';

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

/** The same address, seen as pointing at another type. */
export function pointingAt(pointee: ValueType, pointer: Expression): Expression {
  return cast(pointerTo((pointer.type as PointerType).space, pointee), pointer);
}

export const offsetOf = (code: Expression): Scalar => scalar(integer(0, largestExact), code);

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
  const bytes = binary('+', cast('long', struct.offset.code), literal('long', offset));
  if ('fields' in type) return { ...struct, element: structElement(type), offset: offsetOf(bytes) };
  // A field is aligned for its type, so the shift loses nothing.
  const elements = binary('>>', bytes, literal('int', Math.log2(type.scalar.bytes)));
  return {
    ...struct,
    element: elementOf(context.flow, arrayNameFor(type.scalar)),
    pointer: pointingAt(type.scalar.name as ValueType, struct.pointer),
    offset: offsetOf(elements),
    id,
    extents: [constant(type.lanes)],
    isVector: type.lanes > 1,
    isPart: true,
  };
}

export const isVector = (type: Layout): boolean => 'lanes' in type && type.lanes > 1;

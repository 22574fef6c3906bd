// Indexing: arrays in memory, their rows, and tuples.
import { type Expression, binary, cast, literal, load, select } from '../ir/nodes.js';
import { ownArrayName } from '../signature.js';
import { refuse } from '../source.js';
import { choice, unconditional } from './choice.js';
import type { Context } from './context.js';
import { toNumeric, truthOf } from './convert.js';
import type { Condition } from './flow.js';
import { addressOf, both, indexFrom, noteIndex, noteWrite, offsetBy } from './indices.js';
import { fieldNamed, isStruct, isVector, offsetOf, pointingAt, viewOfField } from './structs.js';
import { booleanType, isIntegralType, representationOf } from './types.js';
import {
  type ArrayValue,
  type Element,
  type Scalar,
  type Slot,
  type Tuple,
  type Value,
  type View,
  constant,
  expected,
  isArray,
  nothing,
  scalar,
  scalarOf,
} from './values.js';
import { arrayId } from './views.js';

/** Something that can be read and assigned to. */
export interface Place {
  read(): Value;
  write(value: Value): void;
}

function rowOf(context: Context, view: View, given: Value): View {
  if (!isIntegralType(scalarOf(given).type))
    refuse("A row's index may be a fraction here", 'Round it with Math.floor');
  noteIndex(context, view, given);
  const [stride, ...strides] = view.strides as [Scalar, ...Scalar[]];
  const [extent, ...extents] = view.extents as [Scalar, ...Scalar[]];
  const { code, isInside } = indexFrom(context, given, view.id, extent);
  const start = offsetBy(view, binary('*', cast('long', code), cast('long', stride.code)));
  const isValid = context.boundsErrorRecord
    ? scalar(booleanType, both(truthOf(view.isValid), isInside))
    : view.isValid;
  return {
    ...view,
    offset: offsetOf(start),
    isValid,
    extents,
    strides,
    axis: view.axis + 1,
  };
}

/** What is in memory, as the kernel computes with it. */
export function decode({ flow }: Context, { type }: Element, stored: Expression): Scalar {
  return scalar(type, cast(representationOf(type, flow.hasDouble), stored));
}

function structAt(context: Context, view: View, given: Value): View {
  if (!isIntegralType(scalarOf(given).type))
    refuse("A struct's index may be a fraction here", 'Round it with Math.floor');
  const { index, exists } = addressOf(context, view, given);
  const bytes = binary('*', cast('long', index), literal('long', view.element.layout?.byteSize ?? 0));
  const isValid = context.boundsErrorRecord ? scalar(booleanType, exists) : view.isValid;
  return {
    ...view,
    pointer: pointingAt('uchar', view.pointer),
    offset: offsetOf(bytes),
    isValid,
    extents: [],
  };
}

/** A struct or a vector, to which an assignment copies every part. */
function placeOfAggregate(context: Context, aggregate: View): Place {
  const write = (given: Value): void => {
    const [target, source] = [context.flow.save(aggregate), context.flow.save(given)];
    if (isStruct(target)) {
      for (const { name } of target.element.layout?.fields ?? []) {
        const part =
          source.kind === 'builtin'
            ? source.members?.[name]?.()
            : isStruct(source)
              ? fieldOf(context, source as View, name).read()
              : undefined;
        fieldOf(context, target, name).write(part ?? expected(`a struct with the field '${name}'`, source));
      }
      return;
    }
    const lanes = elementsOf(context, source).map((lane) => context.flow.save(lane));
    const count = lengthOf(target).type.constant;
    if (lanes.length !== count)
      refuse(`This field has ${count} lanes, not ${lanes.length}`, 'Assign each by itself');
    lanes.forEach((lane, i) => elementAt(context, target, constant(i)).write(lane));
  };
  return { read: () => aggregate, write };
}

export function fieldOf(context: Context, struct: View, name: string): Place {
  const field = fieldNamed(struct, name);
  context.flow.spend(1);
  const id = isVector(field.type) ? arrayId(context, `the field '${name}'`) : constant(-1);
  const view = viewOfField(context, struct, field, id);
  return isStruct(view) || isVector(field.type)
    ? placeOfAggregate(context, view)
    : elementOfView(context, view, constant(0));
}

function elementOfView(context: Context, view: View, given: Value): Place {
  const { flow } = context;
  if (view.strides.length > 0) {
    const row = rowOf(context, view, given);
    return { read: () => row, write: () => refuse('A whole row cannot be assigned', 'Assign each m[r][c]') };
  }
  if (view.element.layout) return placeOfAggregate(context, structAt(context, view, given));
  const { index, exists, isIntegral } = addressOf(context, view, given);
  const place = load(view.pointer, index);
  return {
    read() {
      const value = decode(
        context,
        view.element,
        exists.op === 'literal' && exists.value ? place : select(exists, place, literal(place.type, 0)),
      );
      // JavaScript reads `undefined` there, which counts as NaN.
      return value.type.kind === 'bigint'
        ? value
        : choice(
            flow,
            unconditional(isIntegral),
            () => value,
            () => constant(NaN),
          );
    },
    write(value) {
      noteWrite(context, view);
      const code = view.element.encode(scalarOf(value));
      flow.branch(unconditional(exists), () => flow.emit({ op: 'store', target: place, value: code }));
    },
  };
}

/** One of some places, by an index that is known only when the kernel runs. */
function pickedPlace({ flow }: Context, index: Expression, places: readonly Place[]): Place {
  const against = (operator: string, i: number): Condition =>
    unconditional(binary(operator, cast('long', index), literal('long', i)));
  const search = (values: readonly Value[], first: number, end: number): Value => {
    if (end - first <= 1) return values[first] ?? nothing;
    const middle = (first + end) >> 1;
    return choice(
      flow,
      against('<', middle),
      () => search(values, first, middle),
      () => search(values, middle, end),
    );
  };
  return {
    read() {
      const values = places.map((place) => place.read());
      const rows = values.filter((value) => value.kind === 'tuple' || value.kind === 'row');
      const areRows =
        rows.length === values.length && new Set(rows.map((row) => lengthOf(row).type.constant)).size === 1;
      return areRows
        ? { kind: 'row', index: flow.saveCode(index, 'row'), rows }
        : search(values, 0, values.length);
    },
    write(value) {
      const saved = flow.save(value);
      places.forEach((place, i) => flow.branch(against('==', i), () => place.write(saved)));
    },
  };
}

function slotPlace({ flow }: Context, tuple: Tuple, slot: Slot): Place {
  return {
    read: () => flow.environment.get(slot) as Value,
    write(value) {
      if (tuple.field)
        refuse('A struct that is captured by value cannot be changed', 'Change a copy: [...vector]');
      if (tuple.isFrozen)
        refuse(
          'This array is one of several that a variable may hold, so it cannot be changed',
          'Change a copy: [...array]',
        );
      flow.assign(slot, value);
    },
  };
}

function elementOfTuple(context: Context, tuple: Tuple, given: Value): Place {
  const known = scalarOf(given).type.constant;
  const slot = typeof known === 'number' ? tuple.slots[known] : undefined;
  if (slot) return slotPlace(context, tuple, slot);
  const index = context.flow.save(toNumeric(given));
  if (!isIntegralType(index.type))
    refuse("An array literal's index may be a fraction here", 'Round it with Math.floor');
  const id = arrayId(context, tuple.field ? `the field '${tuple.field}'` : ownArrayName);
  const { code } = indexFrom(context, index, id, lengthOf(tuple));
  return pickedPlace(
    context,
    code,
    tuple.slots.map((each) => slotPlace(context, tuple, each)),
  );
}

export function elementAt(context: Context, array: ArrayValue, index: Value): Place {
  if (array.kind === 'view') return elementOfView(context, array, index);
  if (array.kind === 'tuple') return elementOfTuple(context, array, index);
  const saved = context.flow.save(index);
  return pickedPlace(
    context,
    array.index,
    array.rows.map((row) => elementAt(context, row, saved)),
  );
}

export function lengthOf(array: ArrayValue): Scalar {
  if (array.kind === 'row') return lengthOf(array.rows[0] as ArrayValue);
  return array.kind === 'view' ? (array.extents[0] as Scalar) : constant(array.slots.length);
}

/** All elements of an array whose length is a constant. */
export function elementsOf(context: Context, array: Value): Value[] {
  const length = isArray(array) ? lengthOf(array).type.constant : undefined;
  if (!isArray(array) || typeof length !== 'number')
    refuse('Only an array of a fixed length can be spread', 'Use a loop');
  return Array.from({ length }, (_, i) => elementAt(context, array, constant(i)).read());
}

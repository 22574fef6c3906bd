// Indexing: arrays in memory and their rows, and what all kinds of array share.
import { laneNames } from '../../support/struct-layout.js';
import { binary, cast, literal, load, select, store } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { withoutAbsent } from './absence.js';
import { lengthOf } from './array-facts.js';
import { choice, dispatch, mapOptions, unconditional } from './choice.js';
import type { Context } from './context.js';
import { scalarOf, toNumeric, truthOf } from './convert.js';
import { describeValue, expected } from './descriptions.js';
import { decode } from './elements.js';
import { addressOf, both, indexFrom, noteIndex, noteStore, noteWrite, offsetBy } from './indices.js';
import { boundedLength } from './lengths.js';
import { fieldNamed, isStruct, isVector, offsetOf, pointingAt, viewOfField } from './structs.js';
import { elementOfTuple } from './tuples.js';
import { type IntegerType, booleanType, isIntegralType } from './types.js';
import { refuseOutsideWrite } from './unchangeable.js';
import {
  type Outside,
  type Reference,
  type Scalar,
  type Union,
  type Value,
  type View,
  constant,
  isAbsent,
  isArray,
  nothing,
  optionsOf,
  scalar,
} from './values.js';
import { arrayId } from './views.js';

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
    identity: undefined,
  };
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
    identity: undefined,
  };
}

/** What is stored in a vector: an array's elements, or an object's `x`, `y`, `z` and `w`. */
export function lanesOf(context: Context, source: Value, count: number): Value[] {
  const names =
    count <= laneNames.length ? `, or an object with ${laneNames.slice(0, count).join(', ')}` : '';
  const remedy = `Give an array of ${count} numbers${names}`;
  if (source.kind === 'scalar') refuse(`This needs a vector, but gets ${describeValue(source)}`, remedy);
  const given = isArray(source)
    ? elementsOf(context, source, count)
    : laneNames.slice(0, count).map((name) => context.property(source, name));
  const lanes = given.map((lane) => context.flow.save(lane));
  if (lanes.length !== count) refuse(`This vector has ${count} lanes, not ${lanes.length}`, remedy);
  return lanes;
}

/** What is stored in a struct's field. */
export function fieldFrom(context: Context, source: Value, name: string): Value {
  const part = context.property(source, name, true);
  if (!isAbsent(part)) return part;
  const isObject = source.kind === 'object' || (source.kind === 'outside' && !source.isArray);
  refuse(
    `This needs a struct with the field '${name}', but gets ${isObject ? 'an object without it' : describeValue(source)}`,
    'Give an object with all of its fields',
  );
}

/** A struct or a vector, to which an assignment copies every part. */
function referenceToAggregate(context: Context, aggregate: View): Reference {
  const write = (given: Value): void => {
    const [target, source] = [context.flow.save(aggregate), context.flow.save(given)];
    if (isStruct(target)) {
      for (const { name } of target.element.layout?.fields ?? []) {
        const part = fieldFrom(context, source, name);
        fieldOf(context, target, name).write(part);
      }
      return;
    }
    const lanes = lanesOf(context, source, lengthOf(context, target).type.constant as number);
    lanes.forEach((lane, i) => elementAt(context, target, constant(i)).write(lane));
  };
  return { read: () => aggregate, write };
}

export function fieldOf(context: Context, struct: View, name: string): Reference {
  const field = fieldNamed(struct, name);
  context.flow.spend(1);
  const id = isVector(field.type) ? arrayId(context, `the field '${name}'`) : constant(-1);
  const view = viewOfField(context, struct, field, id);
  return isStruct(view) || isVector(field.type)
    ? referenceToAggregate(context, view)
    : elementOfView(context, view, constant(0));
}

function elementOfView(context: Context, view: View, given: Value): Reference {
  const { flow } = context;
  if (view.strides.length > 0) {
    const row = rowOf(context, view, given);
    return { read: () => row, write: () => refuse('A whole row cannot be assigned', 'Assign each m[r][c]') };
  }
  if (view.element.layout) {
    const struct = structAt(context, view, given);
    const { vector } = view.element.layout;
    const id = vector && arrayId(context, 'a vector');
    return referenceToAggregate(
      context,
      id ? viewOfField(context, struct, { name: '', offset: 0, type: vector }, id) : struct,
    );
  }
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
      const statement = store(place, code);
      noteStore(context, view, statement);
      flow.branch(unconditional(exists), () => flow.emit(statement));
    },
  };
}

function elementOfUnion(
  context: Context,
  union: Union,
  given: Value,
  at: (option: Value, index: Value) => Reference,
): Reference {
  const { flow } = context;
  const index = flow.save(given);
  // Reading from the kernel's own ordinary arrays needs no branch, unless it is checked.
  const isHarmless = !context.boundsErrorRecord && optionsOf(union).every(({ kind }) => kind === 'tuple');
  return {
    read: () => (isHarmless ? mapOptions : dispatch)(flow, union, (option) => at(option, index).read()),
    write(value) {
      const saved = flow.hold(flow.save(value));
      dispatch(flow, union, (option) => {
        at(option, index).write(saved);
        return nothing;
      });
    },
  };
}

/** The index must be within the array. `isLiteral`: it is written as a number. */
export function elementAt(
  context: Context,
  given: Value,
  index: Value,
  isLiteral = false,
  isChecked = true,
): Reference {
  const array = withoutAbsent(context, given, 'an array');
  if (!isArray(array)) return expected('an array', array);
  if (array.kind === 'view') return elementOfView(context, array, index);
  if (array.kind === 'tuple') return elementOfTuple(context, array, toNumeric(index), isLiteral, isChecked);
  if (array.kind === 'union')
    return elementOfUnion(context, array, index, (option, at) =>
      elementAt(context, option, at, isLiteral, isChecked),
    );
  const table = array as Outside;
  return {
    read: () => context.outside.elementOf(table, indexFrom(context, index, constant(-1), constant(0)).code),
    write: () => refuseOutsideWrite(context, table),
  };
}

/** All elements of an array whose length is a constant. `assumed` is the length that a subarray is taken to have. */
export function elementsOf(context: Context, array: Value, assumed?: number): Value[] {
  const { flow } = context;
  const { type } = boundedLength(
    context,
    lengthOf(context, array),
    limits.localArrayLength,
    'The length of this array',
  );
  const length = type.constant ?? (assumed === (type as IntegerType).high ? assumed : undefined);
  if (typeof length !== 'number')
    refuse('The length of this array is known only when the kernel runs', 'Use a loop');
  return Array.from({ length }, (_, i) => flow.hold(elementAt(context, array, constant(i)).read()));
}

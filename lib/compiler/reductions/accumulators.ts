// Arrays of a reduction's values. Those of structs can be indexed like any other, in the library's own functions.
import { fillArray } from '../arrays/classes.js';
import type { Expression } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { arithmetic } from '../lower/arithmetic.js';
import { elementAt } from '../lower/arrays.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { type Reference, type Scalar, type Value, type View, constant } from '../lower/values.js';
import { privateArray, sharedArray, viewOver } from '../lower/views.js';
import type { Parameters } from '../parameters.js';
import type { Operands } from './operands.js';

/** `numberAt` finds one of the numbers of the struct at an index. */
function arrayOfStructs(
  { flow }: Context,
  operands: Operands,
  numberAt: (index: Scalar, number: number) => Reference,
): Value {
  const structAt = (given: Value): Reference => {
    const index = flow.save(scalarOf(given));
    return {
      read: () =>
        operands.valueOf(operands.held.map((_, i) => flow.save(scalarOf(numberAt(index, i).read())))),
      write: (value) => operands.numbersOf(value).forEach((number, i) => numberAt(index, i).write(number)),
    };
  };
  return { kind: 'builtin', name: 'partial results', elementAt: structAt };
}

/** Filled with the identity. If there are several, all work-items of the library's own loop share them. */
export function privateAccumulators(context: Context, operands: Operands, length: number): Value {
  const make = length > 1 ? sharedArray : privateArray;
  const arrays = operands.held.map((held) => make(context, held, held.storage, length));
  operands.numbersOf(operands.identity).forEach((number, i) => fillArray(context, arrays[i] as View, number));
  if (!operands.isStruct) return arrays[0] as View;
  return arrayOfStructs(context, operands, (index, i) => elementAt(context, arrays[i] as View, index));
}

/** `pointerTo` gives memory with `each` numbers of one type for every value. A struct's numbers of a type lie together. */
export function accumulatorsIn(
  context: Context,
  operands: Operands,
  pointerTo: (storage: ValueType, each: number) => Expression,
): Value {
  const { flow } = context;
  const places = operands.held.map((held, i) => {
    const isAlike = ({ storage }: typeof held): boolean => storage === held.storage;
    const each = operands.held.filter(isAlike).length;
    const view = viewOver(context, held, pointerTo(held.storage, each), constant(0));
    return { view, each, slot: operands.held.slice(0, i).filter(isAlike).length };
  });
  if (!operands.isStruct) return places[0]?.view as View;
  return arrayOfStructs(context, operands, (index, i) => {
    const { view, each, slot } = places[i] as (typeof places)[number];
    return elementAt(
      context,
      view,
      arithmetic(flow, '+', arithmetic(flow, '*', index, constant(each)), constant(slot)),
    );
  });
}

/** The memory in which work-groups leave their results. */
export function partialsOf(context: Context, parameters: Parameters, operands: Operands): Value {
  const { name, capture } = operands;
  return accumulatorsIn(context, operands, (storage, axis) =>
    parameters.get(`${name}_partials`, 'partials', storage, { space: 'global', capture, axis }),
  );
}

export const updateText = '(cells, at, combine, value) => { cells[at] = combine(cells[at], value); }';

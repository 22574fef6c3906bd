// What every kind of array has: a length, a class and bounds.
import type { Expression } from '../ir/nodes.js';
import { ownArrayName } from '../signature.js';
import { withoutAbsent } from './absence.js';
import { mapOptions } from './choice.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { indexFrom } from './indices.js';
import {
  type Outside,
  type Scalar,
  type Tuple,
  type Value,
  type View,
  isArray,
  optionsOf,
} from './values.js';
import { arrayId } from './views.js';

export function lengthOf(context: Context, given: Value): Scalar {
  const array = withoutAbsent(context, given, 'an array');
  if (!isArray(array)) return expected('an array', array);
  if (array.kind === 'view') return array.extents[0] as Scalar;
  if (array.kind === 'tuple') return context.flow.environment.get(array.length) as Scalar;
  if (array.kind === 'outside') return lengthOfTable(context, array);
  const lengths = optionsOf(array).map((option) => lengthOf(context, option));
  const boundBy = lengths.flatMap((length) => length.boundBy ?? [length.code]);
  return { ...(mapOptions(context.flow, array, (option) => lengthOf(context, option)) as Scalar), boundBy };
}

function lengthOfTable(context: Context, table: Outside): Scalar {
  const length = context.outside.follow(table, 'property', 'length') as Scalar;
  const { type } = length;
  return type.kind === 'integer' && type.low < 0 ? { ...length, type: { ...type, low: 0 } } : length;
}

/** `'Array'`, or a typed array's class. Rows and structs are as in an ordinary array. */
export function classOfArray(context: Context, array: Value): string {
  if (array.kind === 'outside') return context.outside.classOf(array);
  const isPlain = array.kind === 'view' && (array.strides.length > 0 || array.element.layout !== undefined);
  return isPlain ? 'Array' : ((array as View | Tuple).element?.name ?? 'Array');
}

/** Under `checkBounds`, reports an index that is outside an array which is no view. */
export function checkIndex(context: Context, array: Value, index: Value): Expression {
  const [first] = optionsOf(array);
  const own = first?.kind === 'tuple' && first.field ? `the field '${first.field}'` : ownArrayName;
  const name = first?.kind === 'outside' ? `'${context.outside.nameOf(first.capture)}'` : own;
  return indexFrom(context, index, arrayId(context, name), lengthOf(context, array)).code;
}

// The typed arrays that a kernel makes, and the classes of all arrays.
import { elementTypeNamed } from '../../support/typed-arrays.js';
import { withThis } from '../builtins/functions.js';
import { literal } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { withoutAbsent } from '../lower/absence.js';
import { classOfArray, lengthOf } from '../lower/array-facts.js';
import { elementAt } from '../lower/arrays.js';
import { booleanOf, unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { expected } from '../lower/descriptions.js';
import { elementOf, storageTypes } from '../lower/elements.js';
import { testOptions } from '../lower/equality.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { itemOf, sequenceOf, unrolled } from '../lower/iteration.js';
import { boundedLength } from '../lower/lengths.js';
import { ownKeys } from '../lower/objects.js';
import { readProperty } from '../lower/properties.js';
import { isNumber } from '../lower/types.js';
import {
  type Builtin,
  type Tuple,
  type Value,
  type View,
  builtin,
  constant,
  isAbsent,
  isArray,
  isConflict,
  isNullish,
  missing,
  nothing,
  optionsOf,
  text,
  withinEdges,
} from '../lower/values.js';
import { privateArray } from '../lower/views.js';
import { ownArrayName } from '../signature.js';
import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { isWrittenOut, runLoop } from './loops.js';

/** Its elements are not set. */
export function newTypedArray(context: Context, className: string, given: Value): View | Tuple {
  const { flow } = context;
  const element = elementOf(flow, className);
  const length = flow.save(boundedLength(context, given, limits.localArrayLength, "A local array's length"));
  const { high } = rangeOf(length);
  if (flow.revisions.has('scalarize', context.site)) {
    const zero = constant(element.type.kind === 'bigint' ? 0n : 0);
    return flow.tupleOf(
      Array.from({ length: high }, () => zero),
      'element',
      { element },
    );
  }
  return {
    ...privateArray(context, element, storageTypes[className] ?? 'int', high, ownArrayName),
    extents: [length],
  };
}

export function fillArray(context: Context, array: Value, value: Value): Value {
  const length = lengthOf(context, array);
  runLoop(context, 'fill', [array, length, value, constant(0), length]);
  return array;
}

function holding(context: Context, className: string, given: readonly Value[]): Value {
  const values = given.map((value) => context.flow.save(value));
  const array = newTypedArray(context, className, constant(values.length));
  values.forEach((value, i) => elementAt(context, array, constant(i)).write(value));
  return array;
}

/** An array, or an object with a `length`: how long it is, and a function that gives its elements. */
function itemsOf(context: Context, given: Value = nothing): { length: Value; itemAt: Value } {
  const source = context.flow.hold(withoutAbsent(context, given, 'an array'));
  if ((source.kind === 'object' || source.kind === 'outside') && !isArray(source)) {
    if (
      !isNullish(readProperty(context, source, `${keyPrefixes.symbol}iterator`)) ||
      ownKeys(context, source).some((key) => /^\d/.test(key))
    )
      refuse('In a kernel, this takes an array, or an object with only a length', 'Pass an array');
    return { length: readProperty(context, source, 'length'), itemAt: builtin('item', () => nothing) };
  }
  const sequence = sequenceOf(context, source);
  return {
    length: lengthOf(context, sequence.array),
    itemAt: builtin('item', ([k]) => itemOf(context, sequence, k as Value)),
  };
}

/** `Array.from`, or that of a typed array's class. */
function from(context: Context, className: string, [source, change, self]: readonly Value[]): Value {
  const { length, itemAt } = itemsOf(context, source);
  const f = isAbsent(change) ? context.prelude('(x) => x') : withThis(context, change as Value, self);
  if (className === 'Array') {
    const text =
      '(n, item, f) => { const list = []; for (let k = 0; k < n; k++) list.push(f(item(k), k)); return list; }';
    return context.call(unrolled(context, text), [
      boundedLength(context, length, limits.tupleLength, "An ordinary array's length"),
      itemAt,
      f,
    ]);
  }
  const array = newTypedArray(context, className, length);
  const text = '(a, item, f) => { for (let k = 0; k < a.length; k++) a[k] = f(item(k), k); }';
  const count = lengthOf(context, array);
  const writesOut = isWrittenOut(context, array, count) || isWrittenOut(context, source as Value, count);
  context.call(writesOut ? unrolled(context, text) : context.prelude(text), [array, itemAt, f]);
  return array;
}

export function typedArrayClass(context: Context, name: string): Builtin {
  const construct = ([source = constant(0)]: readonly Value[]): Value => {
    if (!optionsOf(withinEdges(source)).every(({ kind }) => kind === 'scalar'))
      return from(context, name, [source]);
    return fillArray(
      context,
      newTypedArray(context, name, source),
      constant(name.startsWith('Big') ? 0n : 0),
    );
  };
  const members = {
    of: () => builtin('of', (args) => holding(context, name, args)),
    from: () => builtin('from', (args) => from(context, name, args)),
    name: () => text(name),
    BYTES_PER_ELEMENT: () => constant(elementTypeNamed(name)?.bytes as number),
  };
  return { kind: 'builtin', name, construct, members };
}

/** A function that asks of whichever option its argument is. */
export function kindTest(name: string, passes: (option: Value) => boolean): Builtin {
  return builtin(name, ([value = nothing]) =>
    booleanOf(
      unconditional(
        testOptions(value, (option) =>
          literal('bool', isConflict(option) ? expected('a value', option) : passes(option)),
        ),
      ),
    ),
  );
}

export function arrayClass(context: Context): Builtin {
  const { flow } = context;
  const construct = (args: readonly Value[]): Value => {
    const [first] = args;
    if (args.length !== 1 || first?.kind !== 'scalar' || !isNumber(first.type)) return flow.tupleOf(args);
    const length = boundedLength(context, first, limits.tupleLength, "An ordinary array's length");
    const holes = flow.tupleOf(Array.from({ length: rangeOf(length).high }, () => missing));
    flow.assign(holes.length, length);
    return holes;
  };
  const members = {
    of: () => builtin('of', (args) => flow.tupleOf(args)),
    from: () => builtin('from', (args) => from(context, 'Array', args)),
    isArray: () =>
      kindTest('isArray', (option) => isArray(option) && classOfArray(context, option) === 'Array'),
    name: () => text('Array'),
    prototype: () => context.global('Array.prototype') as Value,
  };
  return { kind: 'builtin', name: 'Array', construct, call: construct, members };
}

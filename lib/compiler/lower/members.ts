// Member expressions, and whatever else can be assigned to.
import type { AnyNode, MemberExpression } from 'acorn';

import type { Expression } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { withoutAbsent } from './absence.js';
import { elementAt, elementsOf } from './arrays.js';
import { dispatch, pick } from './choice.js';
import { superMember } from './classes.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { truthOf } from './convert.js';
import { expected, isDynamicParameter } from './descriptions.js';
import { forName, keyOf } from './keys.js';
import { ownField, ownKeys } from './objects.js';
import { namedElement } from './past-edges.js';
import { readProperty, writeProperty } from './properties.js';
import { placeNamed } from './scopes.js';
import { isNumber } from './types.js';
import {
  type ReadSite,
  type Reference,
  type Builtin,
  type Tuple,
  type Value,
  type View,
  constant,
  isArray,
  nothing,
  optionsOf,
  stringOf,
  withinEdges,
} from './values.js';

/** `m[index]`, with a work-item's index in two or three dimensions. */
function wholeIndexReference(context: Context, array: View, index: Tuple): Reference {
  const indices = elementsOf(context, index);
  if (indices.length !== array.extents.length) {
    refuse(
      `This index has ${indices.length} dimensions, and the array has ${array.extents.length}`,
      array.extents.length === 1
        ? 'Work the index out, as in ([y, x]) => a[y * width + x]'
        : 'Index each dimension by itself',
    );
  }
  context.findings.usesWholeIndex = true;
  const row = indices.slice(0, -1).reduce<Value>((each, at) => elementAt(context, each, at).read(), array);
  return elementAt(context, row, indices.at(-1) as Value);
}

/** For an object whose keys are numbers, and a number that is known only when the kernel runs. Otherwise undefined. */
function lookUp(context: Context, object: Value, given: Value): Value | undefined {
  const { flow } = context;
  if (given.kind !== 'scalar' || given.type.constant !== undefined || !isNumber(given.type)) return undefined;
  const names =
    object.kind === 'object' || object.kind === 'outside'
      ? ownKeys(context, object).filter((name) => `${Number(name)}` === name)
      : [];
  if (names.length === 0 || names.length > limits.tupleLength || names.includes('NaN')) return undefined;
  if (object.kind === 'object' && names.some((name) => ownField(context, object, name).kind === 'accessor'))
    return undefined;
  const key = flow.save(given);
  const matches = (name: string): Expression => truthOf(compare(flow, '===', key, constant(Number(name))));
  return names.reduce<Value>(
    (others, name) => pick(flow, matches(name), readProperty(context, object, name), others),
    nothing,
  );
}

/** Only a span's reducers can be one of several, and those cannot be assigned. */
function elementOfBuiltin({ flow, frame }: Context, object: Value, key: Value, end: number): Reference {
  const at = (option: Value, index: Value): Reference => (option as Required<Builtin>).elementAt(index);
  const index = flow.save(key, 'index');
  const site: ReadSite = { callKey: frame.key, source: frame.source, end };
  // As with an array, a read that the kernel tests gives `undefined` past the edge, and is no error.
  const read = (option: Value): Value => {
    const { probe } = option as Builtin;
    if (!probe) return at(option, index).read();
    const { element, isInside } = probe(index);
    if (flow.edges.isChecked(site)) return pick(flow, isInside, element, nothing);
    return pick(flow, isInside, at(option, index).read(), flow.edges.markerFor(site));
  };
  return {
    read: () => dispatch(flow, object, read),
    write: (value) => at(optionsOf(object)[0] as Value, index).write(value),
  };
}

export function referenceTo(
  context: Context,
  given: Value,
  givenKey: Value,
  node: Pick<MemberExpression, 'end' | 'property'>,
): Reference {
  const key = withinEdges(givenKey);
  const isName = optionsOf(key).some(({ kind }) => kind === 'text');
  const object = withoutAbsent(
    context,
    given,
    isName ? `something with the property '${stringOf(key) ?? '…'}'` : 'an array',
  );
  if (!isName && optionsOf(object).every((option) => option.kind === 'builtin' && option.elementAt))
    return elementOfBuiltin(context, object, key, node.end);
  if (object.kind === 'view' && key.kind === 'tuple') return wholeIndexReference(context, object, key);
  if (isArray(object) && !isName)
    return namedElement(context, object, key, node.end, node.property.type === 'Literal');
  if (object.kind === 'scalar' && !isName && key.kind === 'scalar' && key.type.constant === undefined)
    expected('an array', object);
  if (isDynamicParameter(object) && key.kind === 'scalar') expected('an array', object);
  return {
    read: () =>
      lookUp(context, object, key) ?? forName(context, key, (name) => readProperty(context, object, name)),
    write(value) {
      const saved = context.flow.hold(key.kind === 'union' ? context.flow.save(value) : value);
      forName(context, key, (name) => {
        writeProperty(context, object, name, saved);
        return nothing;
      });
    },
  };
}

/** `isLasting`: something with effects is evaluated before the reference is used. */
export function memberReference(context: Context, node: MemberExpression, isLasting: boolean): Reference {
  const { flow } = context;
  if (node.object.type === 'Super') {
    const key = keyOf(context, node.property, node.computed);
    return {
      read: () => superMember(context, key),
      write: () => refuse("A kernel cannot assign through 'super'", 'Assign to this'),
    };
  }
  const found = context.value(node.object);
  const object = isLasting || (node.computed && context.mayAct(node.property)) ? flow.save(found) : found;
  const key = keyOf(context, node.property, node.computed);
  return referenceTo(context, object, isLasting ? flow.save(key, 'index') : key, node);
}

export function referenceOf(context: Context, target: AnyNode, isLasting: boolean): Reference {
  if (target.type === 'Identifier') return placeNamed(context, target.name, false);
  if (target.type === 'MemberExpression') return memberReference(context, target, isLasting);
  return expected('a variable or an element');
}

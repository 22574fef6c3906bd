// Properties, and patterns that take values apart.
import type { AnyNode, Expression as ExpressionNode, MemberExpression, Pattern } from 'acorn';

import { quoteAll } from '../../support/errors.js';
import { refuse } from '../source.js';
import { hasEffects } from '../syntax.js';
import { type Place, elementAt, elementsOf, fieldOf, lengthOf } from './arrays.js';
import type { Context } from './context.js';
import { namedElement, orElse } from './optional.js';
import { placeNamed } from './scopes.js';
import { isStruct } from './structs.js';
import {
  type ArrayValue,
  type Value,
  type View,
  builtin,
  constant,
  describeValue,
  expected,
  isArray,
  nothing,
} from './values.js';

const fillText = `(array, value, start = 0, end = array.length) => {
  const last = end < 0 ? array.length + end : Math.min(end, array.length);
  for (let k = start < 0 ? Math.max(0, array.length + start) : start; k < last; k++) array[k] = value;
}`;

export function fillArray(context: Context, array: ArrayValue, args: readonly Value[]): Value {
  const [value = nothing, ...bounds] = args;
  const saved = context.flow.save(value);
  if (array.kind !== 'tuple' || bounds.length > 0)
    context.call(context.prelude(fillText), [array, saved, ...bounds]);
  else array.slots.forEach((_, i) => elementAt(context, array, constant(i)).write(saved));
  return array;
}

function memberOf(context: Context, object: Value, name: string): Value | undefined {
  if (isStruct(object)) return fieldOf(context, object as View, name).read();
  if (isArray(object)) {
    if (name === 'length') return lengthOf(object);
    if (name === 'fill') return builtin('fill', (args) => fillArray(context, object, args));
    refuse(
      `In a kernel, an array has no '${name}'`,
      'It has its elements, length and fill(); write a loop for the rest',
    );
  }
  if (object.kind !== 'builtin' || !object.members)
    return expected(`something with the property '${name}'`, object);
  return Object.hasOwn(object.members, name) ? object.members[name]?.() : undefined;
}

function requireMember(context: Context, object: Value, name: string): Value {
  const member = memberOf(context, object, name);
  if (member) return member;
  const known = object.kind === 'builtin' ? Object.keys(object.members ?? {}) : [];
  refuse(`In a kernel, ${describeValue(object)} has no '${name}'`, `It has ${quoteAll(known) || 'nothing'}`);
}

/** The name of a property, unless it is computed when the kernel runs. */
export function keyName(key: AnyNode, isComputed: boolean): string | undefined {
  if (!isComputed && key.type === 'Identifier') return key.name;
  return key.type === 'Literal' && typeof key.value === 'string' ? key.value : undefined;
}

/** `isLasting`: something with effects is evaluated before the place is used. */
export function memberPlace(context: Context, node: MemberExpression, isLasting: boolean): Place {
  const { flow } = context;
  const name = keyName(node.property, node.computed);
  const found = context.value(node.object as ExpressionNode);
  if (node.optional) context.chainTests.push(flow.saveCode(flow.edges.presenceOf(found)));
  if (name !== undefined && isStruct(found))
    return fieldOf(context, (isLasting ? flow.save(found) : found) as View, name);
  if (name !== undefined) {
    const write = (): never => refuse(`The property '${name}' cannot be assigned`, 'Copy it to a variable');
    return { read: () => requireMember(context, found, name), write };
  }
  const array = isLasting || hasEffects(node.property) ? flow.save(found) : found;
  if (!isArray(array)) return expected('an array', array);
  const index = context.value(node.property as ExpressionNode);
  const { property } = node;
  if (array.kind === 'tuple' && property.type === 'Literal' && !array.slots[property.value as number]) {
    refuse(`This array has only ${array.slots.length} elements`, 'Make it as long as it needs to be');
  }
  return namedElement(context, array, isLasting ? flow.save(index, 'index') : index, node.end);
}

export function placeOf(context: Context, target: AnyNode, isLasting: boolean, isDeclaration = false): Place {
  if (target.type === 'Identifier') return placeNamed(context, target.name, isDeclaration);
  if (target.type === 'MemberExpression') return memberPlace(context, target, isLasting);
  return expected('a variable or an element');
}

function elementForPattern(context: Context, array: ArrayValue, index: number, end: number): Value {
  return index >= Number(lengthOf(array).type.constant)
    ? nothing
    : namedElement(context, array, constant(index), end).read();
}

export function bind(context: Context, pattern: Pattern, given: Value, isDeclaration: boolean): void {
  const { flow } = context;
  if (pattern.type === 'Identifier') return placeNamed(context, pattern.name, isDeclaration).write(given);
  const value = flow.save(given);
  switch (pattern.type) {
    case 'AssignmentPattern':
      return context.bind(
        pattern.left,
        orElse(context, value, () => context.value(pattern.right)),
        isDeclaration,
      );
    case 'ArrayPattern':
      if (!isArray(value)) return expected('an array', value);
      return pattern.elements.forEach((element, i) => {
        if (element?.type === 'RestElement') {
          context.bind(element.argument, flow.tupleOf(elementsOf(context, value).slice(i)), isDeclaration);
        } else if (element) {
          context.bind(element, elementForPattern(context, value, i, element.start), isDeclaration);
        }
      });
    case 'ObjectPattern':
      for (const property of pattern.properties) {
        context.at(property, () => {
          const name = property.type === 'Property' ? keyName(property.key, property.computed) : undefined;
          if (name === undefined || property.type !== 'Property')
            refuse('A kernel cannot make objects', 'Name each property');
          const mayLack = property.value.type === 'AssignmentPattern';
          const member = mayLack
            ? (memberOf(context, value, name) ?? nothing)
            : requireMember(context, value, name);
          context.bind(property.value, member, isDeclaration);
        });
      }
      return;
    default:
      placeOf(context, pattern, false).write(value);
  }
}

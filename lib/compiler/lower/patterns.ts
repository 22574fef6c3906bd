// Patterns that take values apart.
import type { ArrayPattern, ObjectPattern, Pattern } from 'acorn';

import { ifPresent } from './absence.js';
import type { Context } from './context.js';
import { arrayFrom, listFrom } from './iteration.js';
import { forName, keyOf } from './keys.js';
import { referenceOf } from './members.js';
import { defineField, forEachOwn } from './objects.js';
import { namedElement } from './past-edges.js';
import { readProperty } from './properties.js';
import { placeNamed } from './scopes.js';
import { type Value, constant, isAbsent } from './values.js';

function bindElements(
  context: Context,
  { elements }: ArrayPattern,
  value: Value,
  isDeclaration: boolean,
): void {
  const array = arrayFrom(context, value);
  elements.forEach((element, i) => {
    if (element?.type === 'RestElement')
      context.bind(element.argument, listFrom(context, array, i), isDeclaration);
    else if (element)
      context.bind(
        element,
        namedElement(context, array, constant(i), element.start, true).read(),
        isDeclaration,
      );
  });
}

function bindProperties(
  context: Context,
  { properties }: ObjectPattern,
  value: Value,
  isDeclaration: boolean,
): void {
  const taken = new Set<string>();
  for (const property of properties) {
    context.at(property, () => {
      if (property.type === 'RestElement') {
        const rest = context.flow.objectOf();
        forEachOwn(context, value, (key, each) => taken.has(key) || defineField(context, rest, key, each));
        return context.bind(property.argument, rest, isDeclaration);
      }
      const mayLack = property.value.type === 'AssignmentPattern';
      const member = forName(context, keyOf(context, property.key, property.computed), (name) => {
        taken.add(name);
        return readProperty(context, value, name, mayLack);
      });
      context.bind(property.value, member, isDeclaration);
    });
  }
}

export function bind(context: Context, pattern: Pattern, given: Value, isDeclaration: boolean): void {
  const { flow } = context;
  if (pattern.type === 'Identifier') return placeNamed(context, pattern.name, isDeclaration).write(given);
  const value = flow.hold(flow.save(given));
  switch (pattern.type) {
    case 'AssignmentPattern':
      return context.bind(
        pattern.left,
        ifPresent(
          context,
          value,
          (present) => present,
          () => context.value(pattern.right),
          isAbsent,
        ),
        isDeclaration,
      );
    case 'ArrayPattern':
      return bindElements(context, pattern, value, isDeclaration);
    case 'ObjectPattern':
      return bindProperties(context, pattern, value, isDeclaration);
    default:
      referenceOf(context, pattern, false).write(value);
  }
}

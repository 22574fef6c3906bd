// The objects that a kernel makes, and the own properties of any object.
import type { Function as FunctionNode, ObjectExpression } from 'acorn';

import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { hasEffects } from '../syntax.js';
import { elementsOf } from './arrays.js';
import { dispatch } from './choice.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { keyOf, nameOf } from './keys.js';
import { keysIn } from './likeness.js';
import { isStruct } from './structs.js';
import { requireChangeable } from './unchangeable.js';
import {
  type Instance,
  Slot,
  type Value,
  type View,
  contentOf,
  isArray,
  missing,
  nothing,
  optionsOf,
  simplest,
  withinEdges,
} from './values.js';

/** Sets a field, whatever setter its class may have. */
export function defineField({ flow }: Context, object: Instance, key: string, value: Value): void {
  requireChangeable(object);
  let slot = object.fields.get(key);
  if (slot && value !== missing && optionsOf(contentOf(flow.environment, slot) as Value).includes(missing)) {
    const keys = [...object.fields.keys()];
    object.isReordered ||= keysIn(flow.environment, object).some(
      (other) => keys.indexOf(other) > keys.indexOf(key),
    );
  }
  if (!slot && flow.loops.length > 0) object.filledIn = flow.loops.slice(-1).map(({ key }) => key);
  if (!slot) object.fields.set(key, (slot = Slot.within('field', key)));
  flow.assign(slot, value);
}

export function ownField({ flow }: Context, { fields }: Instance, key: string): Value {
  const slot = fields.get(key);
  return slot ? simplest(contentOf(flow.environment, slot) as Value) : missing;
}

const isPublicKey = (key: string): boolean =>
  !key.startsWith(keyPrefixes.private) && !key.startsWith(keyPrefixes.symbol);

/** What `Object.keys` gives. */
export function ownKeys(context: Context, object: Value): string[] {
  if (object.kind === 'nothing' && !object.conflict) return [];
  if (object.kind === 'builtin' && object.members && !object.key) return Object.keys(object.members);
  if (isStruct(object)) return (object as View).element.layout?.fields.map(({ name }) => name) ?? [];
  if (object.kind === 'outside' && !object.isArray) return context.outside.keysOf(object);
  if (object.kind === 'tuple') return elementsOf(context, object).map((_, i) => `${i}`);
  if (isArray(object))
    refuse('In a kernel, this array cannot be taken as an object', 'Use its length, or its method keys');
  if (object.kind !== 'object') return object.kind === 'scalar' ? [] : expected('an object', object);
  const keys = keysIn(context.flow.environment, object).filter(isPublicKey);
  const doubtful = keys.find((key) => optionsOf(ownField(context, object, key)).includes(missing));
  // Transpilers' helpers copy fields in loops, whose rounds are all known once they are written out.
  if (doubtful !== undefined || object.isReordered)
    context.flow.revisions.require('unroll', object.filledIn ?? []);
  if (doubtful !== undefined)
    refuse(`This object has the field '${doubtful}' on some paths only`, 'Give it the field when it is made');
  if (object.isReordered)
    refuse("The order of this object's fields depends on the path", 'Give it all its fields when it is made');
  // The engine knows the order, which has whole numbers first.
  return Object.keys(Object.fromEntries(keys.map((key) => [key, true])));
}

/** Calls `take` for each own property of whichever object a value is. */
export function forEachOwn(context: Context, given: Value, take: (key: string, value: Value) => void): void {
  const source = withinEdges(given);
  const lists = optionsOf(source).map((option) => ownKeys(context, option));
  const copy = (object: Value, keys: readonly string[]): Value => {
    for (const key of keys) take(key, context.property(object, key));
    return nothing;
  };
  if (new Set(lists.map((keys) => JSON.stringify(keys))).size === 1) copy(source, lists[0] as string[]);
  else dispatch(context.flow, source, (option) => copy(option, ownKeys(context, option)));
}

export function objectLiteral(context: Context, { properties }: ObjectExpression): Instance {
  const object = context.flow.objectOf();
  for (const property of properties) {
    context.at(property, () => {
      if (property.type === 'SpreadElement')
        return forEachOwn(context, context.value(property.argument), (key, value) =>
          defineField(context, object, key, value),
        );
      const given = keyOf(context, property.key, property.computed);
      const key =
        nameOf(given) ??
        refuse("This field's name is known only when the kernel runs", 'Write the name out, or use an array');
      if (key === '__proto__') refuse("A kernel cannot set an object's prototype", 'Use a class');
      const value = context.value(property.value);
      if (property.kind === 'init') return defineField(context, object, key, value);
      const earlier = ownField(context, object, key);
      const other = earlier.kind === 'accessor' ? earlier : { get: undefined, set: undefined };
      defineField(context, object, key, { ...other, kind: 'accessor', [property.kind]: value });
    });
  }
  return object;
}

/** Calls the getter, if that is what was found. */
export function valueOfProperty(context: Context, found: Value, self: Value): Value {
  if (!optionsOf(found).some(({ kind }) => kind === 'accessor')) return found === missing ? nothing : found;
  return dispatch(context.flow, found, (option) => {
    if (option.kind !== 'accessor') return option;
    if (option.get?.kind === 'closure' && hasEffects((option.get.node as FunctionNode).body))
      context.flow.revisions.require('getters');
    return option.get ? context.call(option.get, [], self) : nothing;
  });
}

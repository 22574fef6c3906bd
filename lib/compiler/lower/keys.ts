// The keys of properties, which must be known at translation.
import type { AnyNode, Expression as ExpressionNode } from 'acorn';

import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { dispatch } from './choice.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { knownValueOf, refuseRunTimeString } from './strings.js';
import { type Value, text, withinEdges } from './values.js';

/** A property's key as a value. A private name or a symbol is a text that is marked as a symbol. */
export function keyOf(context: Context, key: AnyNode, isComputed: boolean): Value {
  if (key.type === 'PrivateIdentifier') return { ...text(keyPrefixes.private + key.name), isSymbol: true };
  return key.type === 'Identifier' && !isComputed ? text(key.name) : context.value(key as ExpressionNode);
}

/** The name that a key stands for, if that is known at translation. */
export function nameOf(key: Value): string | undefined {
  if (key.kind === 'text' && key.isSymbol) return key.parts[0] as string;
  const found = knownValueOf(key);
  const name = found && String(found.known);
  if (Object.values(keyPrefixes).some((prefix) => name?.startsWith(prefix)))
    refuse("In a kernel, a property's name cannot start with # or @@", 'Rename it');
  return name;
}

/** Does some work for whichever name a key is. */
export function forName(context: Context, key: Value, work: (name: string) => Value): Value {
  return dispatch(context.flow, withinEdges(key), (option) => {
    if (option.kind === 'scalar' && option.type.constant === undefined) context.outside.fix([option.code]);
    const name = nameOf(option);
    if (name !== undefined) return work(name);
    if (option.kind !== 'scalar')
      return option.kind === 'text' ? refuseRunTimeString() : expected('a string or a number', option);
    refuse(
      'Only an array can be indexed by a number that is known only when the kernel runs',
      'Use an array',
    );
  });
}

// The strings and options that device functions take.
import { quoteAll } from '../../support/errors.js';
import type { Context } from '../lower/context.js';
import { ownKeys } from '../lower/objects.js';
import { readProperty } from '../lower/properties.js';
import { type Value, isAbsent } from '../lower/values.js';
import { refuse } from '../source.js';

export function choiceFrom<T extends string>(
  value: Value | undefined,
  choices: readonly T[],
  subject: string,
): T {
  const [text, ...rest] = value?.kind === 'text' ? value.parts : [];
  if (rest.length === 0 && choices.includes(text as T)) return text as T;
  refuse(`${subject} must be one of ${quoteAll(choices)}`, 'Write it in the call');
}

export const isOptions = (value: Value | undefined): boolean =>
  value?.kind === 'object' || (value?.kind === 'outside' && !value.isArray);

export function optionsFrom<Name extends string>(
  context: Context,
  value: Value | undefined,
  names: readonly Name[],
): Partial<Record<Name, Value>> {
  if (!value || isAbsent(value)) return {};
  const keys = isOptions(value) ? ownKeys(context, value) : undefined;
  if (!keys?.every((name) => names.includes(name as Name)))
    refuse(`The options are ${quoteAll(names)}`, 'Write them in the call, as an object');
  return Object.fromEntries(keys.map((name) => [name, readProperty(context, value, name)])) as Partial<
    Record<Name, Value>
  >;
}

// The strings and options that device functions take.
import { quoteAll } from '../../support/errors.js';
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
  value?.kind === 'builtin' && value.name === 'the options';

export function optionsFrom<Name extends string>(
  value: Value | undefined,
  names: readonly Name[],
): Partial<Record<Name, Value>> {
  if (isAbsent(value)) return {};
  const entries = Object.entries((value?.kind === 'builtin' && value.members) || {});
  if (!isOptions(value) || entries.some(([name]) => !names.includes(name as Name))) {
    refuse(`The options are ${quoteAll(names)}`, 'Write them in the call, as an object');
  }
  return Object.fromEntries(entries.map(([name, get]) => [name, get()])) as Partial<Record<Name, Value>>;
}

// Values in the words of a refusal.
import { quoteAll } from '../../support/errors.js';
import { refuse, refuseWith } from '../source.js';
import { type Value, isArray, isNullish, nothing, optionsOf } from './values.js';

/** What the elements of an image's pixel are called. */
export const channelName = 'channel';

export const isDynamicParameter = (value: Value): boolean =>
  value.kind === 'outside' && Boolean(value.dynamicKind);

export function describeValue(value: Value): string {
  if (isDynamicParameter(value)) return 'a dynamic parameter';
  if (isArray(value) && value.kind !== 'union')
    return value.kind === 'view' && value.axis > 0 ? 'a row of an array' : 'an array';
  switch (value.kind) {
    case 'scalar':
      return value.type.kind === 'boolean' || value.type.kind === 'bigint'
        ? `a ${value.type.kind}`
        : 'a number';
    case 'view':
      return 'a struct';
    case 'union':
      return [...new Set(optionsOf(value).map(describeValue))].join(' or ');
    case 'closure':
      return 'a function';
    case 'builtin':
      return value.name;
    case 'text':
      return value.isSymbol ? 'a symbol' : 'a string';
    case 'nothing':
      return value.isNull ? 'null' : `undefined${value.origin ? `, from ${value.origin}` : ''}`;
    default:
      return 'an object';
  }
}

function remedyFor(what: string, value: Value): string {
  if (isDynamicParameter(value)) return 'Read its .value';
  if (value.kind === 'union' && new Set(optionsOf(value).map(describeValue)).size === 1)
    return remedyFor(what, optionsOf(value)[0] as Value);
  if (what === 'an array' && describeValue(value) === 'an object')
    return 'Put its fields in one, as in [v.x, v.y]';
  if (value.kind === 'union')
    return "Test which it is first, as in typeof v === 'number', or use a variable for each";
  if (value.kind === 'tuple' && value.slots[0]?.name === channelName)
    return 'A pixel has four channels, whatever its format. Take one, as in image.read(at)[0]';
  if ((value.kind === 'tuple' && value.field) || (value.kind === 'view' && value.isVector))
    return 'Take its lanes one by one, as in v[0]';
  if (value.kind === 'tuple') return 'Take its elements. In two dimensions, a kernel starts with ([y, x]) =>';
  if (isArray(value)) return 'Index each of its dimensions, as in m[r][c]';
  if (value.kind === 'view' || value.kind === 'object' || value.kind === 'outside')
    return 'Use one of its fields';
  if (
    value.kind === 'nothing' &&
    /^the property 'value' of a (number|bigint|boolean)$/.test(value.origin ?? '')
  )
    return 'Leave out .value: a capture list gives the kernel the value of a dynamic parameter';
  if (value.kind === 'nothing')
    return value.origin ? 'Check the spelling, or give it a value first' : 'Give it a value first';
  if (value.kind === 'builtin' && value.name === 'a reduction') return 'Give it values with combine(value)';
  if (value.kind === 'builtin' && value.elementAt) return 'Index it, in a loop up to its length if need be';
  if (value.kind === 'builtin' && value.members) return `Use one of ${quoteAll(Object.keys(value.members))}`;
  return 'A kernel computes with numbers, bigints and booleans';
}

export function expected(what: string, value: Value | undefined = nothing): never {
  if (value.kind === 'nothing') value.conflict?.();
  const isProvisional = optionsOf(value).every(isNullish);
  refuseWith(
    { isProvisional },
    `This needs ${what}, but gets ${describeValue(value)}`,
    remedyFor(what, value),
  );
}

/** A constant integer from 0 to `most`. */
export function countOf(value: Value | undefined, most: number, subject: string): number {
  const known = value?.kind === 'scalar' ? value.type.constant : undefined;
  if (typeof known === 'number' && Number.isInteger(known) && known >= 0 && known <= most) return known;
  refuse(
    `${subject} must be a constant from 0 to ${most}`,
    'Write it in the kernel, since a captured number can change',
  );
}

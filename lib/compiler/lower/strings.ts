// Strings exist only during translation, so the engine itself works on them.
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { type Text, type Value, builtin, constant, nothing, stringOf, text } from './values.js';

/** What the engine would get for a value that is known at translation. */
export function knownValueOf(value: Value): { readonly known: unknown } | undefined {
  if (value.kind === 'nothing')
    return value.conflict ? undefined : { known: value.isNull ? null : undefined };
  const known = value.kind === 'scalar' ? value.type.constant : stringOf(value);
  return known === undefined ? undefined : { known };
}

export function joinTexts(parts: readonly (string | Value)[]): Text {
  const flat = parts.flatMap((part) => {
    if (typeof part === 'string') return part;
    const found = knownValueOf(part);
    return found ? String(found.known) : part.kind === 'text' ? part.parts : [part];
  });
  if (flat.reduce((sum, part) => sum + (typeof part === 'string' ? part.length : 1), 0) > limits.characters)
    refuse(`A string in a kernel can have at most ${limits.characters} characters`, 'Make it on the host');
  return { kind: 'text', parts: flat.every((part) => typeof part === 'string') ? [flat.join('')] : flat };
}

/** None of these can give a longer string than it is given. */
const methods =
  /^(at|charAt|charCodeAt|codePointAt|(ends|starts)With|includes|(lastI|i)ndexOf|slice|substring|to(Low|Upp)erCase|toString|trim)$/;

export function refuseRunTimeString(): never {
  refuse(
    'Strings exist only at translation, and this depends on something that is known only when the kernel runs',
    'Choose between whole strings, or put the characters in a Uint8Array before the submit',
  );
}

export function propertyOfText(value: Text, key: string): Value {
  const string = stringOf(value) ?? refuseRunTimeString();
  const valueFor = (result: unknown): Value =>
    result === undefined ? nothing : typeof result === 'string' ? text(result) : constant(result as number);
  const member: unknown = Reflect.get(Object(string) as object, key);
  if (typeof member !== 'function') return valueFor(member);
  if (!methods.test(key)) refuse(`In a kernel, a string has no '${key}'`, 'Work it out on the host');
  return builtin(key, (args) =>
    valueFor(
      Reflect.apply(
        member,
        string,
        args.map((each) => (knownValueOf(each) ?? refuseRunTimeString()).known),
      ),
    ),
  );
}

// The typedefs whose meaning the text shows beyond doubt. Asking the compiler about one takes a second build.
import { isName } from './tokens.js';

/** A compiler may have these itself, so that the source's own typedef is in an arm that it skips. */
const mayBeBuiltIn = /^(_|cl|atomic_|memory_|(size|ptrdiff|u?intptr|event|ndrange|reserve_id)_t$)/;

/** `typedef` and the words up to its semicolon, with no directive among them. A struct's body is left out. */
function wordsOfTypedef(tokens: readonly string[], start: number): { words: string[]; end: number } {
  const words: string[] = [];
  let [at, depth] = [start + 1, 0];
  for (; at < tokens.length && (depth > 0 || tokens[at] !== ';'); at++) {
    const token = tokens[at] as string;
    if (depth === 0 || token === '#' || token === 'typedef') words.push(token);
    depth += token === '{' ? 1 : token === '}' ? -1 : 0;
  }
  return { words, end: at };
}

/** For each name that has one plain typedef, its type in C, such as `unsigned int` or `struct {`. */
export function plainTypedefs(tokens: readonly string[], macros: ReadonlySet<string>): Map<string, string> {
  const types = new Map<string, string>();
  const mentioned = new Set<string>();
  let isInDirective = false;
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at] === '#' || tokens[at] === '\n') isInDirective = tokens[at] === '#';
    if (tokens[at] !== 'typedef') continue;
    const { words, end } = wordsOfTypedef(tokens, at);
    const [name = '', type] = [words.at(-1), words.slice(0, -1)];
    // Then any name could be declared in a way that does not show.
    if (isInDirective || words.includes('typedef') || !isName(name) || macros.has(name)) return new Map();
    const isPlain = type.every((word) => word === '{' || (isName(word) && !macros.has(word)));
    const isFirst = !mentioned.has(name);
    for (const word of words) types.delete(word);
    for (const word of words) mentioned.add(word);
    if (isPlain && isFirst && !mayBeBuiltIn.test(name)) types.set(name, type.join(' '));
    at = end;
  }
  return types;
}

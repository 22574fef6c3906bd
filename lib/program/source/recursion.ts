// Whether OpenCL C may be recursive. The text is not preprocessed, so this is only a suspicion.
import { hasCycle } from '../../support/graphs.js';
import { isName, tokenize } from './tokens.js';

const notFunctions = /^(if|for|while|switch|return|sizeof|_*attribute_*)$/;

/** For each function and macro, the names in its body. Any #if may hold, so all definitions of a name count. */
function mentionsIn(tokens: readonly string[]): Map<string, Set<string>> {
  const mentions = new Map<string, Set<string>>();
  const bodyOf = (name: string): Set<string> =>
    mentions.get(name) ?? (mentions.set(name, new Set()).get(name) as Set<string>);
  // The names before the outermost parentheses since the last declaration: a function's, or a macro's that makes one.
  let heads: string[] = [];
  let [braces, parentheses] = [0, 0];
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] as string;
    if (token === '#') {
      const [directive, name, ...body] = tokens.slice(i + 1, (i = tokens.indexOf('\n', i)));
      // A macro is never expanded within itself, but it may define a function that calls itself.
      if (directive !== 'define' || !name) continue;
      for (const word of body) if (word !== name && isName(word)) bodyOf(name).add(word);
      const inner = body.includes('{')
        ? mentionsIn(body.filter((word) => word !== '#' && word !== '##'))
        : [];
      for (const [head, words] of inner) for (const word of words) bodyOf(head).add(word);
    } else if (token === '{' || token === '}') {
      braces = Math.max(0, braces + (token === '{' ? 1 : -1));
      if (braces === 0) heads = [];
    } else if (braces > 0) {
      if (isName(token)) for (const head of heads) bodyOf(head).add(token);
    } else if (token === '(' || token === ')') {
      const before = tokens[i - 1];
      if (token === '(' && parentheses === 0 && isName(before) && !notFunctions.test(before))
        heads = [...heads.slice(-3), before];
      parentheses = Math.max(0, parentheses + (token === '(' ? 1 : -1));
    } else if (token === ';') {
      heads = [];
    }
  }
  return mentions;
}

export function mayRecurse(source: string): boolean {
  const mentions = mentionsIn(tokenize(source));
  return hasCycle(mentions.keys(), (name) => mentions.get(name) ?? []);
}

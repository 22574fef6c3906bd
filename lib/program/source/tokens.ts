// Enough of C's lexical rules to tell names from comments and strings.

/** Names, numbers and punctuation. A directive runs from a '#' token to a '\n' token. */
export function tokenize(source: string): string[] {
  const pattern =
    /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|[\w$\u0080-\uffff]+|##|\n|\S/g;
  const tokens: string[] = [];
  let inDirective = false;
  for (const [token] of source.replace(/\\[ \t]*\r?\n/g, '').matchAll(pattern)) {
    if (token.startsWith('//') || token.startsWith('/*') || (token === '\n' && !inDirective)) continue;
    if (token === '#') inDirective = true;
    if (token === '\n') inDirective = false;
    tokens.push(token);
  }
  if (inDirective) tokens.push('\n');
  return tokens;
}

export function isName(token: string | undefined): token is string {
  return token !== undefined && /^[A-Za-z_$\u0080-\uffff]/.test(token);
}

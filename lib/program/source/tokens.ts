// Enough of C's lexical rules to tell names from comments and strings.
import { withoutSplices } from './splices.js';

const digraphs: Record<string, string> = {
  '%:%:': '##',
  '%:': '#',
  '<%': '{',
  '%>': '}',
  '<:': '[',
  ':>': ']',
};

/** Names, numbers and punctuation. A directive runs from a '#' token to a '\n' token. */
export function tokenize(source: string): string[] {
  const pattern =
    /\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|[\w$\u0080-\uffff]+|##|%:%:|%[:>]|<[%:]|:>|\n|\S/g;
  const tokens: string[] = [];
  let inDirective = false;
  for (const [written] of withoutSplices(source).matchAll(pattern)) {
    const token =
      written.length > 1 && '%<:'.includes(written.charAt(0)) ? (digraphs[written] as string) : written;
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

export function stringLiteral(text: string): string {
  return `"${text.replace(/[\\"]/g, '\\$&').replace(/[\n\r]/g, ' ')}"`;
}

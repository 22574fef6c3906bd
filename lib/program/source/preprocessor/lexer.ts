// The preprocessor's tokens.

export interface Token {
  readonly text: string;
  /** White space or a comment comes before it. */
  readonly hasSpace: boolean;
  /** `final`: a name that is never expanded again. `doubtful`: a name that may be a macro of the compiler's. */
  readonly mark?: 'final' | 'doubtful';
  /** Of a token that stands in a directive, and does not come from a macro. */
  readonly line?: number | undefined;
}

const gap = /\s+|\/\*[^]*?(?:\*\/|$)|\/\/[^\n]*/y;
const headerName = /<[^>\n]{0,4096}>|"[^"\n]*"/y;
const token = new RegExp(
  [
    String.raw`L?"(?:\\.|[^"\\\n])*"?`,
    String.raw`L?'(?:\\.|[^'\\\n])*'?`,
    String.raw`\.?\d(?:[eEpP][+-]|[\w.])*`,
    String.raw`[\w$\u0080-\uffff]+`,
    String.raw`%:%:|\.\.\.|<<=?|>>=?|##|->|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=|<[:%]|[:%]>|%:`,
  ].join('|'),
  'y',
);

/** What a sticky pattern matches at an offset. */
export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

export const isIdentifier = (text: string): boolean => /^(?!L["'])[A-Za-z_$\u0080-\uffff]/.test(text);
export const isHasInclude = (text?: string): boolean =>
  text === '__has_include' || text === '__has_include_next';
export const isHash = (each?: Token): boolean => each?.text === '#' || each?.text === '%:';
export const isPaste = (each?: Token): boolean => each?.text === '##' || each?.text === '%:%:';

/** The text has no line splices. In an `#include` or a condition, a header's name is one token. */
export function lex(
  text: string,
  place?: 'include' | 'condition',
  lineAt?: (offset: number) => number,
): Token[] {
  const tokens: Token[] = [];
  let hasSpace = false;
  for (let at = 0; at < text.length;) {
    let found = matchAt(gap, text, at);
    if (found) {
      hasSpace = true;
    } else {
      const takesHeader =
        place === 'include' ? tokens.length === 0 : place && isHasInclude(tokens.at(-2)?.text);
      found = (takesHeader && matchAt(headerName, text, at)) || matchAt(token, text, at) || text.charAt(at);
      tokens.push({ text: found, hasSpace, line: lineAt?.(at) });
      hasSpace = false;
    }
    at += found.length;
  }
  return tokens;
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, hasSpace }, index) => (hasSpace && index > 0 ? ` ${text}` : text)).join('');
}

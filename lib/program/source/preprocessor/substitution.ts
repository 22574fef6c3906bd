// Puts a macro's arguments into its body, with the operators # and ##.
import { type Token, isHash, isPaste, spell } from './lexer.js';
import type { Macro } from './macro.js';

export interface Call {
  readonly args: readonly (readonly Token[])[];
  expand(tokens: readonly Token[]): readonly Token[];
  /** The spelling of these tokens is about to matter. */
  noteSpelled(tokens: readonly Token[]): void;
  spend(steps: number): void;
}

/** Stands for an empty argument until the pasting is done. */
const placeMarker: Token = { text: '', hasSpace: false };

function stringized(tokens: readonly Token[]): string {
  const escaped = ({ text, hasSpace }: Token): Token => ({
    text: /^L?["']/.test(text) ? text.replace(/[\\"]/g, '\\$&') : text,
    hasSpace,
  });
  return `"${spell(tokens.map(escaped))}"`;
}

/** The index of the bracket that closes the one at `start`. */
function closingBracket(tokens: readonly Token[], start: number): number {
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    const { text } = tokens[at] as Token;
    depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    if (depth === 0) return at;
  }
  return tokens.length;
}

/** One stays at the end, if its space is owed to whatever follows the macro. */
function withoutPlaceMarkers(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  let owesSpace = false;
  for (const token of tokens) {
    if (token.text !== '') kept.push(owesSpace ? { ...token, hasSpace: true } : token);
    owesSpace = token.text === '' && (owesSpace || token.hasSpace);
  }
  return owesSpace ? [...kept, { text: '', hasSpace: true }] : kept;
}

export function substitute({ definition }: Macro, call: Call): Token[] {
  const { parameters, isVariadic } = definition;
  const lastIndex = (parameters?.size ?? 0) - 1;
  const expansions: (readonly Token[])[] = [];
  const written = (index: number): readonly Token[] => call.args[index] ?? [];
  const expanded = (index: number): readonly Token[] => (expansions[index] ??= call.expand(written(index)));

  /** What the token at `at` stands for, and the index of the last token that this used. */
  function operand(body: readonly Token[], at: number, isAsWritten: boolean): [readonly Token[], number] {
    const token = body[at] ?? placeMarker;
    if (isVariadic && token.text === '__VA_OPT__') {
      const end = closingBracket(body, at + 1);
      call.spend(end - at);
      return [expanded(lastIndex).length > 0 ? fill(body.slice(at + 2, end)) : [], end];
    }
    if (parameters && isHash(token) && !isHash(body[at + 1])) {
      const [tokens, end] = operand(body, at + 1, true);
      call.noteSpelled(tokens);
      return [[{ text: stringized(tokens), hasSpace: false }], end];
    }
    const index = parameters?.get(token.text);
    if (index === undefined) return [[token], at];
    return [isAsWritten ? written(index) : expanded(index), at];
  }

  function paste(left: Token, right: Token): Token {
    if (left.text === '' || right.text === '')
      return { ...(left.text ? left : right), hasSpace: left.hasSpace };
    call.noteSpelled([left, right]);
    return { text: left.text + right.text, hasSpace: left.hasSpace };
  }

  function fill(body: readonly Token[]): Token[] {
    const result: Token[] = [];
    for (let at = 0; at < body.length; at++) {
      const left = isPaste(body[at]) ? result.pop() : undefined;
      if (left) at++;
      const { text, hasSpace } = body[at] ?? placeMarker;
      const [tokens, end] = operand(body, at, left !== undefined || isPaste(body[at + 1]));
      const first = tokens[0] ?? placeMarker;
      call.spend(tokens.length + 1);
      if (left?.text === ',' && isVariadic && parameters?.get(text) === lastIndex) {
        // In `, ## __VA_ARGS__` nothing is pasted, and the comma goes if the arguments are left out.
        if (call.args.length > lastIndex) result.push(left, first);
      } else {
        result.push(left ? paste(left, first) : { ...first, hasSpace: hasSpace && at > 0 });
      }
      for (let i = 1; i < tokens.length; i++) result.push(tokens[i] as Token);
      at = end;
    }
    return result;
  }

  return withoutPlaceMarkers(fill(definition.body));
}

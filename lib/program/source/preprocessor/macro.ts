import { type Token, isIdentifier, lex } from './lexer.js';

interface Definition {
  /** The index of each parameter. Undefined for a macro that takes no arguments. */
  readonly parameters: ReadonlyMap<string, number> | undefined;
  readonly isVariadic: boolean;
  readonly body: readonly Token[];
}

function parse(text: string): Definition {
  const tokens = lex(text);
  if (tokens[1]?.text !== '(' || tokens[1].hasSpace)
    return { parameters: undefined, isVariadic: false, body: tokens.slice(1) };
  const end = tokens.findIndex((token) => token.text === ')');
  const list = tokens.slice(2, end).map((token) => token.text);
  const isVariadic = list.at(-1) === '...';
  const names = list.filter(isIdentifier);
  if (isVariadic && !isIdentifier(list.at(-2) ?? '')) names.push('__VA_ARGS__');
  const parameters = new Map(names.map((name, index) => [name, index]));
  return { parameters, isVariadic, body: tokens.slice(end + 1) };
}

/** A `#define`. Most are never needed, so its text is read on first use. */
export class Macro {
  readonly name: string;
  #definition: Definition | undefined;

  /** `text` starts with the name. */
  constructor(private readonly text: string) {
    this.name = /^[\w$\u0080-\uffff]*/.exec(text)?.[0] ?? '';
  }

  get definition(): Definition {
    return (this.#definition ??= parse(this.text));
  }
}

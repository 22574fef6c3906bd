// Rare features that cost time or text, and so are attended to only once some file mentions them.
import { withoutSplices } from '../splices.js';
import { lex } from './lexer.js';

const pragmaWord = /^(L?"\s*)?(once|push_macro|pop_macro)\b/;

export class Features {
  hasIncludeLevel = false;
  hasCounter = false;
  /** Some macro may stand for `__has_include`. */
  hidesHasInclude = false;
  #hasPragmaOperator = false;
  #hasPragmaWord = false;
  /** Texts that have such a word, if only in a comment. */
  #suspects: string[] = [];
  readonly #noted = new Set<string>();

  /** A `_Pragma` in ordinary code may bear on what is included. */
  get hasPragmasInCode(): boolean {
    return this.#hasPragmaOperator && this.#hasPragmaWord;
  }

  noteFile(file: string): void {
    if (this.#noted.has(file)) return;
    this.#noted.add(file);
    const text = withoutSplices(file);
    this.hasIncludeLevel ||= text.includes('__INCLUDE_LEVEL__');
    this.hasCounter ||= text.includes('__COUNTER__');
    this.#hasPragmaOperator ||= text.includes('_Pragma');
    if (/\b(once|push_macro|pop_macro)\b/.test(text)) this.#suspects.push(text);
    if (!this.#hasPragmaOperator) return;
    this.#hasPragmaWord ||= this.#suspects.some((suspect) =>
      lex(suspect).some(({ text }, i, all) => pragmaWord.test(text) && all[i - 1]?.text !== 'pragma'),
    );
    this.#suspects = [];
  }

  noteDefinition(text: string): void {
    this.hidesHasInclude ||= text.includes('__has_include');
  }
}

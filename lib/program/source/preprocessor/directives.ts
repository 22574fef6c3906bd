// Finds a file's directives, however they are written: with digraphs, trigraphs, comments or line splices.
import { splicesAndTrigraphs, standsFor } from '../splices.js';
import { type Token, lex, matchAt } from './lexer.js';

export interface Directive {
  /** Such as `'if'`. It is `'line'` for a line marker like `# 5 "a.h"`. */
  readonly word: string;
  /** What follows the word, with no splices. */
  readonly rest: string;
  /** The same as the file has it, and the line that this starts on. */
  readonly writtenRest: string;
  readonly restLine: number;
  /** The code since the directive before, with no splices. */
  readonly codeBefore: string;
  /** Offsets in the file, of whole lines. */
  readonly start: number;
  readonly end: number;
  /** A comment before the `#` may start on an earlier line. */
  readonly firstLine: number;
  readonly line: number;
  readonly nextLine: number;
}

export interface Outline {
  readonly directives: readonly Directive[];
  readonly lastCode: string;
  readonly endsInComment: boolean;
  /** If this macro is defined, the file is empty. */
  readonly guard: string | undefined;
}

const blank = /[^\S\n]+|\/\*[^]*?(?:\*\/|$)/y;
const hash = /#(?!#)|%:(?!%:)/y;
const word = /(?:[A-Za-z_]\w*)?/y;
const headerName = /<[^>\n]*>|"[^"\n]*"/y;
const partOfLine = /[^\n"'/]+|"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?|\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)|\//y;

function skip(pattern: RegExp, text: string, start: number): number {
  let at = start;
  for (pattern.lastIndex = at; pattern.test(text);) at = pattern.lastIndex;
  return at;
}

/** The text as the preprocessor reads it, and the way back to the file. Offsets must be asked for in order. */
class JoinedText {
  readonly text: string;
  /** From each offset in the joined text on, the file is ahead by so much. */
  readonly #shifts: { from: number; by: number }[] = [];
  #passed = 0;
  #offset = 0;
  #line = 1;

  constructor(private readonly file: string) {
    let by = 0;
    this.text = file.replace(splicesAndTrigraphs, (found: string, at: number) => {
      const plain = standsFor(found);
      // A splice at the start of a line belongs to that line.
      const from = at - by + 1;
      by += found.length - plain.length;
      this.#shifts.push({ from, by });
      return plain;
    });
  }

  placeOf(at: number): { offset: number; line: number } {
    while ((this.#shifts[this.#passed]?.from ?? Infinity) <= at) this.#passed++;
    const offset = Math.min(at + (this.#shifts[this.#passed - 1]?.by ?? 0), this.file.length);
    for (; this.#offset < offset; this.#offset++) if (this.file.charCodeAt(this.#offset) === 10) this.#line++;
    return { offset, line: this.#line };
  }
}

/** The tokens after the directive's word, each with its line. */
export function operandsOf(
  { rest, writtenRest, restLine }: Directive,
  place?: 'include' | 'condition',
): Token[] {
  const joined = new JoinedText(writtenRest);
  return lex(rest, place, (offset) => restLine + joined.placeOf(offset + 1).line - 1);
}

/** The name in `#ifndef NAME` or `#if !defined(NAME)`. */
export function nameTestedAsAbsent({ word, rest }: Directive): string | undefined {
  if (word === 'ifndef') return lex(rest)[0]?.text;
  if (word !== 'if' || !rest.includes('defined')) return undefined;
  const words = lex(rest).map(({ text }: Token) => text);
  const [, bare, bracketed] = /^! defined (?:(\w+)|\( (\w+) \))$/.exec(words.join(' ')) ?? [];
  return bare ?? bracketed;
}

export const includesHeader = (word: string): boolean => /^(include(_next)?|import)$/.test(word);
export const opensGroup = (word: string): boolean => /^if(n?def)?$/.test(word);
export const continuesGroup = (word: string): boolean => /^(else|elif(n?def)?)$/.test(word);

function guardOf(directives: readonly Directive[], lastCode: string): string | undefined {
  const [first] = directives;
  const guard = first && nameTestedAsAbsent(first);
  if (!guard) return undefined;
  let depth = 0;
  const closing = directives.find(({ word }) => {
    depth += opensGroup(word) ? 1 : word === 'endif' ? -1 : 0;
    return depth === 0 || (depth === 1 && continuesGroup(word));
  });
  const enclosesAll = closing === directives.at(-1) && closing?.word === 'endif';
  return enclosesAll && lex(first.codeBefore + lastCode).length === 0 ? guard : undefined;
}

export function outlineOf(file: string): Outline {
  const joined = new JoinedText(file);
  const { text } = joined;
  const directives: Directive[] = [];
  let codeStart = 0;
  let lineEnd = 0;
  for (let lineStart = 0; lineStart < text.length; lineStart = lineEnd + 1) {
    const first = skip(blank, text, lineStart);
    const sign = matchAt(hash, text, first);
    if (!sign) {
      lineEnd = skip(partOfLine, text, first);
      continue;
    }
    const wordStart = skip(blank, text, first + sign.length);
    const name = matchAt(word, text, wordStart) as string;
    const restStart = skip(blank, text, wordStart + name.length);
    const header = (includesHeader(name) && matchAt(headerName, text, restStart)) || '';
    lineEnd = skip(partOfLine, text, restStart + header.length);
    const rest = text.slice(restStart, lineEnd);
    const start = joined.placeOf(lineStart);
    const own = joined.placeOf(first + 1);
    const operands = joined.placeOf(restStart);
    const end = joined.placeOf(lineEnd + 1);
    directives.push({
      word: name === '' && /^\d/.test(rest) ? 'line' : name,
      rest,
      writtenRest: file.slice(operands.offset, end.offset),
      restLine: operands.line,
      codeBefore: text.slice(codeStart, lineStart),
      start: start.offset,
      end: end.offset,
      firstLine: start.line,
      line: own.line,
      nextLine: end.line,
    });
    codeStart = lineEnd + 1;
  }
  const lastCode = text.slice(codeStart);
  // Only an open comment takes in the last newline.
  const endsInComment = lineEnd === text.length && text.endsWith('\n');
  return { directives, lastCode, endsInComment, guard: guardOf(directives, lastCode) };
}

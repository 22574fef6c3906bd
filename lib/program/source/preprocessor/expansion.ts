// Expands the macros in one directive or one run of code, and keeps track of how far the result can be trusted.
import { SyclError } from '../../../support/errors.js';
import { limits } from '../../limits.js';
import type { Budget } from './budget.js';
import type { Facts } from './facts.js';
import type { Knowledge } from './knowledge.js';
import { type Token, isIdentifier, lex } from './lexer.js';
import { Macro } from './macro.js';
import { substitute } from './substitution.js';

export interface Surroundings {
  readonly knowledge: Knowledge;
  readonly facts: Facts;
  readonly budget: Budget;
  /** For the macros that tell of the place in the source. Undefined if the value is unsure. */
  placeMacro(name: string, line: number): string | undefined;
}

export const placeMacros = new Set([
  '__FILE__',
  '__FILE_NAME__',
  '__LINE__',
  '__INCLUDE_LEVEL__',
  '__COUNTER__',
]);

interface Level {
  readonly tokens: readonly Token[];
  at: number;
  /** The macro that these tokens came from. */
  readonly macro?: string;
}

export class Expansion {
  /** A macro was met whose definition depends on the compiler. */
  isUnsure = false;
  /** Names that were pasted or quoted in the belief that they are not macros of the compiler's. */
  readonly presumed = new Set<string>();
  readonly #active = new Set<string>();
  #levels: Level[];
  #depth = 0;
  #line = 0;
  #owesSpace = false;

  constructor(
    tokens: readonly Token[],
    private readonly around: Surroundings,
  ) {
    this.#levels = [{ tokens, at: 0 }];
  }

  get isCertain(): boolean {
    return !this.isUnsure && this.presumed.size === 0;
  }

  /** The next token as it stands. */
  take(): Token | undefined {
    const found = this.peek();
    const token = found && this.#owesSpace ? { ...found, hasSpace: true } : found;
    this.#owesSpace = false;
    if (!token) return undefined;
    (this.#levels.at(-1) as Level).at++;
    this.#line = token.line ?? this.#line;
    this.around.budget.spend(1 + (token.text.length >> 4));
    return this.#active.has(token.text) ? { ...token, mark: 'final' } : token;
  }

  peek(): Token | undefined {
    for (let level = this.#levels.at(-1); level; level = this.#levels.at(-1)) {
      const token = level.tokens[level.at];
      if (token?.text) return token;
      this.#owesSpace ||= token?.hasSpace ?? false;
      if (level.macro) this.#active.delete(level.macro);
      this.#levels.pop();
    }
    return undefined;
  }

  /** The next token that is left after expansion. */
  next(): Token | undefined {
    // The space before a macro goes to the first token that comes of it, or after it.
    let hasSpace = false;
    for (let token = this.take(); token; token = this.take()) {
      hasSpace ||= token.hasSpace;
      const kept = token.mark || !isIdentifier(token.text) ? token : this.#replace(token);
      if (kept) return kept.hasSpace === hasSpace ? kept : { ...kept, hasSpace };
    }
    return undefined;
  }

  rest(): Token[] {
    const tokens: Token[] = [];
    for (let token = this.next(); token; token = this.next()) tokens.push(token);
    return tokens;
  }

  noteSpelled(tokens: readonly Token[]): void {
    for (const { text, mark } of tokens) {
      this.around.budget.spend(1 + (text.length >> 4));
      if (mark !== 'doubtful') continue;
      this.presumed.add(text);
      this.around.facts.wantSpelling(text);
    }
  }

  /** Gives the name back if it stays. Otherwise its replacement is the next to be read. */
  #replace(name: Token): Token | undefined {
    const state = this.around.knowledge.get(name.text);
    if (state === 'untouched') return this.#replaceBuiltIn(name);
    if (!(state instanceof Macro)) {
      this.isUnsure ||= state !== 'undefined';
      return name;
    }
    const takesArguments = state.definition.parameters !== undefined;
    if (takesArguments && this.peek()?.text !== '(') return name;
    const tokens = substitute(state, {
      args: takesArguments ? this.#takeArguments(state) : [],
      expand: (argument) => this.#expandApart(argument),
      noteSpelled: (spelled) => this.noteSpelled(spelled),
      spend: (steps) => this.around.budget.spend(steps),
    });
    if (tokens[0]?.text) tokens[0] = { ...tokens[0], hasSpace: false };
    this.#active.add(name.text);
    this.#levels.push({ tokens, at: 0, macro: name.text });
    return undefined;
  }

  #replaceBuiltIn(name: Token): Token | undefined {
    const { facts } = this.around;
    const isOfPlace = placeMacros.has(name.text);
    const text = isOfPlace ? this.around.placeMacro(name.text, this.#line) : facts.knownSpelling(name.text);
    if (text === undefined) {
      this.isUnsure ||= isOfPlace;
      return isOfPlace || facts.isAbsent(name.text) ? name : { ...name, mark: 'doubtful' };
    }
    // What expands to itself is an operator, or takes arguments, and a condition has to ask for its value.
    if (text === name.text) return { ...name, mark: 'final' };
    this.#levels.push({ tokens: lex(text).map((token) => ({ ...token, mark: 'final' })), at: 0 });
    return undefined;
  }

  #takeArguments({ definition: { parameters, isVariadic } }: Macro): Token[][] {
    const args: Token[][] = [[]];
    let depth = 0;
    this.take();
    for (let token = this.take(); token; token = this.take()) {
      depth += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
      if (depth < 0) break;
      const isInLast = isVariadic && args.length === parameters?.size;
      if (token.text === ',' && depth === 0 && !isInLast) args.push([]);
      else args.at(-1)?.push(token);
    }
    return args.length === 1 && args[0]?.length === 0 ? [] : args;
  }

  /** An argument is expanded with no sight of what follows it. */
  #expandApart(tokens: readonly Token[]): Token[] {
    if (++this.#depth > limits.macroDepth)
      throw new SyclError(
        'build',
        `Calls of macros are nested deeper than the limit of ${limits.macroDepth}.`,
      );
    const outer = this.#levels;
    this.#levels = [{ tokens, at: 0 }];
    const expanded = this.rest();
    this.#levels = outer;
    this.#depth--;
    return expanded;
  }
}

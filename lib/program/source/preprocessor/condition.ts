// Works out the condition of an #if or one of its kin.
import { type Term, holds, literalValue, truth } from './arithmetic.js';
import { type Directive, operandsOf } from './directives.js';
import { Expansion, type Surroundings, placeMacros } from './expansion.js';
import { type HeaderName, headerNameIn, mayBeCompilers } from './headers.js';
import { isMacro } from './knowledge.js';
import { type Token, isHasInclude, isIdentifier, lex, spell } from './lexer.js';

export interface ConditionSurroundings extends Surroundings {
  hasHeader(name: HeaderName, isNext: boolean): boolean;
}

/** Names that a compiler may keep for itself. Others are hardly ever its macros. */
const isReserved = (name: string): boolean => /^(_|cl_|CL_|CLK_)/.test(name);

/**
 * Whether a header's name that came of this expansion is right. A header that exists under the name shows that the
 * ordinary words in it are no macros of the compiler's, which saves asking.
 */
export function isNameReliable(expansion: Expansion, exists: boolean): boolean {
  return expansion.isCertain || (exists && !expansion.isUnsure && ![...expansion.presumed].some(isReserved));
}

/** Undefined if only the compiler can tell. */
export function isDefined(name: string, { knowledge, facts }: Surroundings): boolean | undefined {
  const state = knowledge.get(name);
  if (state === 'untouched') return placeMacros.has(name) || isHasInclude(name) || facts.isDefined(name);
  return state === 'unsure' ? undefined : isMacro(state);
}

function tokensOf(directive: Directive): Token[] {
  const { word, rest } = directive;
  if (!word.endsWith('def')) return operandsOf(directive, 'condition');
  return [...lex(word.endsWith('ndef') ? '!defined' : 'defined'), ...lex(rest).slice(0, 1)];
}

export class Condition {
  /** Undefined if it is left to the compiler. */
  readonly holds: boolean | undefined;
  /** It asks about headers, which the compiler cannot see. */
  asksForHeaders = false;
  readonly #expansion: Expansion;

  constructor(
    directive: Directive,
    private readonly around: ConditionSurroundings,
  ) {
    this.#expansion = new Expansion(tokensOf(directive), around);
    const terms: Term[] = [];
    for (let token = this.#expansion.next(); token; token = this.#expansion.next())
      terms.push(isIdentifier(token.text) ? this.#valueOf(token) : (literalValue(token.text) ?? token.text));
    this.holds = this.#expansion.isCertain ? this.#evaluate(terms) : undefined;
  }

  /** It has a macro whose definition is unsure, and which could stand for anything. */
  get isObscure(): boolean {
    return !this.#expansion.isCertain;
  }

  /** Clang's OpenCL works with 128 bits here, and other compilers with 64. */
  #evaluate(terms: readonly Term[]): boolean | undefined {
    const [narrow, wide] = [holds(terms, 64), holds(terms, 128)];
    if (narrow === wide) return narrow;
    const isWide = this.around.facts.valueOf('__LINE__', '(~0u > 0xffffffffffffffffu)');
    return isWide && (isWide.value ? wide : narrow);
  }

  #valueOf({ text: name, mark }: Token): Term {
    if (name === 'defined') return this.#defined();
    const { knowledge, facts } = this.around;
    const isUntouched = knowledge.get(name) === 'untouched';
    if (isUntouched && isHasInclude(name)) return this.#hasInclude(name);
    if (name === 'true' || !isUntouched || !mark) return truth(name === 'true');
    if (this.#expansion.peek()?.text !== '(') return facts.valueOf(name, name);
    return facts.valueOf(name, `${name}(${spell(this.#bracketed())})`);
  }

  #defined(): Term {
    const isBracketed = this.#expansion.peek()?.text === '(' && this.#expansion.take();
    const name = this.#expansion.take()?.text ?? '';
    if (!isIdentifier(name) || (isBracketed && this.#expansion.take()?.text !== ')')) return 'defined';
    this.asksForHeaders ||= isHasInclude(name);
    const answer = isDefined(name, this.around);
    return answer === undefined ? undefined : truth(answer);
  }

  #hasInclude(operator: string): Term {
    this.asksForHeaders = true;
    const name = headerNameIn(this.#bracketed(), this.#expansion);
    if (!name) return operator;
    const exists = this.around.hasHeader(name, operator.endsWith('next'));
    if (isNameReliable(this.#expansion, exists)) this.#expansion.presumed.clear();
    if (exists || !mayBeCompilers(name)) return truth(exists);
    return this.around.facts.valueOf('__has_include', `__has_include(<${name.path}>)`);
  }

  /** The expanded tokens between the next bracket and its partner. */
  #bracketed(): Token[] {
    const tokens: Token[] = [];
    let depth = 0;
    for (let token = this.#expansion.next(); token; token = this.#expansion.next()) {
      depth += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
      if (depth <= 0) break;
      tokens.push(token);
    }
    return tokens.slice(1);
  }
}

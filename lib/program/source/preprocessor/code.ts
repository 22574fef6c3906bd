// Ordinary code bears on what is included in two ways only: through `_Pragma`, and by moving `__COUNTER__` on.
import { SyclError } from '../../../support/errors.js';
import { Budget } from './budget.js';
import { Expansion, type Surroundings } from './expansion.js';
import type { Features } from './features.js';
import type { Knowledge } from './knowledge.js';
import { lex } from './lexer.js';
import { Macro } from './macro.js';

const countKey = 'next count';

/** The value of a `__COUNTER__`, unless that is unsure. */
export function nextCount(knowledge: Knowledge): string | undefined {
  const state = knowledge.get(countKey);
  if (state !== 'untouched' && !(state instanceof Macro)) return undefined;
  const count = state instanceof Macro ? state.name : '0';
  knowledge.set(countKey, new Macro(`${Number(count) + 1}`));
  return count;
}

/** Whether it is `once`, which is left to the caller. */
export function followPragma(text: string, knowledge: Knowledge): boolean {
  const [word, , operand] = lex(text).map((token) => token.text);
  const name = operand?.slice(1, -1) ?? '';
  if (word === 'push_macro') knowledge.push(name);
  if (word === 'pop_macro') knowledge.pop(name);
  return word === 'once';
}

export class CodeReader {
  readonly #budget = new Budget();
  #hasGivenUp = false;

  constructor(
    private readonly around: Surroundings,
    private readonly features: Features,
  ) {}

  get isWanted(): boolean {
    return !this.#hasGivenUp && (this.features.hasPragmasInCode || this.features.hasCounter);
  }

  /** `isUnsure`: there may be more pragmas, depending on the compiler's own macros. */
  follow(code: string): { isOnce: boolean; isUnsure: boolean } {
    const { knowledge, facts } = this.around;
    const placeMacro = (name: string): string | undefined => this.around.placeMacro(name, 0);
    const expansion = new Expansion(lex(code), { knowledge, facts, budget: this.#budget, placeMacro });
    this.#budget.earn(code.length);
    let isOnce = false;
    try {
      for (let token = expansion.next(); token; token = expansion.next()) {
        if (token.text !== '_Pragma' || expansion.next()?.text !== '(') continue;
        const literal = expansion.next()?.text ?? '';
        if (followPragma(literal.replace(/^L?"|"$|\\([\\"])/g, '$1'), knowledge)) isOnce = true;
      }
    } catch (error) {
      if (!(error instanceof SyclError)) throw error;
      // Code may expand to any size that the compiler takes.
      this.#hasGivenUp = true;
    }
    if (expansion.isUnsure || this.#hasGivenUp) knowledge.set(countKey, 'unsure');
    return { isOnce, isUnsure: expansion.isUnsure && this.features.hasPragmasInCode };
  }
}

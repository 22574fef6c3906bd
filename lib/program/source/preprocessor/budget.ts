import { SyclError } from '../../../support/errors.js';
import { limits } from '../../limits.js';

/** Keeps the work on macros in proportion to the text, since a few lines can expand without end. */
export class Budget {
  #left = limits.macroSteps;

  get isSpent(): boolean {
    return this.#left < 0;
  }

  /** Each character that is read allows for some more. */
  earn(characters: number): void {
    this.#left += characters;
  }

  spend(steps: number): void {
    if ((this.#left -= steps) >= 0) return;
    throw new SyclError(
      'build',
      `The source's macros expand beyond the limit of ${limits.macroSteps} tokens.`,
    );
  }
}

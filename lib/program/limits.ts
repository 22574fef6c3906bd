import { SyclError } from '../support/errors.js';

const mebibyte = 2 ** 20;

export const limits = {
  /** One source file, and also a source with all that it includes. */
  sourceBytes: 32 * mebibyte,
  spirvBytes: 256 * mebibyte,
  includeDepth: 64,
  inclusions: 10_000,
  /** Tokens that macros may make where we follow them, besides one for each character of the source. */
  macroSteps: 1_000_000,
  macroDepth: 256,
  /** How often a compiler is asked about its own macros for one source. */
  compilerQuestions: 64,
};

export function checkSize(bytes: number, limit: number, subject: string): void {
  if (bytes > limit)
    throw new SyclError('invalid', `${subject} is over the limit of ${limit / mebibyte} MiB.`);
}

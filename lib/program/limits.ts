import { SyclError } from '../support/errors.js';

const mebibyte = 2 ** 20;

export const limits = {
  /** One source file, and also a source with all that it includes. */
  sourceBytes: 32 * mebibyte,
  spirvBytes: 256 * mebibyte,
  includeDepth: 64,
  inclusions: 10_000,
};

export function checkSize(bytes: number, limit: number, subject: string): void {
  if (bytes > limit)
    throw new SyclError('invalid', `${subject} is over the limit of ${limit / mebibyte} MiB.`);
}

import { SyclError, messageOf } from '../support/errors.js';
import { checkSize } from './limits.js';

/** Node's modules are fetched on first use, since importing them would slow down importing this library. */
export const fs = (): typeof import('node:fs') => process.getBuiltinModule('node:fs');

export function isFile(path: string): boolean {
  try {
    return fs().statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Refuses pipes and devices, which might never end. */
export function readFile(path: string, limit: number): Uint8Array {
  try {
    const stats = fs().statSync(path);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    checkSize(stats.size, limit, path);
    return fs().readFileSync(path);
  } catch (cause) {
    if (cause instanceof SyclError) throw cause;
    throw new SyclError('invalid', `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

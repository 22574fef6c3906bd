import { SyclError, messageOf } from '../support/errors.js';
import { fs } from '../support/files.js';
import { checkSize } from './limits.js';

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

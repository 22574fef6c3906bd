// OpenCL objects that are known only by their handles.
import { SyclError } from '../../support/errors.js';
import { addon } from '../native/addon.js';
import { type ForeignKind, kinds } from '../native/interop.js';
import { decodeWords } from './query.js';

/** The answer to a clGet…Info query, as handles or numbers. */
export function askForeign(kind: ForeignKind, handle: bigint, name: number): [bigint, ...bigint[]] {
  const bytes = addon().queryForeignOpenCl(kinds[kind], handle, name);
  const [first, ...rest] = bytes ? decodeWords(bytes) : [];
  if (first === undefined)
    throw new SyclError('invalid', `0x${handle.toString(16)} is not an OpenCL ${kind}.`);
  return [first, ...rest];
}

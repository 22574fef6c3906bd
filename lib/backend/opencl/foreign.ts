// OpenCL objects that are known only by their handles.
import { SyclError } from '../../support/errors.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { decodeWords } from './query.js';

/** The values of `Kind` in native/contract.h. */
const kinds = { device: 2, context: 3, queue: 4, memory: 5, program: 6, kernel: 7, event: 8 };

export type ForeignKind = keyof typeof kinds;

/** The answer to a clGet…Info query, as handles or numbers. */
export function askForeign(kind: ForeignKind, handle: bigint, name: number): [bigint, ...bigint[]] {
  const bytes = addon().queryForeignOpenCl(kinds[kind], handle, name);
  const [first, ...rest] = bytes ? decodeWords(bytes) : [];
  if (first === undefined)
    throw new SyclError('invalid', `0x${handle.toString(16)} is not an OpenCL ${kind}.`);
  return [first, ...rest];
}

/** `owner` is a platform for a device or a context, and otherwise a context. */
export function adopt(owner: Handle, kind: ForeignKind, handle: bigint): Handle {
  return callDriver('invalid', (native) => native.adopt(owner, kinds[kind], handle));
}

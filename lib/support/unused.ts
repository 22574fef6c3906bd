// Arguments that a call has no use for. Released programs pass some and work, so they get a warning and no error.
import { describe } from './errors.js';

const warned = new Set<string>();

/** `list.map(f)` and its kin pass an index and the list too, which mean nothing to `f`. */
export function isCallbackTail(rest: readonly unknown[]): boolean {
  return rest.length === 2 && typeof rest[0] === 'number' && Array.isArray(rest[1]);
}

function warnOnce(call: string, message: string): void {
  if (!warned.has(call)) process.emitWarning(message, 'SyclWarning');
  warned.add(call);
}

export function warnOfUnused(call: string, value: unknown): void {
  if (value !== undefined && value !== null)
    warnOnce(call, `${call} has no use for its extra argument, ${describe(value)}.`);
}

/** For a call that takes `most` arguments, and was given `count`. */
export function warnOfExtra(call: string, count: number, most: number): void {
  const mayBeCallback = most === 1 && count === 3;
  if (count > most && !mayBeCallback)
    warnOnce(
      call,
      `${call} takes ${most === 1 ? 'one argument' : `${most} arguments`}, and has no use for more.`,
    );
}

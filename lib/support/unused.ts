// Arguments that a call has no use for. Released programs pass some and work, so they get a warning and no error.
import { describe } from './errors.js';

const warned = new Set<string>();

/** `list.map(f)` and its kin pass an index and the list too, which mean nothing to `f`. */
export function isCallbackTail(rest: readonly unknown[]): boolean {
  return rest.length === 2 && typeof rest[0] === 'number' && Array.isArray(rest[1]);
}

export function warnOfUnused(call: string, value: unknown): void {
  if (value === undefined || value === null || warned.has(call)) return;
  warned.add(call);
  process.emitWarning(`${call} has no use for its extra argument, ${describe(value)}.`, 'SyclWarning');
}

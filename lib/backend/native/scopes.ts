import { addon } from './addon.js';
import { pinsOutliveBuffers } from './memory.js';

/** Copies of a function's scopes, straight from V8. Undefined where only the inspector can give them. */
export function scopesFromEngine(fn: object): Record<string, unknown>[] | undefined {
  return pinsOutliveBuffers() ? addon().scopesOf(fn) : undefined;
}

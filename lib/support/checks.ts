// Checks of what users pass in. Each returns the value with its type, or throws.
import { type ErrorCode, SyclError, mismatch, quoteAll } from './errors.js';

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function checkCount(value: unknown, subject: string, code: ErrorCode = 'invalid'): number {
  if (!isCount(value)) throw mismatch(code, subject, 'a whole number, 0 or more', value);
  return value;
}

export function checkString(value: unknown, subject: string): string {
  if (typeof value !== 'string') throw mismatch('invalid', subject, 'a string', value);
  return value;
}

export function checkFlag(value: unknown, subject: string, fallback = false): boolean {
  if (value === undefined) return fallback;
  if (typeof value !== 'boolean') throw mismatch('invalid', subject, 'true or false', value);
  return value;
}

export function checkFunction<T>(value: T, subject: string): T {
  if (typeof value !== 'function') throw mismatch('invalid', subject, 'a function', value);
  return value;
}

/** For what a callback returned that must do all its work before it returns. */
export function refuseAsync(result: unknown, message: string): void {
  if (!(result instanceof Promise)) return;
  // The rest of the callback may fail as well, and one error is enough.
  result.catch(() => undefined);
  throw new SyclError('invalid', message);
}

export function checkChoice<T extends string>(value: unknown, choices: readonly T[], subject: string): T {
  if (!choices.includes(value as T)) throw mismatch('invalid', subject, `one of ${quoteAll(choices)}`, value);
  return value as T;
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Another realm has its own Object.prototype, so the depth of the chain is what tells.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

const noOptions = Object.freeze({});

/** Refuses unknown keys, since a misspelt option would otherwise be ignored in silence. */
export function checkOptions<T extends object>(
  options: T | undefined,
  known: readonly (keyof T & string)[],
  subject: string,
): Partial<T> {
  if (options === undefined) return noOptions;
  if (!isPlainObject(options)) throw mismatch('invalid', `The options of ${subject}`, 'an object', options);
  for (const key in options) {
    if (!(known as readonly string[]).includes(key)) {
      throw new SyclError('invalid', `${subject} has no option '${key}'. It takes ${quoteAll(known)}.`);
    }
  }
  return options;
}

/** Passed to the constructors that only the library may call. */
export const internal: unique symbol = Symbol('internal');

export function checkInternal(key: unknown, className: string, instead: string): void {
  if (key !== internal) throw new SyclError('invalid', `${className} has no public constructor. ${instead}`);
}

/** An index as `subarray` takes it. */
export function clampIndex(index: unknown, length: number, subject: string): number {
  if (!Number.isInteger(index)) throw mismatch('invalid', subject, 'a whole number', index);
  const position = index as number;
  return position < 0 ? Math.max(0, length + position) : Math.min(position, length);
}

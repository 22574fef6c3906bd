/** SYCL's `errc`. */
export type ErrorCode =
  | 'runtime'
  | 'kernel'
  | 'accessor'
  | 'nd_range'
  | 'event'
  | 'kernel_argument'
  | 'build'
  | 'invalid'
  | 'memory_allocation'
  | 'platform'
  | 'profiling'
  | 'feature_not_supported'
  | 'kernel_not_supported'
  | 'backend_mismatch';

interface ErrorDetails {
  nativeCode?: string | undefined;
  buildLog?: string | undefined;
  cause?: unknown;
}

/** Every error that this library makes. */
export class SyclError extends Error {
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** The driver's name for the failure, such as `'CL_INVALID_VALUE'`. */
  declare readonly nativeCode?: string;
  /** The compiler's own output. */
  declare readonly buildLog?: string;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.nativeCode !== undefined) this.nativeCode = details.nativeCode;
    if (details.buildLog !== undefined) {
      // The message already shows the log, and printing an error should not show it twice.
      Object.defineProperty(this, 'buildLog', { value: details.buildLog });
    }
  }

  static {
    this.prototype.name = 'SyclError';
  }
}

/** The same error, with words that say where it happened. */
export function withContext(context: string, error: unknown): SyclError {
  const known = error instanceof SyclError ? error : undefined;
  return new SyclError(known?.code ?? 'runtime', `${context}: ${messageOf(error)}`, {
    nativeCode: known?.nativeCode,
    buildLog: known?.buildLog,
    ...(known ? {} : { cause: error }),
  });
}

/** Under a test runner, the errors of Node and of the addon are from another realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : describe(error);
}

/** A short description of any value. It calls none of the value's own methods. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
    case 'bigint':
      return `${value}n`;
    case 'function':
      return value.name ? `the function ${value.name}` : 'a function';
    case 'object':
      return value === null ? 'null' : describeObject(value);
    default:
      return String(value);
  }
}

function describeObject(value: object): string {
  if (Array.isArray(value)) {
    const short = value.length <= 4 && value.every((item) => typeof item === 'number');
    return short ? `[${value.join(', ')}]` : `an array of ${value.length}`;
  }
  const name: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return withArticle(typeof name === 'string' && name !== '' && name !== 'Object' ? name : 'object');
}

export function withArticle(noun: string): string {
  return `${/^([aeio]|un(?!i))/i.test(noun) ? 'an' : 'a'} ${noun}`;
}

/** The one wording of "expected, given". */
export function mismatch(code: ErrorCode, subject: string, expected: string, given: unknown): SyclError {
  return new SyclError(code, `${subject} must be ${expected}, but is ${describe(given)}.`);
}

export function quoteAll(names: Iterable<string>): string {
  return Array.from(names, (name) => `'${name}'`).join(', ');
}

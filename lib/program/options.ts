// Build options. Defines and include folders never reach a driver as flags, so they cannot turn into any.
import { resolve } from 'node:path';

import { checkString, isPlainObject } from '../support/checks.js';
import { SyclError, mismatch } from '../support/errors.js';
import { attempt, isFile } from '../support/files.js';

export interface CompilerOptions {
  /** Macros. A value is OpenCL C text of one line; `true` and `false` are 1 and 0. */
  defines?: Readonly<Record<string, string | number | bigint | boolean>>;
  /** Folders to search for headers, after that of the including file. */
  includeDirs?: readonly (string | URL)[];
  /** For the driver's compiler, such as `'-cl-fast-relaxed-math'`. */
  flags?: string | readonly string[];
  /** With `false`, SPIR-V goes to the driver as it is, unchecked by `spirv-val`. A broken module can then crash the process. */
  validate?: boolean;
}

export interface Settings {
  readonly defines: ReadonlyMap<string, string>;
  /** The compiler's own macros that `-U` takes away. */
  readonly undefines: readonly string[];
  /** The paths of the headers that `-include` puts before the source. */
  readonly preludes: readonly string[];
  /** The folders of `-iquote`, which are only for names in quotes. */
  readonly quoteDirs: readonly string[];
  readonly includeDirs: readonly string[];
  readonly flags: readonly string[];
  readonly validate: boolean;
  /** The same with the quotes of a string of flags left in, where that differs. */
  readonly withQuotes?: Settings | undefined;
}

export function pathFrom(value: unknown, subject: string): string {
  if (typeof value !== 'string' && !(value instanceof URL))
    throw mismatch('invalid', subject, 'a path or URL', value);
  if (typeof value === 'string' && !value.startsWith('file://')) return resolve(value);
  try {
    return process.getBuiltinModule('node:url').fileURLToPath(value);
  } catch (cause) {
    throw new SyclError('invalid', `${subject} must be a file: URL, but is ${String(value)}.`, { cause });
  }
}

function defineText(name: string, value: unknown): string {
  const subject = `The define ${name}`;
  if (!/^[A-Za-z_]\w*(\([\w, .]*\))?$/.test(name))
    throw mismatch('invalid', "A define's name", 'a C name', name);
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (typeof value === 'bigint') return `${value}`;
  if (typeof value === 'number') return `${value}`.replace('Infinity', 'INFINITY').replace('NaN', 'NAN');
  if (typeof value !== 'string')
    throw mismatch('invalid', subject, 'a string, number, bigint or boolean', value);
  const outsideStrings = value.replace(/"(?:\\.|[^"\\])*"|\/\*.*?\*\//g, '');
  if (/[\n\r\0]|(\\|\?\?\/)\s*$/.test(value) || outsideStrings.includes('/*')) {
    throw mismatch('invalid', subject, 'one line, with no open comment or last backslash', value);
  }
  return value;
}

function listOf(value: unknown, subject: string): unknown[] {
  if (!Array.isArray(value)) throw mismatch('invalid', subject, 'an array', value);
  return [...(value as unknown[])];
}

/** Drivers read quotes as a shell does: they only hold a word together, unless they are escaped. */
const splitAsDriver = (text: string): string[] =>
  text.match(/(?:\\"|"(?:\\"|\\(?!")|[^"\\])*"|\S)+/g)?.map((word) => word.replace(/\\(")|"/g, '$1')) ?? [];

const splitKeepingQuotes = (text: string): string[] =>
  text.match(/(?:"[^"]*"|\S)+/g)?.map((word) => word.replace(/^(-I)?"(.*)"$/, '$1$2')) ?? [];

/** An item is one flag, or several with spaces between them. One that starts with -D or -I is never split. */
function wordsOf(flags: unknown, split: (text: string) => string[]): string[] {
  if (typeof flags === 'string') return split(flags);
  const items = listOf(flags, 'flags').map((flag) => checkString(flag, 'A flag'));
  return items.flatMap((item, i) =>
    /^-([DI]|include|iquote|isystem|idirafter)$/.test(items[i - 1] ?? '') || /^-[DI](?!.*\s-)/.test(item)
      ? [item]
      : split(item),
  );
}

function plainWord(word: string): string {
  if (!/^[\w+=.,:/-]+$/.test(word)) throw mismatch('invalid', 'A flag', 'a plain word', word);
  return word;
}

/** Whether the compiler will read files that we have not seen. */
export function readsOtherFiles(flags: readonly string[]): boolean {
  return flags.some((flag) => /^--?(include|imacros)/.test(flag));
}

export function validateFrom(validate: unknown = true): boolean {
  if (typeof validate !== 'boolean') throw mismatch('invalid', 'validate', 'true or false', validate);
  return validate;
}

function readOptions(
  { defines = {}, includeDirs = [], validate }: CompilerOptions,
  words: string[],
): Settings {
  if (!isPlainObject(defines)) throw mismatch('invalid', 'defines', 'an object', defines);
  const macros = new Map(Object.entries(defines).map(([name, value]) => [name, defineText(name, value)]));
  const folders = listOf(includeDirs, 'includeDirs').map((folder) => pathFrom(folder, 'An include folder'));
  const quoteDirs: string[] = [];
  const others: string[] = [];
  const [undefines, headers]: [string[], string[]] = [[], []];
  const lastFolders: Record<'-isystem' | '-idirafter', string[]> = { '-isystem': [], '-idirafter': [] };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [flag] =
      (others.at(-1) === '-Xclang' ? /^-[DI]/ : /^-([DIU]|include$|iquote|isystem|idirafter)/).exec(word) ??
      [];
    const operand = flag ? word.slice(flag.length).trim() || (words.shift() ?? '') : '';
    if (flag === undefined) {
      others.push(plainWord(word));
    } else if (flag === '-I') {
      folders.push(resolve(operand));
    } else if (flag === '-iquote') {
      quoteDirs.push(resolve(operand));
    } else if (flag === '-isystem' || flag === '-idirafter') {
      lastFolders[flag].push(resolve(operand));
    } else if (flag === '-include') {
      headers.push(operand);
    } else if (flag === '-U') {
      if (!/^[A-Za-z_]\w*$/.test(operand))
        throw mismatch('invalid', 'The operand of -U', 'a C name', operand);
      for (const name of macros.keys()) if (name.split('(')[0] === operand) macros.delete(name);
      undefines.push(operand);
    } else {
      const [name = '', ...value] = operand.split('=');
      macros.set(name, defineText(name, value.length > 0 ? value.join('=') : true));
    }
  }
  folders.push(...lastFolders['-isystem'], ...lastFolders['-idirafter']);
  const preludes: string[] = [];
  for (const header of headers) {
    const path = ['.', ...quoteDirs, ...folders].map((folder) => resolve(folder, header)).find(isFile);
    // The compiler may have a header of that name.
    if (path) preludes.push(path);
    else others.push('-include', plainWord(header));
  }
  return {
    defines: macros,
    undefines,
    preludes,
    quoteDirs,
    includeDirs: folders,
    flags: others,
    validate: validateFrom(validate),
  };
}

export function settingsFrom(options: CompilerOptions): Settings {
  const { flags = [] } = options;
  const [plain, quoted] = [wordsOf(flags, splitAsDriver), wordsOf(flags, splitKeepingQuotes)];
  if (plain.join('\0') === quoted.join('\0')) return readOptions(options, plain);
  const settings = attempt(() => readOptions(options, plain));
  if (!settings) return readOptions(options, quoted);
  return { ...settings, withQuotes: attempt(() => readOptions(options, quoted)) };
}

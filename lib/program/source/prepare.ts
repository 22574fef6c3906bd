import { SyclError } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import type { Settings } from '../options.js';
import type { Steps } from '../steps.js';
import { withoutSplices } from './splices.js';
import { stringLiteral } from './tokens.js';

export interface SourceFile {
  /** For messages: its path, if it has one. */
  readonly name: string;
  /** Where its quoted includes are looked for first. */
  readonly folder: string;
  readonly text: string;
}

export interface PreparedSource {
  /** With its defines and headers: it needs no other file. */
  readonly text: string;
  readonly name: string;
  /** Each file's text by its name. */
  readonly files: ReadonlyMap<string, string>;
}

/** Builds a text as the source will be built, and gives the names of its kernels. */
export type Compiler = (text: string) => Steps<readonly string[]>;

const preprocessor = lazy<typeof import('./preprocessor/index.js')>('program/source/preprocessor/index');

function concernsHeaders(text: string): boolean {
  return /(\b|_)include(_next)?\b|\bimport\b|pragma\s+once/.test(withoutSplices(text));
}

/** `compilers` gives one for each kind of device that the text is for. */
export function* prepareSource(
  source: SourceFile,
  settings: Settings,
  compilers: () => readonly Compiler[],
): Steps<PreparedSource> {
  const { name } = source;
  const macros = [
    ...settings.undefines.map((macro) => `#undef ${macro}\n`),
    ...Array.from(settings.defines, ([macro, value]) => `#define ${macro} ${value}\n`),
  ].join('');
  if (settings.preludes.length === 0 && !concernsHeaders(macros) && !concernsHeaders(source.text)) {
    const text = `${macros}#line 1 ${stringLiteral(name)}\n${source.text}\n`;
    return { text, name, files: new Map([[name, source.text]]) };
  }
  try {
    const { text, files } = yield* preprocessor().flatten(source, settings, compilers());
    return { text: macros + text, name, files };
  } catch (error) {
    throw explainOverflow(error);
  }
}

/** One comment, string or directive of many megabytes exhausts the engine's stack for matching. */
function explainOverflow(cause: unknown): unknown {
  if (!(cause instanceof RangeError)) return cause;
  return new SyclError('build', 'The source has a line of several megabytes. Break it up.', { cause });
}

export function withinRegExpLimits<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw explainOverflow(error);
  }
}

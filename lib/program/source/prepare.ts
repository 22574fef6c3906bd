import { SyclError } from '../../support/errors.js';
import type { Settings } from '../options.js';
import { Flattener, type SourceFile } from './includes.js';

export interface PreparedSource {
  /** With its defines and headers: it needs no other file. */
  readonly text: string;
  readonly name: string;
  /** Each file's text by its name. */
  readonly files: ReadonlyMap<string, string>;
}

export function prepareSource(source: SourceFile, { defines, includeDirs }: Settings): PreparedSource {
  const flattener = new Flattener(includeDirs, defines);
  const macros = Array.from(defines, ([name, value]) => `#define ${name} ${value}\n`).join('');
  return {
    text: macros + withinRegExpLimits(() => flattener.flatten(source)),
    name: source.name,
    files: flattener.texts,
  };
}

/** One comment, string or directive of many megabytes exhausts the engine's stack for matching. */
export function withinRegExpLimits<T>(read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new SyclError('build', 'The source has a line of several megabytes. Break it up.', { cause });
  }
}

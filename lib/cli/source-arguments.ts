// The command line of the commands that take one file and a compiler's options.
import { resolve } from 'node:path';

import type { CompilerOptions } from '../program/options.js';
import { UsageError } from './usage.js';

export interface SourceArguments {
  readonly file: string;
  readonly output: string | undefined;
  readonly options: Required<Pick<CompilerOptions, 'validate'>> & { readonly flags: readonly string[] };
}

/** These have their value in the next word, which is then no file. */
const takesValue =
  /^(-[oxDIU]|--output|-target|-Xclang|-mllvm|-include|-imacros|-iquote|-isystem|-idirafter)$/;

export function parseSourceArguments(command: string, args: readonly string[]): SourceArguments {
  const files: string[] = [];
  const flags: string[] = [];
  let output: string | undefined;
  let validate = true;
  const words = [...args];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const values = takesValue.test(word) ? words.splice(0, 1) : undefined;
    if (values?.length === 0) throw new UsageError(`${word} needs a value.`);
    if (word === '-o' || word === '--output') output = values?.[0];
    else if (word === '--no-validate') validate = false;
    else if (values) flags.push(word, ...values);
    // Apart from its flag, a value with spaces stays whole.
    else if (/^-[DI]/.test(word)) flags.push(word.slice(0, 2), word.slice(2));
    else if (word.startsWith('-')) flags.push(word);
    else files.push(resolve(word));
  }
  const [file] = files;
  if (!file || files.length > 1) throw new UsageError(`${command} takes one file.`);
  return { file, output, options: { flags, validate } };
}

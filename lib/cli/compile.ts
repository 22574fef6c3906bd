import { writeFileSync } from 'node:fs';
import { parse, resolve } from 'node:path';

import { inputFromFile } from '../program/input.js';
import { spirv } from '../program/lazy-spirv.js';
import { settingsFrom } from '../program/options.js';
import { prepareSource } from '../program/source/prepare.js';
import { runSteps } from '../program/steps.js';
import { UsageError } from './usage.js';

export async function compileFile(args: readonly string[]): Promise<boolean> {
  const files: string[] = [];
  const flags: string[] = [];
  let output: string | undefined;
  const words = [...args];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const operand = /^(-[oDI]|--output)$/.test(word) ? words.shift() : '';
    if (operand === undefined) throw new UsageError(`${word} needs a value.`);
    if (word === '-o' || word === '--output') output = operand;
    else if (word.startsWith('-'))
      flags.push(...(/^-[DI]/.test(word) ? [word.slice(0, 2), word.slice(2) || operand] : [word]));
    else files.push(resolve(word));
  }
  const [file] = files;
  if (!file || files.length > 1) throw new UsageError('compile takes one file.');
  output = resolve(output ?? `${parse(file).name}.spv`);
  if (output === file) throw new UsageError('The output would overwrite the input.');

  const input = inputFromFile(file);
  if (input.format !== 'source') throw new Error(`${file} is already compiled.`);
  const settings = settingsFrom({ flags });
  const { bytes, log } = await runSteps(
    spirv().compileToSpirv(prepareSource(input.source, settings), settings.flags),
  );
  if (log) console.error(log);
  writeFileSync(output, bytes);
  return true;
}

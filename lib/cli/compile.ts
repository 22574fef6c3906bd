import { writeFileSync } from 'node:fs';
import { parse, resolve } from 'node:path';

import { offlineCompiler } from '../program/compilers.js';
import { inputFromFile } from '../program/input.js';
import { spirv } from '../program/lazy-spirv.js';
import { settingsFrom } from '../program/options.js';
import { prepareSource } from '../program/source/prepare.js';
import { runSteps } from '../program/steps.js';
import { SyclError } from '../support/errors.js';
import { parseSourceArguments } from './source-arguments.js';
import { UsageError } from './usage.js';

function explainDebugInformation(cause: unknown): never {
  if (!(cause instanceof SyclError) || !/spirv-val.*DebugInfo/.test(cause.message)) throw cause;
  const advice = 'The fault is in the debug information. Leave out -g, or keep it with --no-validate.';
  throw new Error(`${cause.message.trimEnd()}\n${advice}`, { cause });
}

export async function compileFile(args: readonly string[]): Promise<boolean> {
  const { file, options, output: named } = parseSourceArguments('compile', args);
  const output = resolve(named ?? `${parse(file).name}.spv`);
  if (output === file) throw new UsageError('The output would overwrite the input.');

  const input = inputFromFile(file);
  if (input.format !== 'source') throw new Error(`${file} is already compiled.`);
  const settings = settingsFrom(options);
  const source = await runSteps(
    prepareSource(input.source, settings, () => [offlineCompiler([], settings.flags)]),
  );
  const { bytes, log } = await runSteps(spirv().compileToSpirv(source, settings.flags, settings)).catch(
    explainDebugInformation,
  );
  if (log) console.error(log);
  // Some drivers optimize it away, so the module may still be of use.
  if (new (spirv().SpirvModule)(bytes).isRecursive)
    console.error(
      `warning: ${file} has a recursive function, which OpenCL does not allow. A driver may refuse the module.`,
    );
  writeFileSync(output, bytes);
  return true;
}

// What a bundle is made from.
import { dirname } from 'node:path';

import { SyclError, withContext } from '../support/errors.js';
import { type Container, isContainer, unpackContainer } from './container.js';
import { readFile } from './files.js';
import { spirv } from './lazy-spirv.js';
import { limits } from './limits.js';
import { decodeSource, normalizeSource } from './source/decode.js';
import type { SourceFile } from './source/prepare.js';
import { isSpirv } from './spirv/instructions.js';
import type { SpirvModule } from './spirv/module.js';

export type Input =
  | { readonly format: 'source'; readonly source: SourceFile }
  | { readonly format: 'spirv'; readonly module: SpirvModule }
  | { readonly format: 'binary'; readonly container: Container };

export function inputFromText(text: string): Input {
  const name = 'source.cl';
  return { format: 'source', source: { name, folder: '.', text: normalizeSource(text, 'The source') } };
}

/** The content tells the format. */
export function inputFromFile(path: string): Input {
  const bytes = readFile(path, limits.spirvBytes);
  if (bytes.length === 0) throw new SyclError('invalid', `${path} is empty.`);
  try {
    if (isSpirv(bytes)) return { format: 'spirv', module: new (spirv().SpirvModule)(bytes) };
    if (isContainer(bytes)) return { format: 'binary', container: unpackContainer(bytes) };
  } catch (error) {
    throw withContext(path, error);
  }
  return { format: 'source', source: { name: path, folder: dirname(path), text: decodeSource(bytes, path) } };
}

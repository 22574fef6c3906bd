// Finds and reads headers, each once for a build.
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';

import { attempt, fs, isFile } from '../../../support/files.js';
import { readFile } from '../../files.js';
import { limits } from '../../limits.js';
import type { Settings } from '../../options.js';
import { decodeSource } from '../decode.js';
import type { SourceFile } from '../prepare.js';
import { type Outline, outlineOf } from './directives.js';
import type { Expansion } from './expansion.js';
import { type Token, spell } from './lexer.js';

export interface HeaderName {
  readonly path: string;
  readonly isQuoted: boolean;
}

export interface Location {
  readonly path: string;
  /** Which of the include folders it is in. */
  readonly folderIndex?: number | undefined;
  /** It was found beside the including file, and so counts as being in that one's include folder. */
  readonly isBeside?: boolean;
}

export interface Header extends SourceFile, Outline {
  /** The same for all paths to one file. */
  readonly id: number;
}

/** The name that some expanded tokens start with. */
export function headerNameIn(tokens: readonly Token[], expansion: Expansion): HeaderName | undefined {
  const length = tokens[0]?.text === '<' ? tokens.findIndex(({ text }) => text === '>') + 1 : 1;
  const used = tokens.slice(0, length);
  expansion.noteSpelled(length > 0 ? used : tokens);
  const [, quoted, angled] = /^(?:"(.+)"|<(.+)>)$/.exec(spell(used)) ?? [];
  const path = (quoted ?? angled)?.replace(/\\+/g, '/');
  return path ? { path, isQuoted: quoted !== undefined } : undefined;
}

/** Whether a compiler may bring this header itself. Such a header changes only with the driver, so the cache stays right. */
export const mayBeCompilers = ({ path }: HeaderName): boolean =>
  /^(opencl-c|opencl-c-base|float|iso646|limits|std(align|arg|bool|def|int|noreturn))\.h$/.test(path);

const realPath = (path: string): string => attempt(() => fs().realpathSync.native(path)) ?? path;

function fileIn(folder: string, name: string): string | undefined {
  const plain = resolve(folder, name);
  // After a link to a folder, ".." leads to the parent of its target.
  const literal = isAbsolute(name) ? name : `${folder}/${name}`;
  if (name.includes('..') && isFile(literal) && realPath(literal) !== realPath(plain))
    return join(realPath(dirname(literal)), basename(literal));
  return isFile(plain) ? plain : undefined;
}

function distinct(folders: readonly string[]): string[] {
  const targets = folders.map(realPath);
  return folders.filter((_, index) => targets.indexOf(targets[index] as string) === index);
}

export class Headers {
  readonly main: Header;
  readonly #folders: readonly string[];
  /** The last of those, without the ones that are only for names in quotes. */
  readonly #angleFolders: readonly string[];
  readonly #searches = new Map<string, Location | undefined>();
  readonly #byPath = new Map<string, Header>();
  readonly #byRealPath = new Map<string, Header>();

  constructor(source: SourceFile, { quoteDirs, includeDirs }: Settings) {
    // Drivers look in the current folder too.
    this.#angleFolders = distinct([...includeDirs, attempt(() => process.cwd()) ?? '/']);
    this.#folders = [...distinct(quoteDirs), ...this.#angleFolders];
    this.main = { ...source, ...outlineOf(source.text), id: 0 };
    if (isFile(source.name)) this.#byRealPath.set(realPath(source.name), this.main);
  }

  /** Where a name is looked for. `after` is the include folder that `#include_next` goes on from. */
  foldersFor({ isQuoted }: HeaderName, from: SourceFile, after: number | undefined): readonly string[] {
    if (after !== undefined) return this.#folders.slice(after + 1);
    return isQuoted ? [from.folder, ...this.#folders] : this.#angleFolders;
  }

  find(name: HeaderName, from: SourceFile, after: number | undefined): Location | undefined {
    const key = `${after ?? (name.isQuoted ? from.folder : '')}\0${name.path}`;
    if (!this.#searches.has(key))
      this.#searches.set(key, this.#search(name.path, this.foldersFor(name, from, after)));
    return this.#searches.get(key);
  }

  load(path: string): Header {
    let header = this.#byPath.get(path);
    if (header) return header;
    const real = realPath(path);
    const contents = this.#byRealPath.get(real) ?? this.#read(path);
    header = { ...contents, name: path, folder: dirname(path) };
    this.#byRealPath.set(real, header);
    this.#byPath.set(path, header);
    return header;
  }

  #read(path: string): Omit<Header, 'name' | 'folder'> {
    const text = decodeSource(readFile(path, limits.sourceBytes), path);
    return { text, ...outlineOf(text), id: this.#byRealPath.size + 1 };
  }

  #search(name: string, folders: readonly string[]): Location | undefined {
    for (const [index, folder] of folders.entries()) {
      const path = fileIn(folder, name);
      const folderIndex = index + this.#folders.length - folders.length;
      if (!path) continue;
      if (isAbsolute(name)) return { path };
      return folderIndex < 0 ? { path, isBeside: true } : { path, folderIndex };
    }
    return undefined;
  }
}

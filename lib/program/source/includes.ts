// Puts headers into their source. One text then holds all that affects a build, in one encoding, and no
// path has to survive a driver's splitting of its options. Conditions are left to the compiler.
import { dirname, resolve } from 'node:path';

import { SyclError } from '../../support/errors.js';
import { fs, isFile } from '../../support/files.js';
import { readFile } from '../files.js';
import { checkSize, limits } from '../limits.js';
import { decodeSource } from './decode.js';

export interface SourceFile {
  /** For messages: its path, if it has one. */
  readonly name: string;
  /** Where its quoted includes are looked for first. */
  readonly folder: string;
  readonly text: string;
}

interface Directive {
  readonly word: string;
  readonly rest: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly nextLine: number;
}

interface ScannedFile extends SourceFile {
  readonly directives: readonly Directive[];
  /** Including it again adds nothing. */
  readonly isGuarded: boolean;
}

const comment = String.raw`\/\*[^]*?(?:\*\/|$(?![^]))|\/\/(?:\\\n|.)*`;
const quoted = String.raw`"(?:\\[^]|[^"\\\n])*"?|'(?:\\[^]|[^'\\\n])*'?`;
const directive = String.raw`^[ \t]*#[ \t]*(\w*)((?:${comment}|"[^"\n]*"|\\\n|.)*)\n?`;

function directivesOf(text: string): Directive[] {
  const directives: Directive[] = [];
  let line = 1;
  let position = 0;
  const lineAt = (offset: number): number => {
    for (; position < offset; position++) if (text.charCodeAt(position) === 10) line++;
    return line;
  };
  for (const match of text.matchAll(new RegExp(`${directive}|${comment}|${quoted}`, 'gm'))) {
    const [whole, word, rest = ''] = match;
    if (word === undefined) continue;
    const [start, end] = [match.index, match.index + whole.length];
    const plain = rest
      .replace(/\\\n/g, '')
      .replace(new RegExp(`("[^"\\n]*")|${comment}`, 'g'), '$1')
      .trim();
    directives.push({ word, rest: plain, start, end, line: lineAt(start), nextLine: lineAt(end) });
  }
  return directives;
}

const isOnce = ({ word, rest }: Directive): boolean => word === 'pragma' && rest === 'once';

/** Whether `#ifndef X`, `#define X` and a last `#endif` enclose all of its text. */
function hasGuard(text: string, directives: readonly Directive[]): boolean {
  const [first, second] = directives;
  const test =
    first && /^(?:ifndef (\w+)|if ! ?defined ?\(? ?(\w+) ?\)?)$/.exec(`${first.word} ${first.rest}`);
  const macro = test?.[1] ?? test?.[2];
  if (!first || !macro || second?.word !== 'define' || second.rest.split(/\s/, 1)[0] !== macro) return false;
  let depth = 0;
  const closing = directives.find(({ word }) => {
    depth += word.startsWith('if') ? 1 : word === 'endif' ? -1 : 0;
    return depth === 0 || (depth === 1 && word.startsWith('el'));
  });
  if (closing?.word !== 'endif') return false;
  return (
    (text.slice(0, first.start) + text.slice(closing.end)).replace(new RegExp(comment, 'g'), '').trim() === ''
  );
}

function scan(file: SourceFile): ScannedFile {
  const directives = directivesOf(file.text);
  return { ...file, directives, isGuarded: directives.some(isOnce) || hasGuard(file.text, directives) };
}

function literal(text: string): string {
  return `"${text.replace(/[\\"]/g, '\\$&').replace(/[\n\r]/g, ' ')}"`;
}

export class Flattener {
  /** Each file's text by its name, for showing a line in an error. */
  readonly texts = new Map<string, string>();
  readonly #headers = new Map<string, ScannedFile>();
  readonly #output: string[] = [];
  readonly #stack: ScannedFile[] = [];
  /** For each open branch of an #if: the guarded headers that are certain to have been included. */
  readonly #branches = [new Set<ScannedFile>()];
  readonly #macros: Map<string, string>;
  #size = 0;
  #inclusions = 0;

  constructor(
    private readonly includeDirs: readonly string[],
    defines: ReadonlyMap<string, string>,
  ) {
    this.#macros = new Map(defines);
  }

  flatten(source: SourceFile): string {
    const scanned = scan(source);
    if (isFile(source.name)) this.#headers.set(fs().realpathSync(source.name), scanned);
    this.#expand(scanned);
    return this.#output.join('');
  }

  #emit(text: string): void {
    checkSize((this.#size += text.length), limits.sourceBytes, 'The source with its headers');
    this.#output.push(text);
  }

  #expand(file: ScannedFile): void {
    const mark = (line: number): string => `#line ${line} ${literal(file.name)}\n`;
    const once =
      file.directives.some(isOnce) && `SYCL_NODE_ONCE_${[...this.#headers.values()].indexOf(file) + 1}`;
    const guardEnds = file.isGuarded && !once ? [file.directives[0], file.directives.at(-1)] : [];
    this.texts.set(file.name, file.text);
    this.#stack.push(file);
    this.#emit((once ? `#ifndef ${once}\n#define ${once}\n` : '') + mark(1));
    let position = 0;
    let hasInserted = false;
    for (const each of file.directives) {
      const isReplaced = each.word === 'include' || isOnce(each);
      if (!guardEnds.includes(each)) this.#follow(each);
      // A branch that the compiler skips takes its line marks with it.
      if (!isReplaced && !(hasInserted && /^(el|endif)/.test(each.word))) continue;
      this.#emit(file.text.slice(position, isReplaced ? each.start : each.end));
      if (each.word === 'include') this.#include(each, file, mark(each.line));
      this.#emit(mark(each.nextLine));
      position = each.end;
      hasInserted = true;
    }
    // The empty line ends a last line that is continued.
    this.#emit(`${file.text.slice(position)}\n${once ? '#endif\n' : ''}`);
    this.#stack.pop();
  }

  #follow({ word, rest }: Directive): void {
    if (/^(el|endif)/.test(word) && this.#branches.length > 1) this.#branches.pop();
    if (/^(if|el)/.test(word)) this.#branches.push(new Set());
    // The macro may be some header's guard.
    if (word === 'undef') this.#forgetGuard(rest);
    const [, name, value] = (word === 'define' && /^(\w+)\s+(["<].*)$/.exec(rest)) || [];
    // A header's name that depends on a condition cannot be known here.
    if (name && value) this.#macros.set(name, (this.#macros.get(name) ?? value) === value ? value : '');
  }

  #forgetGuard(macro: string): void {
    for (const branch of this.#branches) {
      for (const header of branch) if (header.directives[1]?.rest.startsWith(macro)) branch.delete(header);
    }
  }

  /** What cannot be included becomes an #error, which counts only if the compiler gets there. */
  #include({ rest }: Directive, from: ScannedFile, mark: string): void {
    const refuse = (problem: string): void => this.#emit(`${mark}#error ${literal(problem)}\n`);
    const [, local, system] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(this.#macros.get(rest) ?? rest) ?? [];
    const name = (local ?? system)?.replace(/\\+/g, '/');
    if (!name) return refuse(`#include ${rest} needs a file's name, or a macro that is defined once as one`);
    const folders = local ? [from.folder, ...this.includeDirs] : this.includeDirs;
    const path = folders.map((folder) => resolve(folder, name)).find(isFile);
    if (!path)
      return refuse(
        `the header ${name} was not found in: ${folders.join(', ') || 'includeDirs, which is empty'}`,
      );

    const header = this.#load(path);
    const chain = (start: number): string =>
      [...this.#stack.slice(start), header].map((file) => file.name).join(' -> ');
    if (this.#stack.includes(header)) {
      if (!header.isGuarded) refuse(`include cycle: ${chain(this.#stack.indexOf(header))}`);
      return;
    }
    if (this.#branches.some((branch) => branch.has(header))) return;
    if (this.#stack.length > limits.includeDepth) {
      throw new SyclError(
        'build',
        `Includes are nested deeper than the limit of ${limits.includeDepth}: … ${chain(-2)}`,
      );
    }
    if (++this.#inclusions > limits.inclusions) {
      throw new SyclError(
        'build',
        `The source is over the limit of ${limits.inclusions} inclusions, at ${path}.`,
      );
    }
    if (header.isGuarded) this.#branches.at(-1)?.add(header);
    this.#expand(header);
  }

  #load(path: string): ScannedFile {
    const real = fs().realpathSync(path);
    let header = this.#headers.get(real);
    if (!header) {
      header = scan({
        name: path,
        folder: dirname(path),
        text: decodeSource(readFile(path, limits.sourceBytes), path),
      });
      this.#headers.set(real, header);
    }
    return header;
  }
}

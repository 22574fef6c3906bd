// One pass over a source, which puts its headers in. Conditions and macros stay in the text for the compiler.
// They are followed here only to know which headers it can reach.
import { SyclError } from '../../../support/errors.js';
import { limits } from '../../limits.js';
import type { Settings } from '../../options.js';
import { stringLiteral } from '../tokens.js';
import { Budget } from './budget.js';
import { CodeReader, followPragma, nextCount } from './code.js';
import { Condition, type ConditionSurroundings, isDefined, isNameReliable } from './condition.js';
import {
  type Directive,
  continuesGroup,
  includesHeader,
  nameTestedAsAbsent,
  opensGroup,
  operandsOf,
} from './directives.js';
import { Expansion } from './expansion.js';
import type { Facts } from './facts.js';
import { Features } from './features.js';
import {
  type Header,
  type HeaderName,
  type Headers,
  type Location,
  headerNameIn,
  mayBeCompilers,
} from './headers.js';
import { Knowledge, type Numbering } from './knowledge.js';
import { lex } from './lexer.js';
import { Macro } from './macro.js';
import { Output } from './output.js';

/** A file that is being read. */
interface Visit {
  readonly header: Header;
  readonly folderIndex: number | undefined;
  /** Its text up to here is in the output, or is left out. */
  copied: number;
  /** Lines have been added, so an arm that the compiler skips may take a line mark with it. */
  hasGrown: boolean;
}

const onceMacro = ({ id }: Header): string => `SYCL_NODE_ONCE_${id}`;
const seenMacro = ({ id }: Header): string => `SYCL_NODE_SEEN_${id}`;
const quietly = (warning: string): string => `#pragma clang diagnostic ignored "-W${warning}"\n`;

export class Pass implements ConditionSurroundings {
  readonly budget = new Budget();
  readonly knowledge = new Knowledge(this.budget);
  /** Each file's text by its name. */
  readonly files = new Map<string, string>();
  /** The text is not right without answers from the compiler. */
  needsAnswers = false;
  readonly #output = new Output();
  readonly #features = new Features();
  readonly #code = new CodeReader(this, this.#features);
  readonly #visits: Visit[] = [];
  #inclusions = 0;
  /** The macros of the place that the present directive has used. */
  #usedOfPlace: string[] = [];

  constructor(
    private readonly headers: Headers,
    readonly facts: Facts,
  ) {}

  /** The text that follows the definitions of the settings. */
  run({ undefines, defines, preludes }: Settings): string {
    for (const name of undefines) this.knowledge.set(name, 'undefined');
    for (const [name, value] of defines) {
      this.#features.noteFile(value);
      this.#define(`${name} ${value}`);
    }
    for (const path of preludes) this.#enter({ path });
    this.#read(this.headers.main, undefined);
    const { hasPragmasInCode, hasIncludeLevel } = this.#features;
    return (
      (hasPragmasInCode ? quietly('pragma-once-outside-header') : '') +
      (hasIncludeLevel ? quietly('builtin-macro-redefined') : '') +
      this.#output.text
    );
  }

  hasHeader(name: HeaderName, isNext: boolean): boolean {
    const { header, folderIndex } = this.#visit;
    return this.headers.find(name, header, isNext ? folderIndex : undefined) !== undefined;
  }

  placeMacro(name: string, line: number): string | undefined {
    this.#usedOfPlace.push(name);
    if (name === '__INCLUDE_LEVEL__') return `${this.#visits.length - 1}`;
    if (name === '__COUNTER__') return nextCount(this.knowledge);
    const numbering = this.#numbering;
    if (!numbering) return undefined;
    if (name === '__FILE__') return numbering.nameLiteral;
    if (name === '__FILE_NAME__') return numbering.nameLiteral.replace(/^".*[/\\](?!")/, '"');
    return `${line + numbering.shift}`;
  }

  get #visit(): Visit {
    return this.#visits.at(-1) as Visit;
  }

  get #numberingKey(): string {
    return `numbering ${this.#visits.length}`;
  }

  get #numbering(): Numbering | undefined {
    const state = this.knowledge.get(this.#numberingKey);
    return state === 'unsure' ? undefined : (state as Numbering);
  }

  #read(header: Header, folderIndex: number | undefined): void {
    this.files.set(header.name, header.text);
    this.#features.noteFile(header.text);
    this.budget.earn(header.text.length);
    this.#visits.push({ header, folderIndex, copied: 0, hasGrown: false });
    this.knowledge.set(this.#numberingKey, { shift: 0, nameLiteral: stringLiteral(header.name) });
    // A later #import skips this file, however it came in.
    this.#setMark(seenMacro(header));
    this.#markLine(1);
    for (const directive of header.directives) {
      if (this.#followCode(directive.codeBefore)) {
        this.#copyUpTo(directive.start);
        this.#markOnce();
        this.#markLine(directive.firstLine);
      }
      this.#usedOfPlace = [];
      this.#follow(directive);
    }
    this.#copyUpTo(header.text.length);
    // The empty line ends a last line that is continued.
    this.#output.add('\n');
    if (header.endsInComment) this.#refuseOpenComment();
    if (this.#followCode(header.lastCode)) this.#markOnce();
    this.#visits.pop();
  }

  /** Left open, it would swallow the code that follows the #include. */
  #refuseOpenComment(): void {
    this.#output.add('// */\n');
    this.#markLine(this.#visit.header.text.split('\n').length - 1);
    this.#output.add('#error "the file ends inside a comment"\n');
  }

  #copyUpTo(offset: number): void {
    const visit = this.#visit;
    this.#output.add(visit.header.text.slice(visit.copied, offset));
    visit.copied = offset;
  }

  #leaveOut({ start, end }: Directive): void {
    this.#copyUpTo(start);
    this.#visit.copied = end;
  }

  /** The new text has one line, and takes up as many as the directive did. */
  #rewrite(directive: Directive, text: string): void {
    this.#leaveOut(directive);
    this.#output.add(text + '\n'.repeat(directive.nextLine - directive.firstLine));
  }

  #markLine(line: number): void {
    const numbering = this.#numbering;
    this.needsAnswers ||= !numbering;
    if (this.#features.hasIncludeLevel)
      this.#output.add(`#undef __INCLUDE_LEVEL__\n#define __INCLUDE_LEVEL__ ${this.#visits.length - 1}\n`);
    const { shift = 0, nameLiteral = stringLiteral(this.#visit.header.name) } = numbering ?? {};
    this.#output.add(`#line ${line + shift} ${nameLiteral}\n`);
  }

  #setMark(name: string): void {
    this.knowledge.set(name, 'defined');
    this.#output.add(`#define ${name}\n`);
  }

  #markOnce(): void {
    this.#setMark(onceMacro(this.#visit.header));
    this.#visit.hasGrown = true;
  }

  #follow(directive: Directive): void {
    const { word, rest } = directive;
    const isInclude = includesHeader(word);
    if (opensGroup(word) || continuesGroup(word) || word === 'endif') {
      this.#branch(directive);
    } else if (!this.knowledge.isReachable) {
      if (isInclude) this.#rewrite(directive, '#error "this #include was thought to be out of reach"');
    } else if (isInclude) {
      this.#leaveOut(directive);
      this.#include(directive);
      this.#visit.hasGrown = true;
      this.#markLine(directive.nextLine);
    } else if (word === 'define') {
      this.#define(rest);
    } else if (word === 'undef') {
      this.knowledge.set(lex(rest)[0]?.text ?? '', 'undefined');
    } else if (word === 'line') {
      this.#renumber(directive);
    } else if (word === 'pragma' && followPragma(rest, this.knowledge)) {
      this.#leaveOut(directive);
      this.#markOnce();
      this.#markLine(directive.nextLine);
    }
  }

  #define(text: string): void {
    const macro = new Macro(text);
    this.#features.noteDefinition(text);
    this.knowledge.set(macro.name, macro);
  }

  #branch(directive: Directive): void {
    const { word } = directive;
    if (opensGroup(word)) this.knowledge.openGroup(nameTestedAsAbsent(directive));
    if (word === 'endif') this.knowledge.closeGroup();
    else this.knowledge.enterArm(() => word === 'else' || this.#decide(directive));
    if (opensGroup(word) || !this.#visit.hasGrown || !this.knowledge.isReachable) return;
    this.#copyUpTo(directive.end);
    this.#markLine(directive.nextLine);
  }

  #decide(directive: Directive): boolean | undefined {
    const { holds, asksForHeaders, isObscure } = new Condition(directive, this);
    const isFirst = opensGroup(directive.word);
    const isMisnumbered = !isFirst && this.#visit.hasGrown && this.#usedOfPlace.includes('__LINE__');
    const compilerWouldErr = asksForHeaders || isMisnumbered || (isObscure && this.#features.hidesHasInclude);
    if (compilerWouldErr && holds === undefined) this.needsAnswers = true;
    else if (compilerWouldErr)
      this.#rewrite(directive, `#${isFirst ? 'if' : 'elif'} ${this.#countsToKeep()}${Number(holds)}`);
    return holds;
  }

  /** The start of a sum that moves the compiler's `__COUNTER__` on as a directive that it will not see has done. */
  #countsToKeep(): string {
    return '0 * __COUNTER__ + '.repeat(this.#usedOfPlace.filter((name) => name === '__COUNTER__').length);
  }

  #renumber(directive: Directive): void {
    const expansion = new Expansion(operandsOf(directive), this);
    const tokens = expansion.rest().slice(0, 2);
    expansion.noteSpelled(tokens);
    const [line, name] = tokens.map(({ text }) => text);
    const nameLiteral = name ?? this.#numbering?.nameLiteral;
    const isKnown = expansion.isCertain && /^\d+$/.test(line ?? '') && nameLiteral;
    this.knowledge.set(
      this.#numberingKey,
      isKnown ? { shift: Number(line) - (tokens[0]?.line ?? directive.restLine) - 1, nameLiteral } : 'unsure',
    );
  }

  /** Whether the code has `_Pragma("once")`. */
  #followCode(code: string): boolean {
    if (!this.#code.isWanted || !this.knowledge.isReachable) return false;
    const { isOnce, isUnsure } = this.#code.follow(code);
    this.needsAnswers ||= isUnsure;
    return isOnce;
  }

  /** What cannot be included becomes an #error, which counts only if the compiler gets there. */
  #include(directive: Directive): void {
    const { word, rest, line } = directive;
    const expansion = new Expansion(operandsOf(directive, 'include'), this);
    const name = headerNameIn(expansion.rest(), expansion);
    const { header, folderIndex } = this.#visit;
    const after = word === 'include_next' ? folderIndex : undefined;
    const location = name && this.headers.find(name, header, after);
    const isReliable = isNameReliable(expansion, location !== undefined);
    this.needsAnswers ||= !isReliable;
    if (this.#countsToKeep()) this.#output.add(`#if ${this.#countsToKeep()}0\n#endif\n`);
    if (location && isReliable)
      return this.#enter(location.isBeside ? { ...location, folderIndex } : location, word === 'import');

    this.#markLine(line);
    if (name && isReliable && mayBeCompilers(name)) return this.#output.add(`#include <${name.path}>\n`);
    const problem =
      name && isReliable
        ? `the header ${name.path} was not found in: ${this.headers.foldersFor(name, header, after).join(', ')}`
        : `#${word} ${rest} does not give a file's name in quotes or angle brackets`;
    this.#output.add(`#error ${stringLiteral(problem)}\n`);
  }

  #enter({ path, folderIndex }: Location, isImport = false): void {
    const header = this.headers.load(path);
    if (isImport) this.#setMark(onceMacro(header));
    const mark = isImport ? seenMacro(header) : onceMacro(header);
    const once = this.knowledge.get(mark);
    if (once === 'defined' || (header.guard && isDefined(header.guard, this))) return;
    this.#checkLimits(header);
    if (once === 'untouched') return this.#read(header, folderIndex);
    this.#output.add(`#ifndef ${mark}\n`);
    this.knowledge.openGroup(mark);
    this.knowledge.enterArm(() => undefined);
    this.#read(header, folderIndex);
    this.knowledge.closeGroup();
    this.#output.add('#endif\n');
  }

  #checkLimits(header: Header): void {
    if (++this.#inclusions > limits.inclusions)
      throw new SyclError(
        'build',
        `The source is over the limit of ${limits.inclusions} inclusions, at ${header.name}.`,
      );
    if (this.#visits.length <= limits.includeDepth) return;
    const chain = [...this.#visits.map((visit) => visit.header), header];
    const from = (start: number): string =>
      chain
        .slice(start)
        .map(({ name }) => name)
        .join(' -> ');
    const repeat = chain.findIndex(({ id }, index) => chain.findIndex((other) => other.id === id) < index);
    const tooDeep = `Includes are nested deeper than the limit of ${limits.includeDepth}`;
    if (repeat < 0) throw new SyclError('build', `${tooDeep}: … ${from(-3)}`);
    chain.length = repeat + 1;
    const start = chain.findIndex(({ id }) => id === chain[repeat]?.id);
    throw new SyclError('build', `${tooDeep}, in an include cycle: ${from(start)}`);
  }
}

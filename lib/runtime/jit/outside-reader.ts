// Takes the steps from a kernel to the values around it. A translation asks for each step as it needs it. A later
// submit takes the same steps, and if it finds the same types, it has the arguments for that translation.
import { type Question, answerTo } from '../../compiler/questions.js';
import { type CaptureType, partNames } from '../../compiler/signature.js';
import type { Step } from '../../compiler/surroundings.js';
import { isObject } from '../../support/checks.js';
import { SyclError, messageOf } from '../../support/errors.js';
import { Scopes } from '../closures/scopes.js';
import type { CommandGroup } from '../submit/command-group.js';
import { type Capture, codeOf, rowsOfCapture, unset } from './capture.js';
import type { CaptureReader } from './capture-reader.js';
import { type ColumnVariant, addColumn, addNumbers, tableLimits, variantsOf } from './columns.js';
import { mayOverlap } from './memory-traits.js';
import { AccessorPair, enumerableKeys, hasHoles, holderOf, propertyKeyFor, valueStep } from './properties.js';

/** A problem that is the user's to mend, if the kernel goes on to use the value. */
class Unusable extends Error {}

const isAlike = (a: CaptureType, b: CaptureType): boolean =>
  a.name === b.name &&
  a.kind === b.kind &&
  a.parent === b.parent &&
  a.detail === b.detail &&
  a.dimensions === b.dimensions &&
  a.isReadOnly === b.isReadOnly &&
  a.isOrdinary === b.isOrdinary &&
  a.isColumn === b.isColumn &&
  a.isTemporary === b.isTemporary &&
  a.step === b.step;

const hasIdentity = ({ kind, isColumn, name }: Capture): boolean =>
  !isColumn &&
  /^(object|table|function|factory|global|local|reduction)$/.test(kind) &&
  !Object.values<string>(partNames).includes(name);

/** JSON has no NaN, and no sign for zero. */
const exactText = (value: number): string => (Object.is(value, -0) ? '-0' : `${value}`);

export class OutsideReader {
  readonly list: Capture[];
  /** How many captures the capture list has made. */
  readonly #listed: number;
  #scopes: Scopes | undefined;
  /** By its value, the first capture of each object. */
  #indices: Map<unknown, number> | undefined;
  #identities: Map<unknown, number> | undefined;
  #cells = 0;
  /** A getter or a proxy is running, so any error is its own. */
  #isInUsersCode = false;

  constructor(
    private readonly reader: CaptureReader,
    readonly kernel: object,
  ) {
    this.list = reader.list;
    this.#listed = reader.list.length;
  }

  get group(): CommandGroup {
    return this.reader.group;
  }

  get scopes(): Scopes {
    return (this.#scopes ??= new Scopes(this.kernel));
  }

  /** `'narrower'` if the types are the same, but for smaller numbers. The steps of an earlier call are taken only once. */
  retrace(known: readonly CaptureType[]): 'fits' | 'narrower' | undefined {
    const { list } = this;
    let fits = true;
    for (let i = 0; i < known.length; i++) {
      const wanted = known[i] as CaptureType;
      const taken = list[i];
      if (
        wanted.step &&
        i >= this.#listed &&
        (taken?.step !== wanted.step || taken.parent !== wanted.parent || taken.name !== wanted.name)
      ) {
        if (taken && !taken.step) return undefined;
        this.rewind(i);
        this.follow(wanted.parent, wanted.step, wanted.name);
      }
      const found = list[i];
      if (!found || !isAlike(found, wanted)) return undefined;
      fits &&= found.width <= wanted.width;
    }
    if (list.length > known.length && !list[known.length]?.step) return undefined;
    this.rewind(known.length);
    return fits ? 'fits' : 'narrower';
  }

  rewind(count = this.#listed): void {
    if (this.list.length <= count) return;
    for (const capture of this.list.splice(count))
      if (capture.isColumn) this.#cells -= rowsOfCapture(capture).length;
    this.#indices = undefined;
  }

  /** Gives the index of the new capture. */
  follow(parent: number, step: Step, key: string): number {
    const index = this.list.length;
    try {
      this.#take(parent, step, key);
    } catch (cause) {
      if (cause instanceof SyclError && !this.#isInUsersCode) throw cause;
      this.rewind(index);
      const problem =
        cause instanceof Unusable
          ? cause.message
          : `cannot be read, since that throws: ${messageOf(cause).replace(/\.$/, '')}`;
      this.reader.add(key, parent, 'unusable', problem, cause instanceof Unusable ? undefined : { cause });
    }
    this.#isInUsersCode = false;
    const capture = this.list[index] as Capture;
    capture.step = step;
    if (capture.isColumn) this.#cells += rowsOfCapture(capture).length;
    if (this.#indices && hasIdentity(capture)) this.#indices.set(capture.value, index);
    return index;
  }

  valueAt(index: number): unknown {
    return index < 0 ? this.kernel : (this.list[index] as Capture).value;
  }

  #take(parent: number, step: Step, key: string): void {
    const from = this.list[parent];
    const toValue = valueStep(step, key, () => this.scopes);
    if (toValue) {
      this.#isInUsersCode = true;
      const found = from?.isColumn ? this.#eachRow(from, toValue) : toValue(this.valueAt(parent) as object);
      this.#isInUsersCode = false;
      const isEmpty =
        from?.kind === 'table' &&
        key === 'length' &&
        (from.isColumn ? (found as unknown[]).every((each) => each === 0 || each === unset) : found === 0);
      // A loop over an empty table is dead, and its elements have no type.
      if (isEmpty) this.#addFact(key, parent, 0);
      // Libraries tell their classes apart by marks such as `isVector3`.
      else if (step === 'inherited' && typeof found === 'boolean') this.#addFact(key, parent, found);
      else if (from?.isColumn) this.#addRows(key, parent, found as unknown[]);
      else this.#addValue(key, parent, found);
    } else if (step === 'elements' || step === 'start') {
      this.#takeElements(parent, step);
    } else if (step === 'variant' || step === 'tag') {
      this.#takeVariant(parent, step, key);
    } else if (step === 'identity') {
      const identities = (this.#identities ??= new Map());
      const numberOf = (object: object): unknown =>
        identities.get(object) ?? identities.set(object, identities.size + 1).size;
      if (from?.isColumn) addNumbers(this.reader, key, parent, this.#eachRow(from, numberOf));
      else this.reader.read(key, parent, numberOf(this.valueAt(parent) as object));
    } else if (step === 'home') {
      this.#addValue(key, parent, this.#homeOf(from));
    } else if (step === 'range') {
      this.#addFact(key, parent, this.#rangeOf(from as Capture, key).map(exactText));
    } else if (step === 'answer') {
      const valueOf = (index: number, axis: string): number =>
        this.#rangeOf(this.list[index] as Capture, axis)[0] as number;
      this.#addFact(key, parent, answerTo(JSON.parse(key) as Question, valueOf) !== 0);
    } else if (step === 'overlaps') {
      this.#addFact(key, parent, mayOverlap(from as Capture, this.list[Number(key)] as Capture));
    } else {
      this.#takeFact(parent, step, key);
    }
  }

  #eachRow(column: Capture, take: (object: object) => unknown): unknown[] {
    const rows = rowsOfCapture(column);
    if (this.#cells + rows.length > tableLimits.cells)
      throw new Unusable(
        `is past the limit of ${tableLimits.cells} values in all of a kernel's tables. Use typed arrays`,
      );
    return rows.map((row) => (row === unset ? row : take(row as object)));
  }

  #addFact(name: string, parent: number, fact: unknown): void {
    this.reader.add(name, parent, 'fact', JSON.stringify(fact), fact);
  }

  #addValue(name: string, parent: number, value: unknown): void {
    if (value instanceof AccessorPair) return void this.reader.add(name, parent, 'accessor', '', value);
    if (isObject(value) || typeof value === 'function') {
      this.#indices ??= new Map(
        this.list
          .flatMap((each, index) => (hasIdentity(each) ? [[each.value, index] as const] : []))
          .reverse(),
      );
      const known = this.#indices.get(value);
      if (known !== undefined) return void this.reader.add(name, parent, 'alias', `${known}`, value);
    }
    this.reader.read(name, parent, value);
  }

  #addRows(name: string, parent: number, rows: readonly unknown[]): void {
    if (rows.length > 0 && rows.every((row) => typeof row === 'number'))
      return void addNumbers(this.reader, name, parent, rows);
    const variants = this.#variantsOf(rows);
    const [only] = variants;
    if (variants.length > 1)
      this.reader.add(name, parent, 'mixed', `${variants.length}`, rows).isColumn = true;
    else if (
      only?.kind &&
      !(only.kind === 'function' && only.rows.every((row) => rows[row] === rows[only.rows[0] as number]))
    )
      addColumn(this.reader, name, parent, rows, only);
    else this.#addValue(name, parent, only && rows[only.rows[0] as number]);
  }

  #variantsOf(rows: readonly unknown[]): ColumnVariant[] {
    const variants = variantsOf(rows, this.reader.group);
    if (variants) return variants;
    throw new Unusable(
      `has over ${tableLimits.variants} different strings, classes or arrays of USM. Use numbers, or one array with an offset for each part`,
    );
  }

  #takeElements(parent: number, step: Step): void {
    const arrays = rowsOfCapture(this.list[parent] as Capture) as (ArrayLike<unknown> | typeof unset)[];
    let total = 0;
    const starts = arrays.map((array) => (array === unset ? 0 : (total += array.length) - array.length));
    if (total > tableLimits.elements || this.#cells + total > tableLimits.cells)
      throw new Unusable(
        `is a table of ${total} elements, and the limit is ${tableLimits.elements}. Use a typed array`,
      );
    if (step === 'start') return void addNumbers(this.reader, '', parent, starts);
    const elements: unknown[] = [];
    for (const array of arrays)
      for (let i = 0; array !== unset && i < array.length; i++) elements.push(array[i]);
    this.#addRows('', parent, elements);
  }

  #takeVariant(parent: number, step: Step, key: string): void {
    const rows = rowsOfCapture(this.list[parent] as Capture);
    const variants = this.#variantsOf(rows);
    const chosen = new Array<unknown>(rows.length).fill(unset);
    variants.forEach((variant, tag) => {
      if (step === 'tag' || `${tag}` === key)
        for (const row of variant.rows) chosen[row] = step === 'tag' ? tag : rows[row];
    });
    this.#addRows(key, parent, chosen);
  }

  #takeFact(parent: number, step: Step, key: string): void {
    const other = (): unknown => this.valueAt(Number(key));
    const questions: Partial<Record<Step, (object: object) => unknown>> = {
      keys: (object) => JSON.stringify(enumerableKeys(object, key !== '')),
      has: (object) => propertyKeyFor(key) in object,
      owns: (object) => Object.hasOwn(object, propertyKeyFor(key)),
      is: (object) => object === other(),
      inherits: (object) => {
        const { prototype } = other() as { prototype: object };
        return object === prototype || Object.prototype.isPrototypeOf.call(prototype, object);
      },
      holes: (array) => hasHoles(array as unknown[]),
      shadows: (fn) => this.scopes.declares(codeOf(fn), key),
    };
    const ask = questions[step] as (object: object) => unknown;
    const from = this.list[parent];
    const rows = from?.isColumn ? this.#eachRow(from, ask) : [ask(this.valueAt(parent) as object)];
    const answers = new Set(rows.filter((row) => row !== unset));
    const [first] = answers;
    if (step === 'holes' || step === 'shadows') this.#addFact(key, parent, answers.has(true));
    else if (step === 'keys' && answers.size > 1)
      throw new Unusable(
        'are objects whose keys differ, so they cannot be listed or spread. Name the fields',
      );
    else if (answers.size > 1) this.#addRows(key, parent, rows);
    else this.#addFact(key, parent, step === 'keys' ? JSON.parse(first as string) : first);
  }

  #rangeOf(capture: Capture, axis: string): number[] {
    const values = capture.array ? [capture.array.extents[Number(axis)]] : rowsOfCapture(capture);
    const numbers = values.filter((value) => value !== unset).map(Number);
    return [numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b))];
  }

  /** The engine does not tell, so it is the object on which the method was found. */
  #homeOf(method: Capture | undefined): object {
    const owner = method && this.list[method.parent];
    const [property, from] = owner?.kind === 'accessor' ? [owner, this.list[owner.parent]] : [method, owner];
    const object = from && rowsOfCapture(from).find((row) => row !== unset);
    const home =
      object && property
        ? holderOf(object, property.name, (found) => Object.values(found).includes(method?.value))
        : undefined;
    if (home) return home;
    throw new Unusable("uses 'super', and has been taken off its object. Call it as a method");
  }
}

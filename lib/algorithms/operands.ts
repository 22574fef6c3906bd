// The arrays that algorithms take: USM and buffers alike.
import {
  type AccessMode,
  type Accessor,
  Buffer,
  DevicePointer,
  Event,
  type Events,
  type Handler,
  SyclError,
  type TypedArray,
  type TypedArrayClass,
  type UsmPointer,
  getPointerType,
} from '../index.js';
import { describe, withArticle } from '../support/errors.js';
import { warnOfUnused } from '../support/unused.js';

/** USM, or a buffer of any shape, whose elements count row after row. */
export type Data<T extends TypedArray = TypedArray> = UsmPointer<T> | Buffer<T>;

export type ElementOf<T extends TypedArray> = T extends BigInt64Array | BigUint64Array ? bigint : number;

/** What every algorithm takes last. */
export interface AlgorithmOptions {
  dependsOn?: Events;
}

/** Kernels are written once for all types, with the editor taking every array for one of numbers. */
export type Numbers = Float64Array;

export function invalid(message: string): SyclError {
  return new SyclError('invalid', message);
}

const isEvents = (value: unknown): value is Events => [value].flat().every((each) => each instanceof Event);

/** `rest` is the call's arguments from its options on. As for a queue's shortcuts, events may come last. */
export function optionsAmong<T extends AlgorithmOptions>(
  rest: readonly [T?, ...unknown[]],
  more: readonly (keyof T & string)[],
  subject: string,
): Partial<T> {
  const options = checkOptions(isEvents(rest[0]) ? undefined : rest[0], more, subject);
  warnOfUnused(
    subject,
    rest.slice(1).find((each) => !isEvents(each)),
  );
  const events = rest.filter(isEvents);
  return events.length === 0
    ? options
    : { ...options, dependsOn: [options.dependsOn ?? [], ...events].flat() };
}

export function checkOptions<T extends AlgorithmOptions>(
  options: T | undefined,
  more: readonly (keyof T & string)[],
  subject: string,
): Partial<T> {
  if (options === undefined) return {};
  const known = [...more, 'dependsOn'];
  const isObject =
    typeof options === 'object' && options !== null && !Array.isArray(options) && !('waitSync' in options);
  const stray = isObject ? Object.keys(options).find((key) => !known.includes(key)) : undefined;
  if (isObject && stray === undefined) return options;
  throw invalid(
    `The options of ${subject} are an object with ${known.join(', ')}, but not ${stray === undefined ? describe(options) : `'${stray}'`}.`,
  );
}

export class Operand {
  readonly type: TypedArrayClass<Numbers>;
  readonly typeName: string;
  readonly length: number;
  readonly #given: Data;
  readonly #flat: Data<Numbers>;

  constructor(
    given: unknown,
    readonly subject: string,
  ) {
    const data = (this.#given = given as Data<Numbers>);
    const holdsStructs =
      data instanceof Buffer || data instanceof DevicePointer
        ? 'offsets' in data.arrayType
        : !ArrayBuffer.isView(given) && getPointerType(given) !== 'unknown';
    if (holdsStructs) throw invalid(`${subject} holds structs, and algorithms take only numbers.`);
    if (data instanceof Buffer) {
      [this.type, this.length] = [data.arrayType, data.size];
      this.#flat = data.reinterpret(this.type, this.length);
    } else if (getPointerType(data) !== 'unknown') {
      // A subclass of a typed array has the tag of its base.
      this.type =
        data instanceof DevicePointer
          ? data.arrayType
          : ((globalThis as unknown as Record<string, typeof Float64Array>)[
              data[Symbol.toStringTag]
            ] as typeof Float64Array);
      [this.length, this.#flat] = [data.length, data];
    } else {
      throw invalid(
        `${subject} must be a Buffer, or USM that has not been freed. Allocate it with mallocShared, or wrap it in a Buffer.`,
      );
    }
    this.typeName = (this.type as unknown as { name: string }).name;
  }

  get isBig(): boolean {
    return this.typeName.startsWith('Big');
  }

  get isFloat(): boolean {
    return this.typeName.startsWith('Float');
  }

  /** What a kernel is given. `'replace'` promises that every element will be written. */
  use(handler: Handler, mode: AccessMode | 'replace'): UsmPointer<Numbers> | Accessor<Numbers, 'read_write'> {
    const data = this.#flat;
    if (!(data instanceof Buffer)) return data;
    const accessor =
      mode === 'replace' ? data.getAccess(handler, 'write', { noInit: true }) : data.getAccess(handler, mode);
    return accessor as Accessor<Numbers, 'read_write'>;
  }

  /** As far as can be seen: views of one buffer or of one device allocation do not tell. */
  sharing(other: Operand): 'all' | 'some' | 'none' {
    const [a, b] = [this.#given, other.#given];
    if (a === b) return 'all';
    if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b) || a.buffer !== b.buffer) return 'none';
    if (a.byteOffset === b.byteOffset && a.byteLength === b.byteLength) return 'all';
    return a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
      ? 'some'
      : 'none';
  }

  requireApartFrom(other: Operand): void {
    if (this.length > 0 && this.sharing(other) !== 'none')
      throw invalid(`${this.subject} overlaps ${other.#name}.`);
  }

  requireTypeOf(other: Operand): void {
    if (this.typeName === other.typeName) return;
    throw invalid(
      `${this.subject} holds ${withArticle(this.typeName)}, but ${other.#name} ${withArticle(other.typeName)}.`,
    );
  }

  requireLength(length: number, reason: string): void {
    if (this.length !== length)
      throw invalid(`${this.subject} has ${this.length} elements, but needs ${length}, ${reason}.`);
  }

  /** Counts are kept in 32 bits. */
  requireCountable(): void {
    if (this.length >= 2 ** 32)
      throw invalid(`${this.subject} has ${this.length} elements, and the limit is 2^32 - 1.`);
  }

  get #name(): string {
    return this.subject.replace(/^T/, 't');
  }
}

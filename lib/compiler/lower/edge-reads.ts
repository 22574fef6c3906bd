// Finds the reads whose result a kernel tests for being `undefined`, as in `x[i - 1] ?? 0`. A test may come long after
// its read, so the kernel is lowered once to find them, and again to check them.
import { type Expression, literal } from '../ir/nodes.js';
import type { Source } from '../source.js';
import type { Value } from './values.js';

/** A read in one call of its function. */
export interface ReadSite {
  readonly callKey: number;
  readonly source: Source;
  /** Where its text ends. */
  readonly end: number;
}

const keyOf = ({ callKey, end }: ReadSite): string => `${callKey} ${end}`;

/** The code that stays with a value wherever it is copied. */
function tracerOf(value: Value): Expression | undefined {
  let code =
    value.kind === 'scalar'
      ? value.code
      : value.kind === 'view'
        ? value.offset.code
        : value.kind === 'row'
          ? value.index
          : undefined;
  while (code?.op === 'cast') code = code.args[0];
  return code?.op === 'literal' ? undefined : code;
}

export class EdgeReads {
  readonly #checked = new Map<string, ReadSite>();
  #reads = new Map<Expression, ReadSite[]>();
  /** What each variable is given. */
  #sources = new Map<Expression, Expression[]>();
  #tested: Expression[] = [];

  isChecked(site: ReadSite): boolean {
    return this.#checked.size > 0 && this.#checked.has(keyOf(site));
  }

  noteRead(site: ReadSite, value: Value): void {
    const tracer = tracerOf(value);
    if (tracer) this.#reads.set(tracer, [...(this.#reads.get(tracer) ?? []), site]);
  }

  /** Whether a value is other than `undefined`. Asking is what makes its reads checked. */
  presenceOf(value: Value): Expression {
    const tracer = tracerOf(value);
    if (tracer) this.#tested.push(tracer);
    if (value.kind === 'view') return value.isValid.code;
    const isPresent =
      value.kind === 'scalar'
        ? value.optional?.isPresent.code
        : value.kind === 'row'
          ? value.isPresent
          : undefined;
    return isPresent ?? literal('bool', value.kind !== 'nothing');
  }

  noteCopy(variable: Expression, value: Expression): void {
    if (!this.#sources.get(variable)?.push(value)) this.#sources.set(variable, [value]);
  }

  /** Follows each tested value back to its reads. True if there are new ones, so the kernel must be lowered again. */
  findsMore(): boolean {
    const [reads, sources, reached, known] = [
      this.#reads,
      this.#sources,
      new Set(this.#tested),
      this.#checked.size,
    ];
    this.#reads = new Map();
    this.#sources = new Map();
    this.#tested = [];
    for (const node of reached) {
      for (const site of reads.get(node) ?? []) this.#checked.set(keyOf(site), site);
      const copied =
        node.op === 'cast'
          ? node.args
          : node.op === 'select'
            ? node.args.slice(1)
            : (sources.get(node) ?? []);
      for (const each of copied) reached.add(each);
    }
    return this.#checked.size > known;
  }

  /** By a function's text, where its checked reads end. */
  get positions(): Map<string, Set<number>> {
    const positions = new Map<string, Set<number>>();
    for (const { source, end } of this.#checked.values())
      positions.set(source.text, (positions.get(source.text) ?? new Set<number>()).add(end));
    return positions;
  }
}

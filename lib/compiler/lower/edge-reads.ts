// Finds the reads whose result a kernel tests for being `undefined`, as in `x[i - 1] ?? 0`. A test may come long after
// its read, so the kernel is lowered once to find them, and again to check them.
import type { Expression } from '../ir/nodes.js';
import { notePosition } from '../syntax.js';
import { type Nothing, type ReadSite, type Value, optionsOf } from './values.js';

const keyOf = ({ callKey, end }: ReadSite): string => `${callKey} ${end}`;

/** The code that stays with a value wherever it is copied. */
function tracerOf(value: Value): Expression | undefined {
  let code = value.kind === 'scalar' ? value.code : value.kind === 'view' ? value.offset.code : undefined;
  while (code?.op === 'cast') code = code.args[0];
  return code?.op === 'literal' ? undefined : code;
}

export class EdgeReads {
  readonly #checked = new Map<string, ReadSite>();
  #reads = new Map<Expression, ReadSite[]>();
  /** What each variable is given. */
  #sources = new Map<Expression, Expression[]>();
  #tested: Expression[] = [];
  readonly #markers = new Map<string, Nothing>();
  readonly #testedMarkers = new Set<ReadSite>();
  #isTrusting = false;

  isChecked(site: ReadSite): boolean {
    return this.#checked.size > 0 && this.#checked.has(keyOf(site));
  }

  /** For a read whose result has no code to follow: an option to go with that result, and to show where it goes. */
  markerFor(site: ReadSite): Nothing {
    let marker = this.#markers.get(keyOf(site));
    if (!marker) this.#markers.set(keyOf(site), (marker = { kind: 'nothing', untestedRead: site }));
    return marker;
  }

  noteRead(site: ReadSite, value: Value): void {
    const tracer = tracerOf(value);
    if (tracer) this.#reads.set(tracer, [...(this.#reads.get(tracer) ?? []), site]);
  }

  /** The kernel asks whether a value is `undefined`, which is what makes its reads checked. */
  noteTest(value: Value): void {
    for (const option of this.#isTrusting ? [] : optionsOf(value)) {
      const tracer = tracerOf(option);
      if (tracer) this.#tested.push(tracer);
      if (option.kind === 'nothing' && option.untestedRead) this.#testedMarkers.add(option.untestedRead);
    }
  }

  /** For the test before a `throw`: the kernel does not expect to pass an edge there. */
  trusting<T>(lower: () => T): T {
    const before = this.#isTrusting;
    this.#isTrusting = true;
    try {
      return lower();
    } finally {
      this.#isTrusting = before;
    }
  }

  /** What a variable that is assigned once holds. */
  definitionOf(node: Expression): Expression | undefined {
    return node.op === 'variable' && node.isFixed ? this.#sources.get(node)?.[0] : undefined;
  }

  noteCopy(variable: Expression, value: Expression): void {
    if (!this.#sources.get(variable)?.push(value)) this.#sources.set(variable, [value]);
  }

  /** For a lowering that is given up. */
  forget(): void {
    this.#reads = new Map();
    this.#sources = new Map();
    this.#tested = [];
  }

  /** Follows each tested value back to its reads. True if there are new ones, so the kernel must be lowered again. */
  findsMore(): boolean {
    const [reads, sources, reached, known] = [
      this.#reads,
      this.#sources,
      new Set(this.#tested),
      this.#checked.size,
    ];
    this.forget();
    for (const site of this.#testedMarkers) this.#checked.set(keyOf(site), site);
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
    for (const { source, end } of this.#checked.values()) notePosition(positions, source.text, end);
    return positions;
  }
}

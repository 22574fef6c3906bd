// AVX-512's masked loads, stores and gathers, which touch nothing for a lane that is off. The lines go into
// functions that have the pointer `p`, the mask's bits `on`, and `value` or the indices `at`.
import { type Space, type VectorType, bitsTypeOf, byteSizes, vectorOf } from '../ir/types.js';
import type { Definitions } from './definitions.js';
import { assembled, eachLane, fieldSources, shuffled } from './vector-text.js';

const suffixes: Record<number, string> = { 1: 'qi', 2: 'hi', 4: 'si', 8: 'di' };

const bitsFrom = (lane: number): string => (lane === 0 ? 'on' : `on >> ${lane}`);

/** One register's worth of the memory that a strided access spans. */
interface Piece {
  readonly start: number;
  readonly address: string;
  readonly mask: string;
}

export class StridedPieces {
  readonly #pieces: Piece[] = [];
  readonly #length: number;
  readonly #instruction: string;
  readonly #declaration: string;

  /** Each lane has a record of `stride` elements, and uses its `fields`. */
  constructor(
    private readonly definitions: Definitions,
    space: Space,
    private readonly type: VectorType,
    private readonly stride: number,
    private readonly fields: readonly number[] = [0],
  ) {
    const size = byteSizes[type.element];
    const span = stride * (type.lanes - 1) + Math.max(...fields) + 1;
    const bytes = [16, 32].find((each) => each >= span * size) ?? 64;
    const length = (this.#length = bytes / size);
    this.#instruction = `dqu${suffixes[size]}${8 * bytes}_mask`;
    this.#declaration = `typedef ${bitsTypeOf(type.element)} piece __attribute__((ext_vector_type(${length})));`;
    for (let start = 0; start < span; start += length) {
      const mask =
        stride === 1 ? bitsFrom(start) : fields.flatMap((field) => this.#maskOf(start, field)).join(' | ');
      if (mask)
        this.#pieces.push({
          start,
          address: `(${space} void*)${start === 0 ? 'p' : `(p + ${start})`}`,
          mask,
        });
    }
  }

  /** For each lane, its field's element in a piece, or -1. */
  #elementsIn(start: number, field: number): number[] {
    const elements = eachLane(this.type.lanes, (lane) => lane * this.stride + field - start);
    return elements.map((at) => (at >= 0 && at < this.#length ? at : -1));
  }

  /** Spreads the lanes' bits out to their elements. */
  #maskOf(start: number, field: number): string[] {
    const elements = this.#elementsIn(start, field);
    const pattern = elements.reduce((bits, at) => (at < 0 ? bits : bits | (1n << BigInt(at))), 0n);
    const firstLane = elements.findIndex((at) => at >= 0);
    return firstLane < 0
      ? []
      : [`__builtin_ia32_pdep_di(${bitsFrom(firstLane)}, 0x${pattern.toString(16)}UL)`];
  }

  get #bitsType(): string {
    return this.definitions.typeName(vectorOf(bitsTypeOf(this.type.element), this.type.lanes));
  }

  load(field = 0): string[] {
    const [length, { stride }] = [this.#length, this];
    const loads = this.#pieces.map(
      ({ start, address, mask }) =>
        `const piece part${start / length} = __builtin_ia32_load${this.#instruction}(${address}, (piece)0, ${mask});`,
    );
    const sources = eachLane(this.type.lanes, (lane) => ({
      from: `part${Math.floor((lane * stride + field) / length)}`,
      lane: (lane * stride + field) % length,
    }));
    const result = `return __builtin_astype(all, ${this.definitions.typeName(this.type)});`;
    return [this.#declaration, ...loads, ...assembled(this.#bitsType, 'all', length, sources), result];
  }

  /** `values` names a vector for each field. */
  store(values: readonly string[]): string[] {
    const [length, { stride, fields }, { lanes }, Bits] = [this.#length, this, this.type, this.#bitsType];
    const bits = values.map(
      (value, field) => `const ${Bits} bits${field} = __builtin_astype(${value}, ${Bits});`,
    );
    const stores = this.#pieces.flatMap(({ start, address, mask }, index) => [
      ...assembled(
        'piece',
        `part${index}`,
        lanes,
        fieldSources({ stride, fields, lanes }, 'bits', start, length),
      ),
      `__builtin_ia32_store${this.#instruction}(${address}, part${index}, ${mask});`,
    ]);
    return [this.#declaration, ...bits, ...stores];
  }
}

/** Undefined where no instruction fits. */
export function gatherInstructions(
  definitions: Definitions,
  type: VectorType,
  index: VectorType,
): string[] | undefined {
  const size = byteSizes[type.element];
  const each = 64 / size;
  if (size < 4 || index.element !== 'int' || type.lanes < each) return undefined;
  const [instruction, part] = size === 4 ? ['gathersiv16si', 'int16'] : ['gathersiv8di', 'long8'];
  const parts = eachLane(type.lanes / each, (n) => {
    const indices = shuffled(
      'at',
      type.lanes,
      eachLane(each, (lane) => n * each + lane),
    );
    return `as_${part}(__builtin_ia32_${instruction}((${part})0, p, ${indices}, ${bitsFrom(n * each)}, ${size}))`;
  });
  const [T, Bits] = [type, vectorOf(bitsTypeOf(type.element), type.lanes)].map((each) =>
    definitions.typeName(each),
  );
  return [`return __builtin_astype((${Bits})(${parts.join(', ')}), ${T});`];
}

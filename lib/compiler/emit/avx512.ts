// AVX-512's masked loads, stores and gathers, which touch nothing for a lane that is off. The lines go into
// functions that have the pointer `p`, the mask's bits `on`, and `value` or the indices `at`.
import { type Space, type VectorType, bitsTypeOf, byteSizes, vectorOf } from '../ir/types.js';
import type { Definitions } from './definitions.js';
import { eachLane, shuffled } from './vector-text.js';

const suffixes: Record<number, string> = { 1: 'qi', 2: 'hi', 4: 'si', 8: 'di' };

const bitsFrom = (lane: number): string => (lane === 0 ? 'on' : `on >> ${lane}`);

/** One register's worth of the memory that a strided access spans. */
interface Piece {
  readonly address: string;
  readonly mask: string;
  /** For each lane, its element in this piece, or -1. */
  readonly elements: readonly number[];
}

export class StridedPieces {
  readonly #pieces: Piece[] = [];
  readonly #length: number;
  readonly #instruction: string;
  readonly #declaration: string;

  constructor(
    private readonly definitions: Definitions,
    space: Space,
    private readonly type: VectorType,
    stride: number,
  ) {
    const size = byteSizes[type.element];
    const span = stride * (type.lanes - 1) + 1;
    const bytes = [16, 32].find((each) => each >= span * size) ?? 64;
    const length = (this.#length = bytes / size);
    this.#instruction = `dqu${suffixes[size]}${8 * bytes}_mask`;
    this.#declaration = `typedef ${bitsTypeOf(type.element)} piece __attribute__((ext_vector_type(${length})));`;
    for (let start = 0; start < span; start += length) {
      const elements = eachLane(type.lanes, (lane) => lane * stride - start).map((at) =>
        at >= 0 && at < length ? at : -1,
      );
      const pattern = elements.reduce((bits, at) => (at < 0 ? bits : bits | (1n << BigInt(at))), 0n);
      const own = bitsFrom(Math.ceil(start / stride));
      const mask = stride === 1 ? own : `__builtin_ia32_pdep_di(${own}, 0x${pattern.toString(16)}UL)`;
      this.#pieces.push({
        address: `(${space} void*)${start === 0 ? 'p' : `(p + ${start})`}`,
        mask,
        elements,
      });
    }
  }

  get #bitsType(): string {
    return this.definitions.typeName(vectorOf(bitsTypeOf(this.type.element), this.type.lanes));
  }

  get load(): string[] {
    const { lanes } = this.type;
    const lines = [this.#declaration];
    this.#pieces.forEach(({ address, mask, elements }, index) => {
      const [part, own] = [`part${index}`, shuffled(`part${index}`, this.#length, elements)];
      const blend = elements.map((at, lane) => (at < 0 ? lane : lanes + lane));
      lines.push(
        `const piece ${part} = __builtin_ia32_load${this.#instruction}(${address}, (piece)0, ${mask});`,
        `${this.#bitsType} ${index === 0 ? 'all' : `some${index}`} = ${own};`,
        ...(index === 0 ? [] : [`all = __builtin_shufflevector(all, some${index}, ${blend.join(', ')});`]),
      );
    });
    return [...lines, `return __builtin_astype(all, ${this.definitions.typeName(this.type)});`];
  }

  get store(): string[] {
    const stores = this.#pieces.map(({ address, mask, elements }) => {
      const part = shuffled(
        'all',
        this.type.lanes,
        eachLane(this.#length, (at) => elements.indexOf(at)),
      );
      return `__builtin_ia32_store${this.#instruction}(${address}, ${part}, ${mask});`;
    });
    return [`const ${this.#bitsType} all = __builtin_astype(value, ${this.#bitsType});`, ...stores];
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

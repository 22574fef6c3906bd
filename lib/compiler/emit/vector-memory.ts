// Loads and stores of vectors. A lane that is off touches no memory, whatever its index.
import { type Space, type VectorType, byteSizes, vectorOf } from '../ir/types.js';
import { StridedPieces, gatherInstructions } from './avx512.js';
import type { Definitions } from './definitions.js';
import { eachLane, hasAvx512, inlineFunction, maskBits, shuffled, vectorOfLanes } from './vector-text.js';

type Direction = 'load' | 'store';

/** Each method defines a function for one type in one address space, and gives its name. */
export class VectorMemory {
  readonly #T: string;

  constructor(
    private readonly definitions: Definitions,
    private readonly space: Space,
    private readonly type: VectorType,
  ) {
    this.#T = definitions.typeName(type);
  }

  /** Neighbouring elements, with no mask. */
  whole(direction: Direction): string {
    const T = this.#T;
    const unaligned = this.definitions.require(
      `unaligned_${T}`,
      (name) => `typedef ${T} __attribute__((aligned(1))) ${name};\n`,
    );
    const place = `*(${this.space} ${unaligned}*)p`;
    return this.#define(`${direction}_whole`, direction, [], () => [
      direction === 'load' ? `return ${place};` : `${place} = value;`,
    ]);
  }

  /** Elements that are `stride` apart. */
  strided(direction: Direction, stride: number): string {
    const name =
      stride === 1 ? direction : `${direction}_${stride < 0 ? 'back' : 'every'}${Math.abs(stride)}`;
    return this.#define(name, direction, ['mask'], () => {
      if (stride < 0) return this.#backwards(direction, stride);
      const pieces = new StridedPieces(this.definitions, this.space, this.type, stride);
      return [
        this.#on,
        hasAvx512,
        ...pieces[direction],
        '#else',
        ...this.#portable(direction, stride),
        '#endif',
      ];
    });
  }

  /** A gather or a scatter. Where lanes store to one element, the last one wins. */
  indexed(direction: Direction, index: VectorType): string {
    const name = `${direction === 'load' ? 'gather' : 'scatter'}_by_${index.element}`;
    return this.#define(name, direction, [index, 'mask'], () => {
      if (direction === 'store') return [this.#on, ...this.#eachActiveLane('p[at[lane]] = value[lane];')];
      const portable = [
        `if (on == 0) return (${this.#T})0;`,
        '// A lane that is off repeats the load of one that is on.',
        `at = __builtin_convertvector(mask, ${this.definitions.typeName(index)}) ? at : at[31 - clz(on)];`,
        `return ${vectorOfLanes(this.#T, this.type.lanes, (lane) => `p[at[${lane}]]`)};`,
      ];
      const native = gatherInstructions(this.definitions, this.type, index);
      return [this.#on, ...(native ? [hasAvx512, ...native, '#else', ...portable, '#endif'] : portable)];
    });
  }

  /** The same, for indices that are likely to be `stride` apart. Only a load may guess 0. */
  guessed(direction: Direction, index: VectorType, stride: number): string {
    const name = `${direction}_likely${stride < 0 ? '_back' : ''}${Math.abs(stride)}_by_${index.element}`;
    return this.#define(name, direction, [index, 'mask'], () => {
      const { lanes } = this.type;
      const bits = maskBits(this.definitions, lanes);
      const steps = vectorOfLanes(this.definitions.typeName(index), lanes, (lane) => lane * stride);
      const rest = direction === 'load' ? 'mask' : 'value, mask';
      const regular =
        stride === 0
          ? `(${this.#T})(${bits}(mask) != 0 ? p[at[0]] : (${this.type.element})0)`
          : `${this.strided(direction, stride)}(p + at[0], ${rest})`;
      const general = `${this.indexed(direction, index)}(p, at, ${rest})`;
      const start = direction === 'load' ? 'return ' : '';
      return [
        `const uint strays = ${bits}(mask & __builtin_convertvector(at != at[0] + ${steps}, ${this.#maskType}));`,
        `if (__builtin_expect(strays == 0, 1)) ${start}${regular};`,
        `else ${start}${general};`,
      ];
    });
  }

  get #maskType(): string {
    return this.definitions.typeName(vectorOf('bool', this.type.lanes));
  }

  get #on(): string {
    return `const uint on = ${maskBits(this.definitions, this.type.lanes)}(mask);`;
  }

  #define(
    stem: string,
    direction: Direction,
    takes: readonly (VectorType | 'mask')[],
    lines: () => string[],
  ): string {
    const { definitions, space } = this;
    return definitions.require(`${stem}_${space}_${this.#T}`, (name) => {
      const index = takes.find((each) => each !== 'mask');
      const parameters = [
        `${space} ${this.type.element}* p`,
        index && `${definitions.typeName(index)} at`,
        direction === 'store' && `${this.#T} value`,
        takes.includes('mask') && `${this.#maskType} mask`,
      ];
      const result = direction === 'load' ? this.#T : 'void';
      return inlineFunction(`${result} ${name}(${parameters.filter(Boolean).join(', ')})`, lines());
    });
  }

  #eachActiveLane(statement: string): string[] {
    return [
      'for (uint rest = on; rest != 0; rest &= rest - 1) {',
      '  const uint lane = 31 - clz(rest & -rest);',
      `  ${statement}`,
      '}',
    ];
  }

  #backwards(direction: Direction, stride: number): string[] {
    const { lanes } = this.type;
    const reversed = (name: string): string =>
      shuffled(
        name,
        lanes,
        eachLane(lanes, (lane) => lanes - 1 - lane),
      );
    const start = `${this.strided(direction, -stride)}(p - ${-stride * (lanes - 1)}`;
    return direction === 'load'
      ? [`const ${this.#T} value = ${start}, ${reversed('mask')});`, `return ${reversed('value')};`]
      : [`${start}, ${reversed('value')}, ${reversed('mask')});`];
  }

  #portable(direction: Direction, stride: number): string[] {
    const { lanes } = this.type;
    const ifAll = `if (on == 0x${(2 ** lanes - 1).toString(16)}u)`;
    const isAvxRegister = stride === 1 && lanes === 8 && byteSizes[this.type.element] === 4;
    const address = `(${this.space} void*)p`;
    const orAvx = (instruction: string, lines: string[]): string[] =>
      isAvxRegister ? ['#if defined(__AVX2__)', instruction, '#else', ...lines, '#endif'] : lines;
    if (direction === 'load') {
      const all =
        stride === 1
          ? `${this.whole('load')}(p)`
          : vectorOfLanes(this.#T, lanes, (lane) => `p[${lane * stride}]`);
      const steps = vectorOfLanes(this.#maskType, lanes, (lane) => lane * stride);
      const gather = (): string => this.indexed('load', vectorOf('int', lanes) as VectorType);
      return [
        `${ifAll} return ${all};`,
        ...orAvx(`return as_${this.#T}(__builtin_ia32_maskloadd256(${address}, mask));`, [
          `return ${gather()}(p, ${steps}, mask);`,
        ]),
      ];
    }
    const all =
      stride === 1
        ? `${this.whole('store')}(p, value);`
        : eachLane(lanes, (lane) => `p[${lane * stride}] = value[${lane}];`).join(' ');
    return [
      `${ifAll} { ${all} return; }`,
      ...orAvx(
        `__builtin_ia32_maskstored256(${address}, mask, as_int8(value));`,
        this.#eachActiveLane(`p[lane * ${stride}] = value[lane];`),
      ),
    ];
  }
}

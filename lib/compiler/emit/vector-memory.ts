// Loads and stores of vectors. A lane that is off touches no memory, whatever its index.
import { type Space, type VectorType, byteSizes, vectorOf } from '../ir/types.js';
import { StridedPieces, gatherInstructions } from './avx512.js';
import type { Definitions } from './definitions.js';
import {
  assembled,
  eachLane,
  fieldSources,
  hasAvx512,
  isNative,
  maskBits,
  shuffled,
  staticFunction,
  vectorOfLanes,
} from './vector-text.js';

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
  integer(direction: Direction): string {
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
        ...(direction === 'load' ? pieces.load() : pieces.store(['value'])),
        '#else',
        ...(direction === 'load' ? this.#portableLoad(stride) : this.#portableStore(stride)),
        '#endif',
      ];
    });
  }

  /** A load of one field of records that have `stride` elements each. It may read all the `fields`. */
  field(stride: number, field: number, fields: readonly number[]): string {
    return this.#define(`load_${field}_with_${fields.join('_')}_of${stride}`, 'load', ['mask'], () => [
      this.#on,
      hasAvx512,
      ...new StridedPieces(this.definitions, this.space, this.type, stride, fields).load(field),
      '#else',
      ...this.#portableLoad(stride, field, Math.max(...fields)),
      '#endif',
    ]);
  }

  /** A store of some `fields` of records that have `stride` elements each. */
  record(stride: number, fields: readonly number[]): string {
    const { definitions, space, type } = this;
    return definitions.require(`store_${fields.join('_')}_of${stride}_${space}_${this.#T}`, (name) => {
      const values = fields.map((_, field) => `value${field}`);
      const parameters = [
        `${space} ${type.element}* p`,
        ...values.map((each) => `${this.#T} ${each}`),
        `${this.#maskType} mask`,
      ];
      const { lanes } = type;
      const storeVector = (n: number): string[] => [
        ...assembled(
          this.#T,
          `run${n}`,
          lanes,
          fieldSources({ stride, fields, lanes }, 'value', n * lanes, lanes),
        ),
        `${this.integer('store')}(p + ${n * lanes}, run${n});`,
      ];
      const ifComplete =
        fields.length === stride ? this.#ifAllOn([...eachLane(stride, storeVector).flat(), 'return;']) : [];
      const byLane = fields.map((field, i) => `p[lane * ${stride} + ${field}] = value${i}[lane];`).join(' ');
      const native = new StridedPieces(definitions, space, type, stride, fields).store(values);
      const lines = [
        this.#on,
        hasAvx512,
        ...native,
        '#else',
        ...ifComplete,
        ...this.#eachActiveLane(byLane),
        '#endif',
      ];
      return staticFunction(`void ${name}(${parameters.join(', ')})`, lines);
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
      const general = `${this.#outOfLine(direction, index)}(p, at, ${rest})`;
      const start = direction === 'load' ? 'return ' : '';
      return [
        `const uint strays = ${bits}(mask & __builtin_convertvector(at != at[0] + ${steps}, ${this.#maskType}));`,
        `if (__builtin_expect(strays == 0, 1)) ${start}${regular};`,
        `else ${start}${general};`,
      ];
    });
  }

  /** A rare path, which would lengthen the build if it were inlined at every access. */
  #outOfLine(direction: Direction, index: VectorType): string {
    const inline = this.indexed(direction, index);
    const call = direction === 'load' ? `return ${inline}(p, at, mask);` : `${inline}(p, at, value, mask);`;
    return this.#define(
      `rare_${direction}_by_${index.element}`,
      direction,
      [index, 'mask'],
      () => [call],
      'noinline',
    );
  }

  get #maskType(): string {
    return this.definitions.typeName(vectorOf('bool', this.type.lanes));
  }

  #ifAllOn(lines: readonly string[]): string[] {
    const body = lines.map((line) => (line.startsWith('#') ? line : `  ${line}`));
    return [`if (on == 0x${(2 ** this.type.lanes - 1).toString(16)}u) {`, ...body, '}'];
  }

  get #on(): string {
    return `const uint on = ${maskBits(this.definitions, this.type.lanes)}(mask);`;
  }

  #define(
    stem: string,
    direction: Direction,
    takes: readonly (VectorType | 'mask')[],
    lines: () => string[],
    attribute?: string,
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
      return staticFunction(
        `${result} ${name}(${parameters.filter(Boolean).join(', ')})`,
        lines(),
        attribute,
      );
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

  /** With every lane on, the elements between theirs can be read too. A simulator would call that a race. */
  #loadAll(stride: number, field: number, lastField: number): string[] {
    const { lanes } = this.type;
    if (stride === 1) return [`return ${this.integer('load')}(p);`];
    const lastStart = stride * (lanes - 1) + lastField + 1 - lanes;
    const startOf = (lane: number): number =>
      Math.min(Math.floor((lane * stride + field) / lanes) * lanes, lastStart);
    const loads = [...new Set(eachLane(lanes, startOf))].map(
      (start) => `const ${this.#T} from${start} = ${this.integer('load')}(p + ${start});`,
    );
    const sources = eachLane(lanes, (lane) => ({
      from: `from${startOf(lane)}`,
      lane: lane * stride + field - startOf(lane),
    }));
    return [
      `#if ${isNative}`,
      ...loads,
      ...assembled(this.#T, 'all', lanes, sources),
      'return all;',
      '#endif',
    ];
  }

  /** AVX2 has masked moves for one register of 32-bit lanes. */
  #avx2Or(stride: number, instruction: string, lines: readonly string[]): readonly string[] {
    const fits = stride === 1 && this.type.lanes === 8 && byteSizes[this.type.element] === 4;
    return fits ? ['#if defined(__AVX2__)', instruction, '#else', ...lines, '#endif'] : lines;
  }

  #portableLoad(stride: number, field = 0, lastField = 0): string[] {
    const { lanes } = this.type;
    const steps = vectorOfLanes(this.#maskType, lanes, (lane) => lane * stride + field);
    const gather = this.#outOfLine('load', vectorOf('int', lanes) as VectorType);
    const instruction = `return as_${this.#T}(__builtin_ia32_maskloadd256((${this.space} void*)p, mask));`;
    return [
      ...this.#ifAllOn(this.#loadAll(stride, field, lastField)),
      ...this.#avx2Or(stride, instruction, [`return ${gather}(p, ${steps}, mask);`]),
    ];
  }

  #portableStore(stride: number): string[] {
    const each = eachLane(this.type.lanes, (lane) => `p[${lane * stride}] = value[${lane}];`);
    const instruction = `__builtin_ia32_maskstored256((${this.space} void*)p, mask, as_int8(value));`;
    return [
      ...this.#ifAllOn([stride === 1 ? `${this.integer('store')}(p, value);` : each.join(' '), 'return;']),
      ...this.#avx2Or(stride, instruction, this.#eachActiveLane(`p[lane * ${stride}] = value[lane];`)),
    ];
  }
}

// The body of a random kernel. It reads the inputs anywhere, and writes only its own slots, from `at` on and `apart`.
import { approximation } from './random-approximations.js';
import { Expressions } from './random-expressions.js';

export const slotCount = 16;

const integerOutputs = ['outI8', 'outU8', 'outC8', 'outI16', 'outU16', 'outI32', 'outU32'];
const localArrayTypes = ['Int8', 'Uint8', 'Uint8Clamped', 'Int16', 'Uint16', 'Int32', 'Uint32'];
const indented = (lines) => lines.map((line) => `  ${line}`);

class Statements extends Expressions {
  /** By output array and slot: the error allowed, in units of that array's epsilon. */
  errors = { nearF32: [], nearF64: [] };
  apart = 1;
  #nameCount = 0;
  #slotsUsed = {};
  /** The `break` and `continue` statements that are legal here. */
  #jumps = [];

  #newName(prefix) {
    return `${prefix}${this.#nameCount++}`;
  }

  #declare(kind, isMutable = false) {
    const name = this.#newName(kind);
    this.names.push({ kind, name, isMutable });
    return name;
  }

  /** Stores take turns among the slots, so that one seldom hides another. */
  #nextSlot(array) {
    this.#slotsUsed[array] ??= 0;
    return this.#slotsUsed[array]++ % slotCount;
  }

  #target(array) {
    return `${array}[at + ${this.apart * this.#nextSlot(array)}]`;
  }

  #scoped(make, jumps = []) {
    const [names, outerJumps] = [this.names, this.#jumps];
    this.names = [...names];
    this.#jumps = [...outerJumps, ...jumps];
    const result = make();
    [this.names, this.#jumps] = [names, outerJumps];
    return result;
  }

  #statements(count, depth) {
    return Array.from({ length: count }).flatMap(() => this.#statement(depth));
  }

  #block(depth, jumps) {
    return indented(this.#scoped(() => this.#statements(1 + this.choices.below(2), depth - 1), jumps));
  }

  body() {
    return [
      this.#variable('whole'),
      this.#variable('whole'),
      this.#declaration(),
      this.#declaration(),
      ...this.#statements(5, 2),
      this.#approximateStore(),
      ...this.#finalValues(),
    ];
  }

  #finalValues() {
    const report = (kind, array, convert = '') =>
      this.visible(kind).map((name) => `${this.#target(array)} = ${convert}(${name});`);
    return [
      ...report('whole', 'outI64', 'BigInt'),
      ...report('wholeOrNot', 'outF32'),
      ...report('single', 'outF32'),
      ...report('double', 'outF64'),
      ...report('signed', 'outI64'),
      ...report('unsigned', 'outU64'),
      ...report('boolean', 'outU8', 'Number'),
      ...this.visible('array').map((name) => `${this.#target('outU32')} = ${name}[i & 3];`),
    ];
  }

  #statement(depth) {
    const { pick, oneOf } = this.choices;
    const [variables, arrays] = [this.assignable('whole'), this.visible('array')];
    const [a, b] = [pick(variables), pick(variables)];
    const jump = this.#jumps.length > 0 && (() => `if (${this.boolean(1)}) ${pick(this.#jumps)};`);
    const small = () => this.wholeWithin(32, 1);
    const simple = () =>
      oneOf([
        () => this.#declaration(),
        () => this.#store(),
        () => this.#store(),
        () => this.#store(),
        () => this.#approximateStore(),
        () => `${this.wholeAssignment(2)};`,
        () => `${this.wholeAssignment(2)};`,
        () => `[${a}, ${b}] = [${b}, ${pick([a, small()])}];`,
        () => `if (${this.boolean(1)} && (${this.element('u16')} & 3) === 1) return;`,
        arrays.length > 0 && (() => `${pick(arrays)}[${pick([1, 'i & 3', 'wholeA & 3'])}] = ${small()};`),
        arrays.length > 0 && (() => `${pick(arrays)}[${small()} & 3] ${pick(['=', '^='])} ${small()};`),
        jump,
        jump,
        jump,
      ]);
    if (depth <= 0) return [simple()];
    return oneOf([
      () => [simple()],
      () => [simple()],
      () => [simple()],
      () => this.#branch(depth),
      () => this.#loop(depth),
    ]);
  }

  #variable(kind) {
    const makers = {
      whole: () => this.wholeWithin(32, 2),
      wholeOrNot: () => this.wholeOrNot(1),
      boolean: () => this.boolean(1),
      single: () => this.single(1),
      double: () => this.double(2),
      signed: () => this.bigint(kind, 2),
      unsigned: () => this.bigint(kind, 2),
    };
    const value = makers[kind]();
    return `${this.choices.pick(['let', 'let', 'var'])} ${this.#declare(kind, true)} = ${value};`;
  }

  #declaration() {
    const { pick, oneOf } = this.choices;
    const small = () => this.wholeWithin(32, 1);
    const kinds = ['whole', 'wholeOrNot', 'boolean', 'single', 'signed', 'unsigned'];
    const pairHelpers = this.visible('pairHelper');
    const takeApart = (pair) => `let [${this.#declare('whole', true)}, ${this.#declare('whole')}] = ${pair};`;
    const array = (value) => `const ${this.#declare('array')} = ${value};`;
    return oneOf([
      () => this.#variable(pick(kinds)),
      () => this.#variable(pick(kinds)),
      () => takeApart(`[${small()}, ${small()}]`),
      () => array(`[${small()}, ${small()}, 0, ${this.element('i32')}]`),
      () => array(pick([`new ${pick(localArrayTypes)}Array(4)`, 'new Array(4).fill(1)'])),
      () => array(`${pick(localArrayTypes)}Array.of(${small()}, 5, ${this.element('i16')}, 7)`),
      () => this.#helper('helper', () => `if (${this.boolean(1)}) return ${small()}; return ${small()};`),
      () => {
        const helper = this.#helper('pairHelper', () => `return [${small()}, ${small()}];`);
        return `${helper} ${takeApart(`${this.names.at(-1).name}(${this.helperArguments(1)})`)}`;
      },
      pairHelpers.length > 0 && (() => takeApart(`${pick(pairHelpers)}(${this.helperArguments(1)})`)),
      this.hasDoubles && (() => this.#variable('double')),
      this.hasDoubles &&
        (() => {
          const [condition, fraction] = [this.boolean(0), this.double(1)];
          const name = this.#declare('double', true);
          return `let ${name} = ${this.element('i8')}; if (${condition}) ${name} = ${fraction};`;
        }),
    ]);
  }

  /** A closure, which may assign to the variables around it. */
  #helper(kind, makeBody) {
    const [parameters, body] = this.#scoped(() => {
      // Helpers that called each other would multiply the size of the inlined code.
      this.names = this.names.filter((each) => each.kind !== 'helper');
      const fallback = this.wholeWithin(32, 0);
      return [`${this.#declare('whole', true)}, ${this.#declare('whole')} = ${fallback}`, makeBody()];
    });
    const name = this.#declare(kind);
    return this.choices.pick([
      `const ${name} = (${parameters}) => { ${body} };`,
      `function ${name}(${parameters}) { ${body} }`,
    ]);
  }

  #store() {
    const { pick, oneOf } = this.choices;
    const numberOutputs = [...integerOutputs, 'outF32', ...(this.hasDoubles ? ['outF64'] : [])];
    const store = (arrays, operator, value) => `${this.#target(pick(arrays))} ${operator} ${value};`;
    return oneOf([
      () => store(numberOutputs, '=', this.whole(3).text),
      () => store(numberOutputs, '=', this.wholeOrNot(1)),
      () => store(numberOutputs, '=', this.fraction(2)),
      () => store(integerOutputs, pick(['+=', '-=', '^=', '|=']), this.wholeWithin(48, 2)),
      () => store(['outI64', 'outU64'], pick(['=', '+=']), this.bigint(pick(['signed', 'unsigned']), 2)),
      this.hasDoubles && (() => store(['outF64'], pick(['=', '+=', '-=']), this.double(3))),
    ]);
  }

  #approximateStore() {
    const precision = this.hasDoubles ? this.choices.pick(['F32', 'F64']) : 'F32';
    const { text, error } = approximation(this.choices, () => this.element(`tame${precision}`), 2);
    const array = `near${precision}`;
    const slot = this.#nextSlot(array);
    this.errors[array][slot] = Math.max(this.errors[array][slot] ?? 0, error);
    return `${array}[at + ${this.apart * slot}] = ${text};`;
  }

  #branch(depth) {
    const { pick, oneOf, below } = this.choices;
    const truthy = () => oneOf([() => this.boolean(2), () => this.boolean(1), () => this.fraction(0)]);
    const clause = (head) => [
      `${head}: {`,
      ...this.#block(depth - 1, ['break']),
      ...pick([['  break;'], []]),
      '}',
    ];
    return oneOf([
      () => [`if (${truthy()}) {`, ...this.#block(depth), '}'],
      () => [`if (${truthy()}) {`, ...this.#block(depth), '} else {', ...this.#block(depth), '}'],
      () => {
        const heads = ['case 0', pick(['case 1', 'case -1', 'case 1: case 2'])];
        if (below(3) > 0) heads.splice(below(3), 0, 'default');
        return [`switch (${this.whole(1).text} % 3) {`, ...indented(heads.flatMap(clause)), '}'];
      },
      () => {
        const label = this.#newName('block');
        return [`${label}: {`, ...this.#block(depth, [`break ${label}`]), '}'];
      },
    ]);
  }

  /** Nothing else assigns to the counter, so every loop ends within eight rounds. */
  #loop(depth) {
    const { pick, oneOf } = this.choices;
    const label = this.#newName('loop');
    const limit = pick(['3', `(${this.wholeWithin(32, 1)} & 3)`, `(${this.element('u16')} & 7)`]);
    const list = pick([`[${this.wholeWithin(32, 1)}, ${this.element('i16')}]`, ...this.visible('array')]);
    return this.#scoped(() => {
      const n = this.#declare('whole');
      const body = this.#block(depth, ['break', 'continue', `break ${label}`, `continue ${label}`]);
      return oneOf([
        () => [`${label}: for (let ${n} = 0; ${n} < ${limit}; ${n}++) {`, ...body, '}'],
        () => [`${label}: for (let ${n} = ${limit}; ${n} >= 0; ${n} -= 2) {`, ...body, '}'],
        () => [`${label}: for (const ${n} of ${list}) {`, ...body, '}'],
        () => [`let ${n} = 0;`, `${label}: while (${n}++ < ${limit}) {`, ...body, '}'],
        () => [`let ${n} = 0;`, `${label}: do {`, ...body, `} while (++${n} < ${limit});`],
      ]);
    });
  }
}

export function randomBody(choices, hasDoubles, apart) {
  const statements = Object.assign(new Statements(choices, hasDoubles), { apart });
  return { text: indented(statements.body()).join('\n'), errors: statements.errors };
}

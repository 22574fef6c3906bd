// Random expressions, as source text, whose value in a kernel must be exactly their value in JavaScript.
//
// A kernel may differ from JavaScript in three ways, and these expressions observe none of them:
// - Whole numbers beyond 2^53. Each whole expression carries `bits`, and its size is at most 2^bits.
// - The sign of a zero. Only a divisor could show it, so a computed divisor has 0 added to it.
// - Single precision. A Float32Array value meets only operations that do not round.

/** A kernel has a work-item for each input element, which makes two full vectors of 16 and part of a third. */
export const inputLength = 37;

/** A variable is given, or grows by, at most 2^32 at a time, and that happens far fewer than 2^14 times. */
export const variableBits = 46;

const wholeInputs = { i8: 7, u8: 8, c8: 8, i16: 15, u16: 16, i32: 31, u32: 32 };
const wholeLiterals = [0, 1, 2, 3, 7, 10, 31, 32, 33, 255, 1000, 65536, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const comparisons = ['<', '<=', '>', '>=', '===', '!==', '==', '!='];
const roundings = ['floor', 'ceil', 'trunc', 'round'];

const whole = (text, bits) => ({ text, bits });

export class Expressions {
  /** What is in scope, each as `{ kind, name, isMutable? }`. */
  names = [];

  constructor(choices, hasDoubles) {
    this.choices = choices;
    this.hasDoubles = hasDoubles;
  }

  visible(kind) {
    return this.names.filter((each) => each.kind === kind).map(({ name }) => name);
  }

  assignable(kind) {
    return this.names.filter((each) => each.kind === kind && each.isMutable).map(({ name }) => name);
  }

  element(array, depth = 0) {
    const { below, oneOf } = this.choices;
    if (depth > 0) return `${array}[${this.whole(depth - 1).text} & 31]`;
    const index = oneOf([
      () => 'i',
      () => 'i',
      () => `${inputLength - 1} - i`,
      () => `${below(inputLength)}`,
      () => `(i + ${below(16)}) & 15`,
      () => `Math.min(i + ${below(3)}, ${inputLength - 1})`,
    ]);
    return `${array}[${index}]`;
  }

  /** A finite whole number. */
  whole(depth) {
    const { pick, oneOf, below } = this.choices;
    if (depth <= 0 || below(8) === 0) return this.#wholeLeaf();
    const within = (bits) => this.wholeWithin(bits, depth - 1);
    const any = () => within(53);
    const condition = () => this.boolean(depth - 1);
    const either = (combine) => {
      const [a, b] = [this.whole(depth - 1), this.whole(depth - 1)];
      return whole(combine(a.text, b.text), Math.max(a.bits, b.bits));
    };
    const sum = () => {
      const [a, b] = [0, 1].map(() => this.#narrowed(this.whole(depth - 1), 51));
      return whole(`(${a.text} ${pick(['+', '-'])} ${b.text})`, Math.max(a.bits, b.bits) + 1);
    };
    const variables = this.assignable('whole');
    const assignment = () => whole(`(${this.wholeAssignment(depth - 1)})`, variableBits);
    const [helpers, arrays] = [this.visible('helper'), this.visible('array')];
    return oneOf([
      sum,
      sum,
      () => {
        const a = this.#narrowed(this.whole(depth - 1), pick([16, 26, 32]));
        const b = this.#narrowed(this.whole(depth - 1), 52 - a.bits);
        return whole(`(${a.text} * ${b.text})`, a.bits + b.bits);
      },
      () => whole(`(${any()} ${pick(['&', '|', '^', '<<', '>>'])} ${any()})`, 31),
      () => whole(`(${any()} >>> ${any()})`, 32),
      () => whole(`(${any()} % (${within(32)} || 5))`, 32),
      () => whole(`Math.${pick(['floor', 'trunc'])}(${within(48)} / (${any()} || -3))`, 48),
      () => whole(`((${any()} / ${any()}) | 0)`, 31),
      () => whole(`(${this.wholeOrNot(depth - 1)} | 0)`, 31),
      () => whole(`(${within(16)} ** ${pick([2, 3])})`, 48),
      () => {
        const { text, bits } = this.whole(depth - 1);
        return whole(`(${pick(['-', '+', 'Math.abs', `Math.${pick(roundings)}`])}(${text}))`, bits);
      },
      () => whole(`(${pick(['~', 'Math.clz32', 'Math.sign'])}(${any()}))`, 31),
      () => whole(`Math.imul(${any()}, ${any()})`, 31),
      () => either((a, b) => `Math.${pick(['min', 'max'])}(${a}, ${b})`),
      () => either((a, b) => `(${a} ${pick(['&&', '||'])} ${b})`),
      () => either((a, b) => `(${condition()} ? ${a} : ${b})`),
      () => whole(`(${pick(['+', 'Number'])}(${condition()}))`, 1),
      () => whole(`(${this.fraction(depth - 1)} ${pick(['| 0', '>>> 0', '>> 3', '^ 5'])})`, 32),
      () => whole(`Number(BigInt.asIntN(40, ${this.bigint(pick(['signed', 'unsigned']), depth - 1)}))`, 39),
      () => whole(this.element(pick(Object.keys(wholeInputs)), depth), 32),
      variables.length > 0 && assignment,
      variables.length > 0 && assignment,
      variables.length > 0 && (() => whole(`(${this.wholeAssignment(depth - 1)}, ${within(32)})`, 32)),
      helpers.length > 0 && (() => whole(`${pick(helpers)}(${this.helperArguments(depth - 1)})`, 32)),
      arrays.length > 0 && (() => whole(`${pick(arrays)}[${any()} & 3]`, 32)),
    ]);
  }

  #wholeLeaf() {
    const { pick, oneOf } = this.choices;
    const variables = this.visible('whole');
    const variable = variables.length > 0 && (() => whole(pick(variables), variableBits));
    const input = () => {
      const [array, bits] = pick(Object.entries(wholeInputs));
      return whole(this.element(array), bits);
    };
    const literal = () => {
      const size = pick(wholeLiterals);
      return whole(
        size > 0 && pick([true, false]) ? `(-${size})` : `${size}`,
        Math.ceil(Math.log2(size + 1)),
      );
    };
    const argument = () => whole(pick(['i', 'wholeA', 'wholeB', 'i32.length']), 32);
    return oneOf([variable, variable, variable, input, input, input, literal, argument]);
  }

  /** `limit` is at least 16. */
  #narrowed({ text, bits }, limit) {
    if (bits <= limit) return whole(text, bits);
    return this.choices.oneOf([
      () => whole(`(${text} % 1000)`, 10),
      () => whole(`(${text} & 0xffff)`, 16),
      () => whole(`(${text} >> 16)`, 15),
      limit >= 32 && (() => whole(`(${text} | 0)`, 31)),
      limit >= 32 && (() => whole(`(${text} >>> 0)`, 32)),
      limit >= 32 && (() => whole(`(${text} % 4294967291)`, 32)),
    ]);
  }

  wholeWithin(bits, depth) {
    return this.#narrowed(this.whole(depth), bits).text;
  }

  helperArguments(depth) {
    return Array.from({ length: 1 + this.choices.below(2) }, () => this.wholeWithin(32, depth)).join(', ');
  }

  wholeAssignment(depth) {
    const { pick, oneOf } = this.choices;
    const name = pick(this.assignable('whole'));
    return oneOf([
      () => pick([`${name}++`, `${name}--`, `++${name}`, `--${name}`]),
      () => `${name} ${pick(['=', '+=', '-=', '&&=', '||='])} ${this.wholeWithin(32, depth)}`,
      () => `${name} ${pick(['=', '+=', '-='])} ${this.wholeWithin(32, depth)}`,
      () => `${name} ${pick(['&=', '|=', '^=', '<<=', '>>=', '>>>='])} ${this.whole(depth).text}`,
      () => `${name} %= (${this.whole(depth).text} || 9)`,
    ]);
  }

  /** A whole number, or the NaN or infinity of a division by zero. */
  wholeOrNot(depth) {
    const { pick, oneOf } = this.choices;
    const any = () => this.whole(depth).text;
    const variables = this.visible('wholeOrNot');
    return oneOf([
      () => `(${any()} % ${any()})`,
      () => `Math.${pick(['floor', 'trunc'])}(${any()} / (${any()} + 0))`,
      () => `Math.floor(${any()} / ${this.element('i8')})`,
      variables.length > 0 && (() => pick(variables)),
      variables.length > 0 && (() => `(${pick(variables)} + ${this.element('i16')})`),
    ]);
  }

  fraction(depth) {
    return this.hasDoubles && this.choices.below(3) > 0 ? this.double(depth) : this.single(depth);
  }

  /** A Float32Array value, after operations that do not round. */
  single(depth) {
    const { pick, oneOf } = this.choices;
    const variables = this.visible('single');
    const inner = () => this.single(depth - 1);
    return oneOf([
      () => this.element('f32', depth),
      variables.length > 0 && (() => pick(variables)),
      depth > 0 && (() => `(${pick(['-', 'Math.abs', 'Math.fround'])}(${inner()}))`),
      depth > 0 && (() => `Math.${pick([...roundings, 'sign'])}(${inner()})`),
      depth > 0 && (() => `Math.${pick(['min', 'max'])}(${inner()}, ${inner()})`),
      depth > 0 && (() => `(${this.boolean(depth - 1)} ? ${inner()} : ${inner()})`),
    ]);
  }

  /** Never a whole number by its type, so that its products round as JavaScript's do. */
  double(depth) {
    const { pick, oneOf } = this.choices;
    const variables = this.visible('double');
    if (depth <= 0) {
      return oneOf([
        () => this.element('f64'),
        () => this.element('f64'),
        () => pick(['fractionA', '0.1', '(-2.5)', '1e-7', 'Math.PI', 'Number.EPSILON', '4294967295.5']),
        () => `(${this.element('f64')} ${pick(['+', '-', '*', '/'])} ${this.element('f32')})`,
        variables.length > 0 && (() => pick(variables)),
        variables.length > 0 && (() => pick(variables)),
      ]);
    }
    const inner = () => this.double(depth - 1);
    const operand = () =>
      oneOf([inner, inner, () => this.whole(depth - 1).text, () => `Math.${pick(roundings)}(${inner()})`]);
    const assignable = this.assignable('double');
    return oneOf([
      () => `(${inner()} ${pick(['+', '-', '*'])} ${operand()})`,
      () => `(${operand()} ${pick(['+', '-', '*'])} ${inner()})`,
      () => `(${inner()} * ${operand()} + ${operand()})`,
      () => `(${operand()} / (${operand()} + 0))`,
      () => `(${operand()} / ${this.element('f64')})`,
      () => `(${inner()} % ${operand()})`,
      () => `(${pick(['-', 'Math.abs', 'Math.sqrt'])}(${inner()}))`,
      () => `Math.${pick(['min', 'max'])}(${inner()}, ${operand()})`,
      () => `(${inner()} ${pick(['&&', '||'])} ${inner()})`,
      () => `(${this.boolean(depth - 1)} ? ${inner()} : ${inner()})`,
      assignable.length > 0 && (() => `(${pick(assignable)} ${pick(['=', '+=', '-=', '*='])} ${inner()})`),
    ]);
  }

  /** A bigint that fits 64 bits. `kind` is 'signed' or 'unsigned'. */
  bigint(kind, depth) {
    const { pick, oneOf } = this.choices;
    const isSigned = kind === 'signed';
    const variables = this.visible(kind);
    if (depth <= 0) {
      return oneOf([
        () => this.element(isSigned ? 'i64' : 'u64'),
        isSigned && (() => pick(['bigA', '0n', '(-1n)', '10n', '4294967296n', '9223372036854775807n'])),
        variables.length > 0 && (() => pick(variables)),
      ]);
    }
    const inner = () => this.bigint(kind, depth - 1);
    const wrapped = (text) => `BigInt.${isSigned ? 'asIntN' : 'asUintN'}(64, ${text})`;
    const assignable = this.assignable(kind);
    return oneOf([
      () => wrapped(`${inner()} ${pick(['+', '-', '*'])} ${inner()}`),
      () => wrapped(`${pick(['-', '~'])}${inner()}`),
      () => wrapped(`${inner()} << (${inner()} & 63n)`),
      () => wrapped(`${inner()} ${pick(['/', '%'])} (${inner()} | 1n)`),
      () => `(${inner()} ${pick(['&', '|', '^'])} ${inner()})`,
      () => `(${inner()} >> (${inner()} & 63n))`,
      () => `(${this.boolean(depth - 1)} ? ${inner()} : ${inner()})`,
      isSigned && (() => `BigInt(${this.whole(depth - 1).text})`),
      isSigned && (() => `BigInt.${pick(['asIntN', 'asUintN'])}(${pick([1, 8, 32, 63])}, ${inner()})`),
      isSigned && (() => wrapped(this.bigint('unsigned', depth - 1))),
      assignable.length > 0 && (() => `(${pick(assignable)} ${pick(['=', '^=', '|='])} ${inner()})`),
    ]);
  }

  boolean(depth) {
    const { pick, oneOf } = this.choices;
    const below = depth - 1;
    const compare = (left, right = left) => `(${left()} ${pick(comparisons)} ${right()})`;
    const anyWhole = () => this.whole(below).text;
    const variables = this.visible('boolean');
    const simple = [
      () => compare(anyWhole),
      () => `((${this.element('u16')} & ${pick([1, 2, 6])}) === 0)`,
      variables.length > 0 && (() => pick(variables)),
    ];
    if (depth <= 0) return oneOf(simple);
    const number = () => oneOf([anyWhole, () => this.fraction(below), () => this.wholeOrNot(below)]);
    const double = () => this.double(below);
    const bigintKind = pick(['signed', 'unsigned']);
    return oneOf([
      ...simple,
      () => `(${this.boolean(below)} ${pick(['&&', '||', '===', '!=='])} ${this.boolean(below)})`,
      () => `(${this.boolean(below)} ${pick(['&&', '||', '!=='])} flag)`,
      () => `(!${this.boolean(below)})`,
      () => `(${pick(['!', '!!'])}${number()})`,
      () => `Number.${pick(['isNaN', 'isFinite', 'isInteger'])}(${number()})`,
      () => compare(() => this.wholeOrNot(below), anyWhole),
      () => compare(() => this.single(below)),
      () => compare(() => this.bigint(bigintKind, below)),
      this.hasDoubles && (() => compare(double, pick([double, anyWhole]))),
    ]);
  }
}

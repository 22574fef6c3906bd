// Random kernels with group functions inside loops and branches. Every work-item of a group reaches each of them, but
// the compiler cannot know that, since the conditions come from data and from other group functions.

export const resultCount = 6;

const variables = ['a', 'b', 'c'];
const indented = (lines) => lines.map((line) => `  ${line}`);

class GroupCode {
  #names = 0;
  /** The `break`s and `continue`s that may be used here, each with the widest group that its loop holds. */
  #jumps = [];

  constructor(choices, usesSubGroups) {
    this.choices = choices;
    this.usesSubGroups = usesSubGroups;
  }

  /** A whole number of 16 bits. */
  #value(depth = 1) {
    const { below, pick, oneOf } = this.choices;
    if (depth === 0)
      return pick([...variables, ...variables, 'id', `${below(100)}`, `own[${pick(['1', 'a & 3'])}]`]);
    const inner = () => this.#value(depth - 1);
    return oneOf([
      inner,
      () => `((${inner()} ${pick(['+', '-', '^', '* 3 +'])} ${inner()}) & 0xffff)`,
      () => `(${this.#differs()} ? ${inner()} : ${inner()})`,
    ]);
  }

  #differs() {
    const { below, pick } = this.choices;
    return pick([
      `(${this.#value(0)} & ${pick([1, 3, 4])}) === 0`,
      `id < ${below(20)}`,
      `id % 5 === ${below(5)}`,
    ]);
  }

  /** `scope` is the widest group whose work-items are all here: 'group', 'subGroup' or 'item'. */
  #someGroup(scope) {
    return scope === 'subGroup' || (this.usesSubGroups && this.choices.below(2)) ? 'subGroup' : 'group';
  }

  #sameFor(group) {
    const { below, pick } = this.choices;
    return pick([
      `sycl.${pick(['anyOfGroup', 'allOfGroup', 'noneOfGroup'])}(${group}, ${this.#differs()})`,
      `(sycl.groupBroadcast(${group}, ${this.#value(0)}) & 1) === 0`,
      `(input[${group}.groupLinearId] & 1) === ${below(2)}`,
      `${group}.groupLinearId % 3 !== ${below(3)}`,
    ]);
  }

  #groupFunction(group) {
    const { below, pick } = this.choices;
    const operator = pick(["'plus'", "'maximum'", "'bit_xor'", 'compose']);
    const x = this.#value();
    return pick([
      `sycl.reduceOverGroup(${group}, ${x}, ${operator})`,
      `sycl.reduceOverGroup(${group}, ${x}, ${operator})`,
      `sycl.inclusiveScanOverGroup(${group}, ${x}, ${operator})`,
      `sycl.exclusiveScanOverGroup(${group}, ${x}, 256, ${operator})`,
      `sycl.${pick(['shiftGroupLeft', 'shiftGroupRight', 'permuteGroupByXor'])}(${group}, ${x}, ${1 + below(5)})`,
      `sycl.selectFromGroup(${group}, ${x}, ${this.#value(0)} & 15)`,
    ]);
  }

  #block(scope, depth) {
    return indented(
      Array.from({ length: 1 + this.choices.below(2) }).flatMap(() => this.#statement(scope, depth - 1)),
    );
  }

  #loop(scope, depth) {
    const { pick, oneOf } = this.choices;
    const [label, counter] = [`loop${this.#names}`, `n${this.#names++}`];
    const inner = pick(
      scope === 'item' ? ['item'] : [this.#someGroup(scope), this.#someGroup(scope), 'item'],
    );
    const more = `${counter} < (${this.#value(0)} & 3)`;
    const test =
      inner === 'item'
        ? `${counter} < 4 && ${more}`
        : oneOf([() => `${counter} < 2`, () => `${counter} < 3 && sycl.anyOfGroup(${inner}, ${more})`]);
    const outer = this.#jumps;
    this.#jumps = [...outer, { label, scope: inner }];
    const body = this.#block(inner, depth);
    this.#jumps = outer;
    return [`${label}: for (let ${counter} = 0; ${test}; ${counter}++) {`, ...body, '}'];
  }

  #statement(scope, depth) {
    const { pick, oneOf } = this.choices;
    const target = pick(variables);
    const isTogether = scope !== 'item';
    const jumps = this.#jumps.filter((jump) => jump.scope === scope);
    const together = () => [`${target} = ${this.#groupFunction(this.#someGroup(scope))} & 0xffff;`];
    const branch = (test, inner) => {
      const otherwise = this.choices.below(2) ? ['} else {', ...this.#block(inner, depth)] : [];
      return [`if (${test}) {`, ...this.#block(inner, depth), ...otherwise, '}'];
    };
    return oneOf([
      () => [`${target} = ${this.#value(2)};`],
      () => [`own[${pick(['1', 'b & 3'])}] = ${this.#value()};`],
      () => [`out[at + 3] ^= ${this.#value()};`],
      isTogether && together,
      isTogether && together,
      scope === 'group' &&
        (() => [
          `near[id] = ${this.#value()};`,
          'sycl.groupBarrier(group);',
          `${target} = near[${pick(['near.length - 1 - id', '(id + 1) % near.length', '0'])}];`,
          'sycl.groupBarrier(group);',
        ]),
      scope === 'group' && (() => [`if (${this.#sameFor('group')} && ${this.#sameFor('group')}) return;`]),
      jumps.length > 0 &&
        (() => [
          `if (${isTogether ? this.#sameFor(scope) : this.#differs()}) ${pick(['break', 'continue'])} ${pick(jumps).label};`,
        ]),
      depth > 0 && (() => branch(this.#differs(), 'item')),
      depth > 0 &&
        isTogether &&
        (() => {
          const group = this.#someGroup(scope);
          return branch(this.#sameFor(group), group);
        }),
      depth > 0 && (() => this.#loop(scope, depth)),
      depth > 0 && (() => this.#loop(scope, depth)),
    ]);
  }

  body() {
    return [
      `const { group${this.usesSubGroups ? ', subGroup' : ''}, localLinearId: id, globalLinearId: i } = item;`,
      `const [at, own] = [${resultCount} * i, new Int32Array(4)];`,
      'let [a, b, c] = [input[i], i, 5];',
      ...Array.from({ length: 3 }).flatMap(() => this.#statement('group', 2)),
      '[out[at], out[at + 1], out[at + 2], out[at + 4], out[at + 5]] = [a, b, c, own[1], own[id & 3]];',
    ];
  }
}

/** Composes maps x => scale * x + shift of bytes, held as 256 * scale + shift: associative, not commutative. */
export const compose = (f, g) => ((((f >> 8) * (g >> 8)) & 255) << 8) | (((f & 255) * (g >> 8) + g) & 255);

export function randomGroupKernel(choices, usesSubGroups) {
  const body = indented(new GroupCode(choices, usesSubGroups).body()).join('\n');
  return `(item, { input, out, near, compose, sycl }) => {\n${body}\n}`;
}

// Random functions of two integers, with objects, aliasing, absent values and array methods. None of them throws.

/** What the functions close over. */
export const prelude = `
class Cell {
  #hidden = 1;
  constructor(a, b) { this.a = a; this.b = b; }
  get sum() { return (this.a + this.b + this.#hidden) & 255; }
  set sum(value) { this.#hidden = value & 7; }
  plus(other) { return new Cell((this.a + other.a) & 255, (this.b + other.b) & 255); }
  bump(by) { this.a = (this.a + by) & 255; return this; }
}
class Twin extends Cell {
  constructor(a) { super(a, a ^ 5); }
  bump(by) { this.b = by & 255; return super.bump(1); }
}
const table = [{ a: 3, b: 9 }, new Cell(4, 1), { a: 7, b: 2, extra: 6 }, new Twin(8)];
const ragged = [[1, 2, 3], [], [9], [4, 4]];
const swap = (p, q) => { [p.a, q.b] = [q.b, p.a]; };
const either = (test, p, q) => { if (test) return p; return q; };
`;

const names = {
  number: ['m', 'n'],
  record: ['p', 'q', 'r'],
  cell: ['c', 'd'],
  maybe: ['u', 'v'],
  loose: ['w'],
  list: ['k', 'l'],
  typed: ['s', 't'],
};

export function randomObjectFunction({ below, pick, oneOf }) {
  let loops = 0;
  const variable = (kind) => pick(names[kind]);
  const object = () => variable(pick(['record', 'cell']));
  const array = () => variable(pick(['list', 'typed']));
  const field = () => pick(['a', 'b']);
  const predicate = () => `(e${pick(['', ', j'])}) => (e ^ ${variable('number')}) & ${1 + below(3)}`;

  const number = (depth = 2) =>
    depth === 0
      ? oneOf([
          () => `${below(9)}`,
          () => variable('number'),
          () => pick(['x', 'y']),
          () => `${object()}.${field()}`,
        ])
      : oneOf([
          () => number(0),
          () => `((${number(depth - 1)} ${pick(['+', '^', '*', '-'])} ${number(depth - 1)}) & 255)`,
          () => `(${test(depth - 1)} ? ${number(depth - 1)} : ${number(depth - 1)})`,
          () => `(${variable('maybe')}?.${field()} ?? ${number(depth - 1)})`,
          () => `(${variable('record')}.extra ?? 5)`,
          () => `${variable('cell')}.sum`,
          () => `${variable('cell')}.bump(${number(0)}).a`,
          () => `(typeof w === 'number' ? w : w ? 1 : 2)`,
          () => `(${array()}[${number(0)} & 7] ?? 11)`,
          () => `(${array()}.at(${pick(['-1', `-(${number(0)} & 3)`])}) ?? 12)`,
          () =>
            `(${array()}.${pick(['reduce', 'reduceRight'])}((sum, e, j) => (sum * 3 + e + j) & 255, ${number(0)}))`,
          () => `(${array()}.${pick(['find', 'findLast'])}(${predicate()}) ?? 13)`,
          () => `(${array()}.${pick(['findIndex', 'findLastIndex'])}(${predicate()}) + 1)`,
          () => `(${array()}.${pick(['indexOf', 'lastIndexOf'])}(${number(0)}) + 1)`,
          () => `${array()}.length`,
          () => `Math.max(0, ...${array()})`,
          () => `table[${number(0)} & 3].${field()}`,
          () => `(table[${number(0)} & 3].${pick(['extra', 'sum'])} ?? 14)`,
          () => `(ragged[${number(0)} & 3][${number(0)} & 3] ?? 15)`,
          () => `ragged[${number(0)} & 3].reduce((sum, e) => sum + e, 0)`,
        ]);

  const test = (depth = 1) =>
    oneOf([
      () => `${pick(['x', 'y'])} & ${1 << below(4)}`,
      () => `${number(depth)} ${pick(['<', '===', '>='])} ${number(0)}`,
      () => `${variable('record')} ${pick(['===', '!=='])} ${variable(pick(['record', 'maybe']))}`,
      () => `${variable('cell')} === ${variable('cell')}`,
      () => `${variable('list')} === ${variable('list')}`,
      () => `${variable('maybe')} ${pick(['== null', '=== null', '!== undefined'])}`,
      () => `${variable('cell')} instanceof Twin`,
      () => `'extra' in ${variable('record')}`,
      () => `${array()}.${pick(['some', 'every'])}(${predicate()})`,
      () => `${array()}.includes(${number(0)})`,
    ]);

  const makers = {
    number: () => number(),
    record: () =>
      oneOf([
        () => variable('record'),
        () => `{ a: ${number(1)}, b: ${number(1)} }`,
        () => `{ a: ${number(1)}, b: 2, extra: ${number(0)} }`,
        () => `{ a: ${variable('record')}.b, ...{ b: ${number(0)} } }`,
        () => `either(${test()}, ${variable('record')}, ${variable('record')})`,
        () => `${variable('maybe')} ?? ${variable('record')}`,
        () => `either(${test()}, ${variable('record')}, { a: ${number(0)}, b: 4 })`,
        () => `[p, q, r][${number(0)} % 3]`,
      ]),
    cell: () =>
      oneOf([
        () => variable('cell'),
        () => `either(${test()}, ${variable('cell')}, new Cell(${number(0)}, 2))`,
        () => `new Twin(${number(1)})`,
        () => `${variable('cell')}.plus(${object()})`,
        () => `${test()} ? c : d`,
      ]),
    maybe: () =>
      oneOf([
        () => pick(['null', 'undefined']),
        () => variable('record'),
        () => variable('maybe'),
        () => `[p, q].find((e) => e.a > ${number(0)})`,
      ]),
    loose: () => oneOf([() => number(1), () => `!(${test()})`, () => 'null']),
    list: () =>
      oneOf([
        () => variable('list'),
        () => `[${Array.from({ length: below(4) }, () => number(0))}]`,
        () => `${variable('list')}.map((e, j) => (e + j + ${number(0)}) & 255)`,
        () => `${variable('list')}.filter(${predicate()})`,
        () => `${variable('list')}.slice(${below(3) - 1}${pick(['', `, ${number(0)} & 3`])})`,
        () => `either(${test()}, ${variable('list')}, [${number(0)}, 6])`,
        () => `Array.from(${variable('typed')})`,
      ]),
    typed: () =>
      oneOf([
        () => variable('typed'),
        () => `${variable('typed')}.map((e) => e + ${number(0)})`,
        () => `Uint8Array.of(${number(0)}, ${number(0)}, 3)`,
      ]),
  };

  const block = (depth) => `{ ${Array.from({ length: 1 + below(3) }, () => statement(depth)).join(' ')} }`;
  const assignment = (kind = pick(Object.keys(names))) => `${variable(kind)} = ${makers[kind]()};`;

  const statement = (depth) =>
    oneOf([
      assignment,
      assignment,
      assignment,
      () => `${object()}.${field()} = ${number()};`,
      () => `${variable('record')}.extra = ${number(0)};`,
      () => `${variable('cell')}.sum = ${number(0)};`,
      () => `if (u) u.${field()} = ${number(0)};`,
      () => `swap(${object()}, ${object()});`,
      () => pick(['[p, q] = [q, p];', '[k, l] = [l, k];', '[s, t] = [t, s];', '({ a: m, b: n } = r);']),
      () => `if (k.length < 4) k.${pick(['push', 'unshift'])}(${number(0)});`,
      () => `sparse[${number(0)} & 7] = ${number(0)};`,
      () => pick(['n = sparse.pop() ?? 17;', 'if (l.length < 4) l[l.length] = m;']),
      () => `m = ${variable('list')}.${pick(['pop', 'shift'])}() ?? 16;`,
      () => `${array()}.${pick(['reverse()', 'sort((e, f) => f - e)', `fill(${number(0)}, 1)`])};`,
      () => `${variable('typed')}[${number(0)} % 3] = ${number(1)};`,
      depth > 0 && (() => `if (${test()}) ${block(depth - 1)}`),
      depth > 0 && (() => `if (${test()}) ${block(depth - 1)} else ${block(depth - 1)}`),
      depth > 0 && loops < 2 && (() => loop(depth)),
    ]);

  const loop = (depth) => {
    const counter = `round${loops++}`;
    const exit = pick(['', '', `if (${test(0)}) ${pick(['break', 'continue'])};`]);
    return `for (let ${counter} = 0; ${counter} < (${pick(['x', 'y'])} & 3); ${counter}++) { ${statement(depth - 1)} ${exit} ${statement(depth - 1)} }`;
  };

  const body = Array.from({ length: 7 }, () => statement(2)).join('\n  ');
  return `(x, y) => {
  let m = x, n = y, w = x & 1 ? y : true, u = null, v;
  let p = { a: x, b: 1 }, q = { a: 2, b: y }, r = p, c = new Cell(x, y), d = new Twin(y);
  const sparse = [y];
  let k = [x, 3], l = [y, 1, x], s = Uint8Array.of(x, y, 7), t = new Uint8Array(3);
  ${body}
  let hash = 0;
  const add = (e) => { hash = (Math.imul(hash, 31) + e) | 0; };
  [m, n, +w, p.a, p.b, q.a, q.extra ?? 3, r.b, c.sum, d.b, u?.a ?? 4, v === null ? 1 : 2, +(p === r), +(c === d), +(k === l)].forEach(add);
  for (const list of [k, l, s, t]) list.forEach(add);
  for (let j = 0; j < 8; j++) add((sparse[j] ?? 18) + sparse.length);
  return hash;
}`;
}

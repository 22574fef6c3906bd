// Takes an index apart into a constant and the rest, so that accesses near each other can be recognized.
import { type Expression, type Statement, type Variable, constantOf, keepsValue } from '../ir/nodes.js';
import { isInteger } from '../ir/types.js';
import { forEachStatement } from '../ir/walk.js';

export interface Address {
  /** The same for two indices that differ by a constant, as long as no variable of `changing` is assigned. */
  readonly key: string;
  readonly offset: number;
  readonly changing: readonly Variable[];
}

/** A constant plus each term times its factor. */
interface Sum {
  readonly constant: number;
  readonly terms: ReadonlyMap<string, number>;
}

const scaled = ({ constant, terms }: Sum, by: number): Sum => ({
  constant: constant * by,
  terms: new Map(Array.from(terms, ([term, factor]) => [term, factor * by])),
});

function added(a: Sum, b: Sum): Sum {
  const terms = new Map(a.terms);
  for (const [term, factor] of b.terms) terms.set(term, (terms.get(term) ?? 0) + factor);
  return { constant: a.constant + b.constant, terms };
}

const keyOf = ({ terms }: Sum): string => [...terms].sort().join(' ');
const isExact = ({ constant, terms }: Sum): boolean =>
  [constant, ...terms.values()].every(Number.isSafeInteger);

export class Addresses {
  /** Of the variables that are assigned once, and from nothing that changes. */
  readonly #sums = new Map<Variable, Sum>();
  readonly #assigned = new Set<Variable>();
  readonly #numbers = new Map<Expression, number>();

  constructor(body: readonly Statement[]) {
    forEachStatement(
      body,
      (statement) => statement.op === 'assign' && this.#assigned.add(statement.variable),
    );
    forEachStatement(body, (statement) => {
      if (statement.op !== 'assign' || !statement.variable.isFixed || !isInteger(statement.variable.type))
        return;
      const changing: Variable[] = [];
      const sum = this.#sumOf(statement.value, changing);
      if (changing.length === 0 && sum.terms.size <= 8) this.#sums.set(statement.variable, sum);
    });
  }

  of(index: Expression): Address {
    const changing: Variable[] = [];
    const sum = this.#sumOf(index, changing);
    return { key: keyOf(sum), offset: sum.constant, changing };
  }

  #term(name: string): Sum {
    return { constant: 0, terms: new Map([[name, 1]]) };
  }

  #sumOf(node: Expression, changing: Variable[]): Sum {
    if (node.op === 'literal' && Number.isSafeInteger(Number(node.value)))
      return { constant: Number(node.value), terms: new Map() };
    if (node.op === 'variable') {
      if (!node.isFixed && this.#assigned.has(node)) changing.push(node);
      if (!this.#numbers.has(node)) this.#numbers.set(node, this.#numbers.size);
      return this.#sums.get(node) ?? this.#term(`${this.#numbers.get(node)}`);
    }
    if (node.op === 'cast' && keepsValue(node)) return this.#sumOf(node.args[0] as Expression, changing);
    const isArithmetic = node.op === 'binary' && (node.type === 'int' || node.type === 'long' || node.range);
    const sum = isArithmetic ? this.#sumOfBinary(node.operator, node.args, changing) : undefined;
    if (sum && isExact(sum)) return sum;
    // Anything else is a term that equals no other.
    const number = this.#numbers.size;
    this.#numbers.set({ ...node }, number);
    return this.#term(`${number}`);
  }

  #sumOfBinary(operator: string, args: readonly Expression[], changing: Variable[]): Sum | undefined {
    if (!['+', '-', '*', '>>'].includes(operator)) return undefined;
    const [a, b] = args.map((operand) => this.#sumOf(operand, changing)) as [Sum, Sum];
    if (operator === '>>') return scaled(a, 2 ** -constantOf(args[1]));
    if (operator !== '*') return added(a, operator === '+' ? b : scaled(b, -1));
    if (a.terms.size === 0 || b.terms.size === 0)
      return b.terms.size === 0 ? scaled(a, b.constant) : scaled(b, a.constant);
    const product = `(${keyOf(a)} + ${a.constant})(${keyOf(b)} + ${b.constant})`;
    return product.length <= 200 ? this.#term(product) : undefined;
  }
}

// Indices as polynomials. Integers wrap, so a polynomial equals its index only modulo 2^32.
import { type Expression, type Statement, constantOf, keepsValue } from '../ir/nodes.js';
import { byteSizes, isInteger } from '../ir/types.js';
import { forEachStatement } from '../ir/walk.js';

export interface Monomial {
  readonly coefficient: number;
  /** Each stands for a value that is not taken apart any further. */
  readonly unknowns: readonly Expression[];
}

/** By a key that is the same for the same unknowns. That of the constant is empty. */
export type Polynomial = ReadonlyMap<string, Monomial>;

/** An index that grows past one of these counts as an unknown of its own. */
const limits = { monomials: 16, degree: 4 };

const isWide = ({ type }: Expression): boolean => isInteger(type) && byteSizes[type] >= 4;

const scaled = (monomials: Iterable<Monomial>, factor: number): Monomial[] =>
  Array.from(monomials, ({ coefficient, unknowns }) => ({ coefficient: coefficient * factor, unknowns }));

const isModest = ({ coefficient, unknowns }: Monomial): boolean =>
  Number.isSafeInteger(coefficient) && unknowns.length <= limits.degree;

export class Polynomials {
  readonly #definitions = new Map<Expression, Expression>();
  readonly #known = new Map<Expression, Polynomial>();
  readonly #serials = new Map<Expression, number>();

  /** `isOpaque`: a variable stays an unknown, whatever it was computed from. */
  constructor(body: readonly Statement[], isOpaque: (variable: Expression) => boolean = () => false) {
    forEachStatement(body, (statement) => {
      if (statement.op === 'assign' && statement.variable.isFixed && !isOpaque(statement.variable))
        this.#definitions.set(statement.variable, statement.value);
    });
  }

  of(node: Expression): Polynomial {
    let polynomial = this.#known.get(node);
    if (polynomial) return polynomial;
    const monomials = isInteger(node.type) ? this.#expand(node) : undefined;
    polynomial = monomials?.every(isModest) ? this.#sum(monomials) : undefined;
    if (!polynomial || polynomial.size > limits.monomials)
      polynomial = this.#sum([{ coefficient: 1, unknowns: [node] }]);
    this.#known.set(node, polynomial);
    return polynomial;
  }

  #expand(node: Expression): Monomial[] | undefined {
    const part = (operand: Expression | undefined): Monomial[] | undefined =>
      operand && isInteger(operand.type) ? [...this.of(operand).values()] : undefined;
    const [left, right] = node.args;
    if (node.op === 'literal') return [{ coefficient: constantOf(node), unknowns: [] }];
    if (node.op === 'variable') return part(this.#definitions.get(node));
    if (node.op === 'cast' && keepsValue(node)) return part(left);
    if (!isWide(node)) return undefined;
    if (node.op === 'cast' || node.op === 'bits') return part(left);
    if (node.op !== 'binary' && node.op !== 'unary') return undefined;
    const [a = [], b = []] = [part(left), part(right)];
    if (node.op === 'unary') return node.operator === '-' ? scaled(a, -1) : undefined;
    const power = constantOf(right) >= 0 && constantOf(right) < 31 ? 2 ** constantOf(right) : NaN;
    switch (node.operator) {
      case '+':
        return [...a, ...b];
      case '-':
        return [...a, ...scaled(b, -1)];
      case '*':
        return a.flatMap((x) =>
          b.map((y) => ({
            coefficient: x.coefficient * y.coefficient,
            unknowns: [...x.unknowns, ...y.unknowns],
          })),
        );
      case '<<':
        return scaled(a, power);
      // A field's bytes become its elements so. An int may have wrapped before, which a shift would show.
      case '>>':
        return node.type === 'long' ? scaled(a, 1 / power) : undefined;
      default:
        return undefined;
    }
  }

  #sum(monomials: readonly Monomial[]): Polynomial {
    const sum = new Map<string, Monomial>();
    for (const { coefficient: own, unknowns } of monomials) {
      const key = unknowns
        .map((unknown) => this.#serialOf(unknown))
        .sort()
        .join();
      const coefficient = own + (sum.get(key)?.coefficient ?? 0);
      if (coefficient === 0) sum.delete(key);
      else sum.set(key, { coefficient, unknowns });
    }
    return sum;
  }

  #serialOf(unknown: Expression): number {
    if (!this.#serials.has(unknown)) this.#serials.set(unknown, this.#serials.size);
    return this.#serials.get(unknown) as number;
  }
}

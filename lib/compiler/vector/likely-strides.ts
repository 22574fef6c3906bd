// Guesses the stride of indices that are not provably linear, such as a clamped or a wrapped one. Vector code tests
// the guess when it runs, so a wrong one costs a comparison and a right one saves a gather.
import { type Expression, type Statement, type Variable, constantOf } from '../ir/nodes.js';
import { isInteger } from '../ir/types.js';
import { forEachStatement } from '../ir/walk.js';
import type { Shapes } from './shapes.js';

/** Below this, a divisor or a modulus changes the pattern within most vectors. */
const shortestPeriod = 32;

const choosingIntrinsics = ['min', 'max', 'clamp', 'abs'];

export class LikelyStrides {
  readonly #ofVariable = new Map<Variable, number>();

  constructor(
    body: readonly Statement[],
    private readonly shapes: Shapes,
  ) {
    const note = (statement: Statement): void => {
      if (statement.op !== 'assign' || shapes.of(statement.variable) !== 'varying') return;
      const { variable, value } = statement;
      const known = this.#ofVariable.get(variable);
      // The first guess that is not 0 stays, and so does NaN.
      if (!isInteger(variable.type) || (known !== undefined && known !== 0)) return;
      const guess = this.of(value);
      // Lanes that start alike and are then updated on different paths, as in a search, do not stay alike.
      const partsLanes = guess === 0 && shapes.blended.has(statement) && shapes.of(value) !== 0;
      this.#ofVariable.set(variable, partsLanes ? NaN : guess);
    };
    // The second round carries what a loop's end has shown to its start.
    for (let round = 0; round < 2; round++) forEachStatement(body, note);
  }

  /** NaN where there is no guess. */
  of(node: Expression): number {
    const shape = this.shapes.of(node);
    if (shape !== 'varying') return shape;
    if (!isInteger(node.type)) return NaN;
    switch (node.op) {
      case 'variable':
        return this.#ofVariable.get(node) ?? NaN;
      case 'cast':
        return this.of(node.args[0] as Expression);
      case 'unary':
        return -this.of(node.args[0] as Expression);
      case 'select':
        return this.#oneOf(node.args.slice(1));
      case 'call':
        return choosingIntrinsics.includes(node.callee.name) ? this.#oneOf(node.args) : NaN;
      case 'binary':
        return this.#ofBinary(node.operator, node.args as [Expression, Expression]);
      default:
        return NaN;
    }
  }

  /** The uniform choices are taken for the edge cases. */
  #oneOf(choices: readonly Expression[]): number {
    const strides = choices.filter((each) => this.shapes.of(each) !== 0).map((each) => this.of(each));
    return strides.find((stride) => !Number.isNaN(stride)) ?? (strides.length === 0 ? 0 : NaN);
  }

  #ofBinary(operator: string, [left, right]: readonly [Expression, Expression]): number {
    const [a, b] = [this.of(left), this.of(right)];
    if (operator === '+') return a + b;
    if (operator === '-') return a - b;
    if (a === 0 && b === 0) return 0;
    if (operator === '*') return b === 0 ? a * constantOf(right) : b * constantOf(left);
    if (b !== 0) return NaN;
    const operand = constantOf(right);
    if (operator === '<<') return a * 2 ** operand;
    // An operand that is not a constant is taken for a row's length.
    const period = operator === '>>' ? 2 ** operand : operator === '&' ? operand + 1 : operand;
    if (period < shortestPeriod * Math.abs(a)) return NaN;
    return operator === '/' || operator === '>>' ? a * 0 : a;
  }
}

// Finds how each value differs between the lanes of a vector, and where the lanes part ways.
import { Liveness, type VariableSet } from '../ir/liveness.js';
import {
  type Expression,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
  constantOf,
  isCallOf,
  keepsValue,
} from '../ir/nodes.js';
import { variablesIn } from '../ir/walk.js';

/** What each active lane holds more than the lane before it. 0 is uniform, and any other number is linear. */
export type Shape = number | 'varying';

/** Far enough below 2^31 that a stride times a lane is an int. */
const widestStride = 2 ** 24;

const linear = (stride: number): Shape =>
  Number.isInteger(stride) && stride !== 0 && Math.abs(stride) <= widestStride ? stride : 'varying';

/** Signed arithmetic never wraps, as C would leave that undefined. */
const isExact = ({ type, range }: Expression): boolean =>
  type === 'int' || type === 'long' || range !== undefined;

/** A block or a varying branch around the statement that is being looked at. */
interface Enclosing {
  readonly label?: Label | undefined;
  /** What the lanes that wait for it may still read. */
  readonly awaited: VariableSet;
}

/**
 * A value stays uniform under a varying condition for as long as no lane that waits meanwhile can read it. So the
 * counter of a loop that lanes leave at different times is uniform, unless it is used after the loop.
 */
export class Shapes {
  /** The assignments, and stores to private arrays, that must leave the values of waiting lanes alone. */
  readonly blended = new Set<Statement>();
  /** The breaks that some lanes may take while others wait or go on. */
  readonly divergentBreaks = new Set<Statement>();
  readonly divergentLabels = new Set<Label>();
  readonly #ofVariable: Map<Variable, Shape>;
  readonly #ofNode = new Map<Expression, Shape>();
  readonly #liveness: Liveness;
  readonly #enclosing: Enclosing[] = [];
  /** The labels that lanes may be waiting for, at the statement that is being looked at. */
  #waitedFor = new Set<Label>();
  /** The same at the end of each loop, and so at its start. */
  readonly #waitedForInLoop = new Map<Statement, Set<Label>>();
  #hasChanged = true;
  #isSettled = false;

  /** Variables that `body` does not assign are uniform, unless they are `given`. */
  constructor(
    body: readonly Statement[],
    given: ReadonlyMap<Variable, Shape>,
    private readonly isVarying?: (node: Expression) => boolean,
  ) {
    this.#ofVariable = new Map(given);
    this.#liveness = new Liveness(body, variablesIn(body));
    while (this.#hasChanged) {
      this.#hasChanged = false;
      this.#walk(body);
    }
    this.#isSettled = true;
  }

  /** A private array is varying if each lane needs its own. */
  of(node: Expression): Shape {
    if (node.op === 'variable') return this.#ofVariable.get(node) ?? 0;
    if (node.op === 'literal') return 0;
    if (!this.#isSettled) return this.#find(node);
    let shape = this.#ofNode.get(node);
    if (shape === undefined) this.#ofNode.set(node, (shape = this.#find(node)));
    return shape;
  }

  #find(node: Expression): Shape {
    if (this.isVarying?.(node)) return 'varying';
    if (node.op === 'call' && node.callee.sameFor !== 'operands')
      return isCallOf(node, 'lane_id') ? 1 : node.callee.sameFor === 'none' ? 'varying' : 0;
    const strides: number[] = [];
    let isUniform = true;
    for (const operand of node.args) {
      const shape = this.of(operand);
      if (shape === 'varying') return shape;
      strides.push(shape);
      isUniform &&= shape === 0;
    }
    if (isUniform) return 0;
    const [a, b, c] = strides as [number, number, number];
    if (node.op === 'cast') return keepsValue(node) ? a : 'varying';
    if (node.op === 'select') return b === c ? b : 'varying';
    if (node.op !== 'binary' || !isExact(node)) return 'varying';
    const [left, right] = node.args.map(constantOf) as [number, number];
    switch (node.operator) {
      case '+':
        return linear(a + b);
      case '-':
        return linear(a - b);
      case '*':
        return linear(b === 0 ? a * right : b * left);
      case '>>':
        return linear(a / 2 ** right);
      default:
        return 'varying';
    }
  }

  #walk(statements: readonly Statement[]): void {
    for (const statement of statements) {
      if (statement.op === 'assign') this.#join(statement, statement.variable, this.of(statement.value));
      else if (statement.op === 'store') this.#store(statement);
      else if (statement.op === 'if') this.#branch(statement);
      else if (statement.op === 'loop') this.#loop(statement);
      else if (statement.op === 'block') this.#block(statement);
      else if (statement.op === 'break') this.#break(statement);
    }
  }

  #hasWaitingLanes({ label }: Enclosing): boolean {
    return label === undefined || this.#waitedFor.has(label);
  }

  #join(statement: Statement, variable: Variable, shape: Shape): void {
    const isAwaited = this.#enclosing.some(
      (each) => this.#hasWaitingLanes(each) && this.#liveness.has(each.awaited, variable),
    );
    if (isAwaited) this.blended.add(statement);
    const known = this.#ofVariable.get(variable);
    const joined = isAwaited || (known ?? shape) !== shape ? 'varying' : shape;
    if (joined === known) return;
    this.#ofVariable.set(variable, joined);
    // No use of a scalar comes before its first assignment.
    this.#hasChanged ||= known !== undefined || variable.length !== undefined;
  }

  #store(statement: StatementOf<'store'>): void {
    const [array, index] = statement.target.args as [Expression, Expression];
    if (array.op !== 'variable' || !array.length || array.isShared) return;
    this.#join(statement, array, this.of(index) === 0 && this.of(statement.value) === 0 ? 0 : 'varying');
  }

  #within(enclosing: Enclosing, statements: readonly Statement[]): void {
    this.#enclosing.push(enclosing);
    this.#walk(statements);
    this.#enclosing.pop();
  }

  #branch(statement: StatementOf<'if'>): void {
    const { value, then, otherwise } = statement;
    if (this.of(value) === 0) return this.#walk([...then, ...otherwise]);
    this.#within({ awaited: this.#liveness.atOtherwise.get(statement) ?? 0n }, then);
    this.#within({ awaited: this.#liveness.after.get(statement) ?? 0n }, otherwise);
  }

  #block(statement: StatementOf<'block'>): void {
    const { label, body } = statement;
    if (!label) return this.#walk(body);
    this.#within({ label, awaited: this.#liveness.after.get(statement) ?? 0n }, body);
    this.#waitedFor.delete(label);
  }

  #loop(statement: StatementOf<'loop'>): void {
    this.#waitedFor = new Set([...this.#waitedFor, ...(this.#waitedForInLoop.get(statement) ?? [])]);
    const atStart = this.#waitedFor.size;
    this.#walk(statement.body);
    this.#waitedForInLoop.set(statement, new Set(this.#waitedFor));
    this.#hasChanged ||= this.#waitedFor.size > atStart;
  }

  #break(statement: StatementOf<'break'>): void {
    const { label } = statement;
    const passed = this.#enclosing.slice(this.#enclosing.findLastIndex((each) => each.label === label) + 1);
    if (!passed.some((each) => this.#hasWaitingLanes(each))) return;
    this.divergentBreaks.add(statement);
    this.divergentLabels.add(label);
    this.#waitedFor.add(label);
  }
}

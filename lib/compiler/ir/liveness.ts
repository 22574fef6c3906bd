// Which variables may still be read, at each point where control divides or joins.
import type { Expression, Label, Statement, Variable } from './nodes.js';
import { expressionsOf } from './walk.js';

/** A set of variables, one bit each. */
export type VariableSet = bigint;

/** A private array counts as one variable, which loads read and stores never replace. */
export class Liveness {
  readonly atStart: VariableSet;
  /** For blocks and `if`s. */
  readonly after = new Map<Statement, VariableSet>();
  /** At the start of an `if`'s second branch. */
  readonly atOtherwise = new Map<Statement, VariableSet>();
  readonly #bits = new Map<Variable, VariableSet>();
  readonly #atLoopHead = new Map<Statement, VariableSet>();
  readonly #afterLabel = new Map<Label, VariableSet>();
  readonly #reads = new Map<Statement, VariableSet>();
  #hasGrown = false;

  /** Only the `followed` variables are ever live. */
  constructor(body: readonly Statement[], followed: Iterable<Variable>) {
    for (const each of followed) this.#bits.set(each, 1n << BigInt(this.#bits.size));
    do {
      this.#hasGrown = false;
      this.atStart = this.#before(body, 0n);
    } while (this.#hasGrown);
  }

  has(set: VariableSet, variable: Variable): boolean {
    return set !== 0n && (set & (this.#bits.get(variable) ?? 0n)) !== 0n;
  }

  #readBy(node: Expression): VariableSet {
    if (node.op === 'variable') return this.#bits.get(node) ?? 0n;
    let set = 0n;
    for (const operand of node.args) set |= this.#readBy(operand);
    return set;
  }

  #readsOf(statement: Statement): VariableSet {
    let set = this.#reads.get(statement);
    if (set !== undefined) return set;
    set = 0n;
    const [array, index] = statement.op === 'store' ? statement.target.args : [];
    const isArrayStore = statement.op === 'store' && array?.op === 'variable' && array.length !== undefined;
    for (const node of isArrayStore ? [index as Expression, statement.value] : expressionsOf(statement))
      set |= this.#readBy(node);
    this.#reads.set(statement, set);
    return set;
  }

  #before(block: readonly Statement[], after: VariableSet): VariableSet {
    let live = after;
    for (let i = block.length - 1; i >= 0; i--) {
      const statement = block[i] as Statement;
      if (statement.op === 'assign') {
        live &= ~(this.#bits.get(statement.variable) ?? 0n);
      } else if (statement.op === 'break') {
        live = this.#afterLabel.get(statement.label) ?? 0n;
      } else if (statement.op === 'if') {
        const otherwise = this.#before(statement.otherwise, live);
        this.after.set(statement, live);
        this.atOtherwise.set(statement, otherwise);
        live = this.#before(statement.then, live) | otherwise;
      } else if (statement.op === 'block') {
        this.after.set(statement, live);
        if (statement.label) this.#afterLabel.set(statement.label, live);
        live = this.#before(statement.body, live);
      } else if (statement.op === 'loop') {
        const known = this.#atLoopHead.get(statement) ?? 0n;
        live = this.#before(statement.body, known);
        this.#atLoopHead.set(statement, live);
        this.#hasGrown ||= live !== known;
      }
      live |= this.#readsOf(statement);
    }
    return live;
  }
}

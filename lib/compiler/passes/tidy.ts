// Removes what the reader would skip: unused values, blocks that nothing leaves, and breaks to the next line.
import { type Expression, type Label, type Statement, type Variable, hasEffect, unary } from '../ir/nodes.js';
import { expressionsOf, forEachStatement, forEachVariable } from '../ir/walk.js';

/** The variables that an effect, a branch or `result` depends on. */
export function neededVariables(body: readonly Statement[], result?: Variable): Set<Variable> {
  const needed = new Set<Variable>(result && [result]);
  const values = new Map<Variable, Expression[]>();
  const add = (each: Variable): void => void needed.add(each);
  const need = (expression: Expression): void => forEachVariable(expression, add);
  forEachStatement(body, (statement) => {
    if (statement.op !== 'assign' || hasEffect(statement.value)) expressionsOf(statement).forEach(need);
    else if (!values.get(statement.variable)?.push(statement.value))
      values.set(statement.variable, [statement.value]);
  });
  for (const each of needed) values.get(each)?.forEach(need);
  return needed;
}

/** The labels whose blocks end where a statement does, so that a break to them would change nothing. */
interface Following {
  readonly label: Label;
  readonly rest: Following | undefined;
}

function follows(following: Following | undefined, label: Label): boolean {
  for (let each = following; each; each = each.rest) if (each.label === label) return true;
  return false;
}

class Tidier {
  /** Set when a branch has gone, whose condition may have been a variable's last use. */
  hasDroppedBranch = false;
  readonly #usedLabels = new Set<Label>();

  constructor(private readonly needed: ReadonlySet<Variable>) {}

  block(statements: readonly Statement[], following: Following | undefined): Statement[] {
    const kept: Statement[] = [];
    this.#keepBackwards(statements, following, kept);
    return kept.reverse();
  }

  #keepBackwards(statements: readonly Statement[], atEnd: Following | undefined, kept: Statement[]): void {
    const countAtEnd = kept.length;
    for (let i = statements.length - 1; i >= 0; i--) {
      const statement = statements[i] as Statement;
      const following = kept.length === countAtEnd ? atEnd : undefined;
      if (statement.op === 'block') {
        const { label, body } = statement;
        const start = kept.length;
        this.#keepBackwards(body, label ? { label, rest: following } : following, kept);
        if (label && this.#usedLabels.has(label))
          kept.push({ ...statement, body: kept.splice(start).reverse() });
      } else {
        const tidied = this.#statement(statement, following);
        if (tidied) kept.push(tidied);
      }
    }
  }

  #statement(statement: Statement, following: Following | undefined): Statement | undefined {
    switch (statement.op) {
      case 'assign':
        if (this.needed.has(statement.variable)) return statement;
        return hasEffect(statement.value)
          ? { op: 'evaluate', value: statement.value, place: statement.place }
          : undefined;
      case 'break':
        if (follows(following, statement.label)) return undefined;
        this.#usedLabels.add(statement.label);
        return statement;
      case 'if': {
        const [then, otherwise] = [
          this.block(statement.then, following),
          this.block(statement.otherwise, following),
        ];
        if (then.length > 0) return { ...statement, then, otherwise };
        if (otherwise.length > 0)
          return { ...statement, value: unary('!', statement.value), then: otherwise, otherwise: then };
        this.hasDroppedBranch = true;
        return undefined;
      }
      case 'loop':
      case 'items':
        return { ...statement, body: this.block(statement.body, undefined) };
      default:
        return statement;
    }
  }
}

/** Each round may find more, and the rounds are few so that the time stays in proportion. */
const mostRounds = 4;

export function tidy(body: readonly Statement[], result?: Variable): Statement[] {
  let statements = body;
  for (let round = 1; ; round++) {
    const tidier = new Tidier(neededVariables(statements, result));
    const tidied = (statements = tidier.block(statements, undefined));
    if (!tidier.hasDroppedBranch || round === mostRounds) return tidied;
  }
}

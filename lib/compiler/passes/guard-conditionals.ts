// Vector code works out both sides of a choice. Where a side could trap, the choice becomes an `if`.
import {
  type Expression,
  type Statement,
  assign,
  branch,
  literal,
  mayTrap,
  unary,
  variable,
} from '../ir/nodes.js';
import { mapOperands, replaceStatements, rewriteStatement, someNode } from '../ir/walk.js';

/** The condition and the two sides, if a node is a choice. */
function choiceIn(node: Expression): readonly Expression[] | undefined {
  if (node.op === 'select') return node.args;
  if (node.op !== 'binary') return undefined;
  const [left, right] = node.args as [Expression, Expression];
  if (node.operator === '&&') return [left, right, literal('bool', false)];
  return node.operator === '||' ? [unary('!', left), right, literal('bool', true)] : undefined;
}

/** `before` takes the statements that must run first. */
function guarded(node: Expression, before: Statement[], place: Statement['place']): Expression {
  const [test, ...sides] = choiceIn(node) ?? [];
  if (!test || !sides.some((side) => someNode(side, mayTrap)))
    return mapOperands(node, (operand) => guarded(operand, before, place));
  const chosen = variable('chosen', node.type, false);
  const [then, otherwise] = sides.map((side) => {
    const arm: Statement[] = [];
    const value = guarded(side, arm, place);
    return [...arm, { ...assign(chosen, value), place }];
  }) as [Statement[], Statement[]];
  const condition = guarded(test, before, place);
  before.push({ ...branch(condition, then, otherwise), place });
  return chosen;
}

export function guardConditionals(body: readonly Statement[]): Statement[] {
  return replaceStatements(body, (statement) => {
    const before: Statement[] = [];
    rewriteStatement(statement, (node) => guarded(node, before, statement.place));
    before.push(statement);
    return before;
  });
}

import type { Expression, Label, Statement, Variable } from './nodes.js';
import { forEachStatement, mapOperands, rewriteStatement, variablesIn } from './walk.js';

/**
 * A copy with labels of its own. It has its own variables and private arrays too, or with `'fixed'` only its own fixed
 * variables. `replaced` stands in for variables from outside.
 */
export function cloneStatements(
  statements: readonly Statement[],
  replaced: ReadonlyMap<Variable, Expression> = new Map(),
  own: 'all' | 'fixed' = 'all',
): Statement[] {
  const variables = new Map(replaced);
  const labels = new Map<Label | undefined, Label>();
  for (const each of variablesIn(statements))
    if (own === 'all' && each.length && !each.isShared) variables.set(each, { ...each });
  forEachStatement(statements, (statement) => {
    if (statement.op === 'assign' && (own === 'all' || statement.variable.isFixed))
      variables.set(statement.variable, { ...statement.variable });
    if (statement.op === 'block' && statement.label) labels.set(statement.label, { ...statement.label });
  });
  const rename = (node: Expression): Expression =>
    node.op === 'variable' ? (variables.get(node) ?? node) : mapOperands(node, rename);
  const clone = (statement: Statement): Statement => {
    const copy = { ...statement };
    rewriteStatement(copy, rename);
    if (copy.op === 'assign') copy.variable = rename(copy.variable) as Variable;
    if (copy.op === 'if') [copy.then, copy.otherwise] = [copy.then.map(clone), copy.otherwise.map(clone)];
    if ('body' in copy) copy.body = copy.body.map(clone);
    return copy.op === 'block' || copy.op === 'break'
      ? ({ ...copy, label: labels.get(copy.label) ?? copy.label } as Statement)
      : copy;
  };
  return statements.map(clone);
}

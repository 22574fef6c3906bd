// Takes doubles out of a kernel's parameters.
import { type Expression, type Statement, type Variable, variable } from '../ir/nodes.js';
import { expressionsOf, forEachStatement, mapOperands, rewriteStatement } from '../ir/walk.js';

/** A double parameter that is only ever rounded to a float is passed as one. Gives the parameters to use. */
export function narrowParameters(body: readonly Statement[], parameters: readonly Variable[]): Variable[] {
  const twins = new Map<Expression | undefined, Variable>(
    parameters
      .filter(({ type }) => type === 'double')
      .map((each) => [each, variable(each.name, 'float', true)]),
  );
  const twinFor = ({ op, type, args }: Expression): Variable | undefined =>
    op === 'cast' && type === 'float' ? twins.get(args[0]) : undefined;
  const scan = (node: Expression): void => {
    twins.delete(node);
    if (!twinFor(node)) node.args.forEach(scan);
  };
  const rewrite = (node: Expression): Expression => twinFor(node) ?? mapOperands(node, rewrite);
  forEachStatement(body, (statement) => expressionsOf(statement).forEach(scan));
  if (twins.size > 0) forEachStatement(body, (statement) => rewriteStatement(statement, rewrite));
  return parameters.map((each) => twins.get(each) ?? each);
}

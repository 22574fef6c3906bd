// Takes doubles out of indices.
import { helperNamed } from '../helpers/index.js';
import {
  type Expression,
  type Statement,
  type Variable,
  binary,
  cast,
  literal,
  variable,
} from '../ir/nodes.js';
import { isFloating } from '../ir/types.js';
import { expressionsOf, forEachStatement, mapOperands, rewriteStatement } from '../ir/walk.js';

const isIndexCast = ({ op, type, args }: Expression): boolean =>
  op === 'cast' && type === 'long' && args[0]?.type === 'double';

const isRingOperation = (node: Expression): boolean =>
  (node.op === 'binary' && '+-*'.includes(node.operator)) ||
  (node.op === 'call' && node.callee === helperNamed('unfused', 'double'));

/** Whether a double is made of integers by +, - and * alone. Its variables are added to `parts`. */
function isIntegral(node: Expression, parts: Variable[]): boolean {
  if (node.op === 'variable') return parts.push(node) > 0;
  if (node.op === 'literal') return Number.isSafeInteger(node.value);
  if (node.op === 'cast') return !isFloating((node.args[0] as Expression).type);
  return isRingOperation(node) && node.args.every((operand) => isIntegral(operand, parts));
}

/** The doubles that are given only integral values, and are used only for indices and for each other. */
function integerVariables(body: readonly Statement[]): Set<Variable> {
  const [assigned, excluded] = [new Set<Variable>(), new Set<Variable>()];
  const neighbours = new Map<Variable, Variable[]>();
  const link = (from: Variable, to: Variable): unknown =>
    neighbours.get(from)?.push(to) ?? neighbours.set(from, [to]);
  /** Either all of these variables are narrowed, or none is. */
  const tie = (parts: readonly Variable[]): void =>
    parts.forEach((part, i) => {
      link(part, parts[i - 1] ?? part);
      link(parts[i - 1] ?? part, part);
    });
  const scan = (node: Expression): void => {
    const parts: Variable[] = [];
    if (node.op === 'variable') excluded.add(node);
    if (isIndexCast(node) && isIntegral(node.args[0] as Expression, parts)) tie(parts);
    else node.args.forEach(scan);
  };
  forEachStatement(body, (statement) => {
    if (statement.op === 'assign' && statement.variable.type === 'double') {
      const parts = [statement.variable];
      assigned.add(statement.variable);
      if (isIntegral(statement.value, parts)) return tie(parts);
      excluded.add(statement.variable);
    }
    expressionsOf(statement).forEach(scan);
  });
  for (const part of neighbours.keys()) if (!assigned.has(part)) excluded.add(part);
  for (const part of excluded) for (const other of neighbours.get(part) ?? []) excluded.add(other);
  return new Set([...assigned].filter((each) => !excluded.has(each)));
}

/**
 * A product of three unknown integers might pass 2^63, so it is lowered as a double. Where it only ever becomes an
 * index it cannot be that large, and goes back to integer arithmetic.
 */
export function narrowIndices(body: readonly Statement[]): void {
  const twins = new Map(
    Array.from(integerVariables(body), (each) => [each, variable(each.name, 'long', each.isFixed)]),
  );
  const asInteger = (node: Expression): Expression => {
    const [first, second] = node.args as [Expression, Expression];
    if (node.op === 'variable') return twins.get(node) as Variable;
    if (node.op === 'literal') return literal('long', node.value);
    if (node.op === 'binary') return binary(node.operator, asInteger(first), asInteger(second));
    return node.op === 'cast' ? cast('long', rewrite(first)) : asInteger(first);
  };
  const rewrite = (node: Expression): Expression => {
    const parts: Variable[] = [];
    const [operand] = node.args as [Expression];
    if (isIndexCast(node) && isIntegral(operand, parts) && parts.every((part) => twins.has(part)))
      return asInteger(operand);
    return mapOperands(node, rewrite);
  };
  forEachStatement(body, (statement) => {
    if (statement.op === 'assign' && twins.has(statement.variable)) {
      statement.variable = twins.get(statement.variable) as Variable;
      statement.value = asInteger(statement.value);
    } else {
      rewriteStatement(statement, rewrite);
    }
  });
}

// Visiting and rewriting the IR.
import type { Expression, Statement, Variable } from './nodes.js';

const noBlocks: readonly Statement[][] = [];
const noExpressions: readonly Expression[] = [];

export function blocksOf(statement: Statement): readonly Statement[][] {
  if (statement.op === 'if') return [statement.then, statement.otherwise];
  return 'body' in statement ? [statement.body] : noBlocks;
}

/** What a statement evaluates itself, apart from its blocks. */
export function expressionsOf(statement: Statement): readonly Expression[] {
  if (statement.op === 'store') return [statement.target, statement.value];
  if (statement.op === 'items') return statement.counts;
  return 'value' in statement ? [statement.value] : noExpressions;
}

export function forEachVariable(expression: Expression, visit: (variable: Variable) => void): void {
  if (expression.op === 'variable') visit(expression);
  else for (const operand of expression.args) forEachVariable(operand, visit);
}

/** A pointer without its casts. */
export const rootOf = (pointer: Expression): Expression =>
  pointer.op === 'cast' ? rootOf(pointer.args[0] as Expression) : pointer;

export function someNode(node: Expression, test: (node: Expression) => boolean): boolean {
  if (test(node)) return true;
  for (const operand of node.args) if (someNode(operand, test)) return true;
  return false;
}

export function someStatement(block: readonly Statement[], test: (statement: Statement) => boolean): boolean {
  for (const statement of block) {
    if (test(statement)) return true;
    for (const inner of blocksOf(statement)) if (someStatement(inner, test)) return true;
  }
  return false;
}

/** In the order of the text, and each before those within it. */
export function forEachStatement(block: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of block) {
    visit(statement);
    if (statement.op === 'if') {
      forEachStatement(statement.then, visit);
      forEachStatement(statement.otherwise, visit);
    } else if ('body' in statement) {
      forEachStatement(statement.body, visit);
    }
  }
}

/** Every variable that is read or assigned. */
export function variablesIn(block: readonly Statement[]): Set<Variable> {
  const variables = new Set<Variable>();
  const add = (each: Variable): void => void variables.add(each);
  forEachStatement(block, (statement) => {
    for (const expression of expressionsOf(statement)) forEachVariable(expression, add);
    if (statement.op === 'assign') add(statement.variable);
  });
  return variables;
}

export function countReads(statements: readonly Statement[]): Map<Variable, number> {
  const counts = new Map<Variable, number>();
  forEachStatement(statements, (statement) => {
    for (const node of expressionsOf(statement))
      forEachVariable(node, (read) => counts.set(read, (counts.get(read) ?? 0) + 1));
  });
  return counts;
}

export function assignedIn(statements: readonly Statement[]): Set<Variable> {
  const assigned = new Set<Variable>();
  forEachStatement(statements, (statement) => statement.op === 'assign' && assigned.add(statement.variable));
  return assigned;
}

export const hasLoop = (block: readonly Statement[]): boolean =>
  someStatement(block, ({ op }) => op === 'loop');

/** Whether each work-item has an array of its own. */
export const hasPrivateArray = (block: readonly Statement[]): boolean =>
  [...variablesIn(block)].some(({ length, isShared }) => length && !isShared);

/** The same node if no operand changes. */
export function mapOperands(node: Expression, rewrite: (operand: Expression) => Expression): Expression {
  let args: Expression[] | undefined;
  for (let i = 0; i < node.args.length; i++) {
    const operand = rewrite(node.args[i] as Expression);
    if (operand !== node.args[i]) (args ??= [...node.args])[i] = operand;
  }
  return args ? { ...node, args } : node;
}

export function rewriteStatement(statement: Statement, rewrite: (node: Expression) => Expression): void {
  if (statement.op === 'store') statement.target = rewrite(statement.target);
  if (statement.op === 'items') statement.counts = statement.counts.map(rewrite);
  if ('value' in statement) statement.value = rewrite(statement.value);
}

/** Offers `rewrite` every node, after its operands. */
export function rewriteNodes(block: readonly Statement[], rewrite: (node: Expression) => Expression): void {
  const upwards = (node: Expression): Expression => rewrite(mapOperands(node, upwards));
  forEachStatement(block, (statement) => rewriteStatement(statement, upwards));
}

/** Replaces each statement, after those within it. */
export function replaceStatements(
  block: readonly Statement[],
  replace: (statement: Statement) => readonly Statement[],
): Statement[] {
  const result: Statement[] = [];
  for (const statement of block) {
    if (statement.op === 'if') {
      statement.then = replaceStatements(statement.then, replace);
      statement.otherwise = replaceStatements(statement.otherwise, replace);
    } else if ('body' in statement) {
      statement.body = replaceStatements(statement.body, replace);
    }
    for (const each of replace(statement)) result.push(each);
  }
  return result;
}

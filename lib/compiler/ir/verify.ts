// Checks the rules of the IR that its types cannot. A failure is a fault of the compiler, never of a kernel.
import {
  type Expression,
  type IrFunction,
  type Label,
  type Statement,
  type Variable,
  comparisonOperators,
  hasEffect,
  isHelper,
} from './nodes.js';
import {
  type Type,
  byteSizes,
  elementOf,
  isInteger,
  isPointer,
  isVector,
  lanesOf,
  typeName,
  vectorOf,
} from './types.js';
import { blocksOf, expressionsOf, forEachStatement } from './walk.js';

const sizeOf = (type: Type): number => byteSizes[elementOf(type)] * lanesOf(type);

function binaryIsTyped(type: Type, operator: string, left: Type, right: Type): boolean {
  if (isPointer(left)) return operator === '+' && isInteger(right) && type === left;
  if (operator === '<<' || operator === '>>')
    return type === left && isInteger(elementOf(right)) && lanesOf(right) === lanesOf(left);
  const isLogical = operator === '&&' || operator === '||';
  const expected = isLogical || comparisonOperators.has(operator) ? vectorOf('bool', lanesOf(left)) : left;
  return left === right && type === expected && (!isLogical || left === expected);
}

function isTyped(node: Expression): boolean {
  const { type } = node;
  const operands = node.args.map((operand) => operand.type);
  const [first, second, third] = operands as [Type, Type, Type];
  switch (node.op) {
    case 'binary':
      return binaryIsTyped(type, node.operator, first, second);
    case 'unary':
      return type === first && (node.operator === '!') === (elementOf(type) === 'bool');
    case 'select':
      return (
        second === type && third === type && (first === 'bool' || first === vectorOf('bool', lanesOf(type)))
      );
    case 'load':
      return isPointer(first) && isInteger(second) && type === first.element;
    case 'cast':
      return isVector(first) ? lanesOf(type) === first.lanes : !isVector(type) || type.element === first;
    case 'bits':
      return sizeOf(type) === sizeOf(first);
    case 'lane':
      return isVector(first) && isInteger(second) && type === first.element;
    case 'vector':
      return operands.length === lanesOf(type) && operands.every((each) => each === elementOf(type));
    case 'call':
      return (
        !isHelper(node.callee) ||
        (type === (node.callee.result?.type ?? 'void') &&
          node.callee.parameters.length === operands.length &&
          node.callee.parameters.every((parameter, i) => parameter.type === operands[i]))
      );
    default:
      return true;
  }
}

function problemOf(statement: Statement, labels: readonly Label[]): string | undefined {
  if (statement.op === 'break' && !labels.includes(statement.label))
    return `a break is outside its block '${statement.label.name}'`;
  if (statement.op === 'if' && statement.value.type !== 'bool') return 'a condition is not a bool';
  if (statement.op === 'assign' && statement.variable.type !== statement.value.type)
    return `'${statement.variable.name}' is given a ${typeName(statement.value.type)}`;
  if (
    statement.op === 'store' &&
    (statement.target.op !== 'load' || statement.target.type !== statement.value.type)
  )
    return `a store of a ${typeName(statement.value.type)} does not fit its target`;
  return undefined;
}

/** The first broken rule, if any. `inputs` are the variables that need no assignment. */
export function findFault({ body }: IrFunction, inputs: Iterable<Variable>): string | undefined {
  const defined = new Set(inputs);
  const faults: string[] = [];
  forEachStatement(body, (statement) => {
    if (statement.op === 'items') for (const id of statement.ids) defined.add(id);
    if (statement.op !== 'assign') return;
    if (statement.variable.isFixed && defined.has(statement.variable))
      faults.push(`the fixed variable '${statement.variable.name}' is assigned twice`);
    defined.add(statement.variable);
  });

  const checkNode = (node: Expression, mayHaveEffect: boolean): void => {
    if (!isTyped(node)) {
      const operands = node.args.map(({ type }) => typeName(type)).join(', ');
      faults.push(`a ${node.op} makes a ${typeName(node.type)} of (${operands})`);
    }
    if (hasEffect(node) && !mayHaveEffect) faults.push('a call with an effect is inside an expression');
    if (node.op === 'variable' && !node.length && !defined.has(node))
      faults.push(`'${node.name}' is never assigned`);
    for (const operand of node.args) checkNode(operand, false);
  };
  const checkBlock = (statements: readonly Statement[], labels: readonly Label[]): void => {
    for (const statement of statements) {
      const problem = problemOf(statement, labels);
      if (problem) faults.push(problem);
      for (const node of expressionsOf(statement))
        checkNode(node, statement.op === 'assign' || statement.op === 'evaluate');
      const label = statement.op === 'block' ? statement.label : undefined;
      const visible = statement.op === 'items' ? [] : label ? [...labels, label] : labels;
      for (const inner of blocksOf(statement)) checkBlock(inner, visible);
    }
  };
  checkBlock(body, []);
  return faults[0];
}

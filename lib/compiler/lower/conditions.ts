// Expressions that decide a branch.
import type { AnyNode, BinaryExpression, Expression as ExpressionNode, LogicalExpression } from 'acorn';

import { type Expression, binary, literal, unary } from '../ir/nodes.js';
import { hasEffects } from '../syntax.js';
import { choice, unconditional } from './choice.js';
import { compare, isComparison, typeWhere } from './compare.js';
import type { Context } from './context.js';
import { truthOf } from './convert.js';
import type { Condition, Facts } from './flow.js';
import { testedTruthOf } from './optional.js';
import { slotNamed } from './scopes.js';
import { booleanType } from './types.js';
import { type Scalar, type Value, constant, nothing, scalar } from './values.js';

export function booleanOf({ test }: Condition): Scalar {
  return test.op === 'literal' ? constant(Boolean(test.value)) : scalar(booleanType, test);
}

export function opposite({ test, ifTrue, ifFalse }: Condition): Condition {
  return {
    test: test.op === 'literal' ? literal('bool', !test.value) : unary('!', test),
    ifTrue: ifFalse,
    ifFalse: ifTrue,
  };
}

/** Evaluates from left to right: a value is saved if something after it might change it. */
export function operandsOf(
  context: Context,
  nodes: readonly AnyNode[],
  lower = (node: AnyNode): Value[] => [context.value(node as ExpressionNode)],
): Value[] {
  const lastEffect = nodes.findLastIndex(hasEffects);
  const values: Value[] = [];
  nodes.forEach((node, i) => {
    for (const value of lower(node)) values.push(i < lastEffect ? context.flow.save(value) : value);
  });
  return values;
}

function conditionOn(
  context: Context,
  operator: string,
  nodes: readonly AnyNode[],
  test: Condition['test'],
  [left, right]: readonly [Value, Value],
): Condition {
  const [ifTrue, ifFalse]: [Facts[number][], Facts[number][]] = [[], []];
  nodes.forEach((node, i) => {
    const slot = node.type === 'Identifier' ? slotNamed(context, node.name) : undefined;
    const [operand, other] = i === 0 ? [left, right] : [right, left];
    if (!slot || context.flow.environment.get(slot) !== operand) return;
    for (const facts of [ifTrue, ifFalse]) {
      const type = typeWhere(operator, facts === ifTrue, operand, other, i === 0);
      if (type) facts.push([slot, type]);
    }
  });
  return { test, ifTrue, ifFalse };
}

function comparison(context: Context, { operator, left, right }: BinaryExpression): Condition {
  // Only `undefined` is loosely equal to null.
  const isNull = (node: AnyNode): boolean =>
    /^[=!]=$/.test(operator) && node.type === 'Literal' && node.raw === 'null';
  const lower = (node: AnyNode): Value[] => [isNull(node) ? nothing : context.value(node as ExpressionNode)];
  const operands = operandsOf(context, [left, right], lower) as [Value, Value];
  return conditionOn(
    context,
    operator,
    [left, right],
    truthOf(compare(context.flow, operator, ...operands)),
    operands,
  );
}

/** `a || b` is lowered as `!(!a && !b)`. */
function logical(context: Context, { operator, left, right }: LogicalExpression): Condition {
  const { flow } = context;
  const turn = (condition: Condition): Condition => (operator === '&&' ? condition : opposite(condition));
  const first = turn(context.condition(left));
  if (first.test.op === 'literal') return first.test.value ? context.condition(right) : turn(first);
  let facts: Facts = [];
  const outcome = choice(
    flow,
    first,
    () => {
      const second = turn(context.condition(right));
      facts = second.ifTrue;
      return booleanOf(second);
    },
    () => constant(false),
  );
  let test = truthOf(outcome);
  if (test.op === 'select') {
    const parts = [first.test, test.args[1]] as [Expression, Expression];
    test =
      operator === '&&'
        ? binary('&&', ...parts)
        : unary('!', binary('||', unary('!', parts[0]), unary('!', parts[1])));
  }
  // An assignment on the right may have undone what the left found.
  return turn({ test, ifTrue: hasEffects(right) ? [] : [...first.ifTrue, ...facts], ifFalse: [] });
}

export function condition(context: Context, node: ExpressionNode): Condition {
  if (node.type === 'BinaryExpression' && isComparison(node.operator)) return comparison(context, node);
  if (node.type === 'LogicalExpression' && node.operator !== '??') return logical(context, node);
  if (node.type === 'UnaryExpression' && node.operator === '!')
    return opposite(context.condition(node.argument));
  if (node.type === 'SequenceExpression') {
    for (const each of node.expressions.slice(0, -1)) context.effect(each);
    return context.condition(node.expressions.at(-1) as ExpressionNode);
  }
  const value = context.value(node);
  return node.type === 'Identifier'
    ? conditionOn(context, '!=', [node], testedTruthOf(context, value), [value, constant(0)])
    : unconditional(testedTruthOf(context, value));
}

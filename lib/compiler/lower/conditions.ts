// Expressions that decide a branch.
import type { AnyNode, BinaryExpression, Expression as ExpressionNode, LogicalExpression } from 'acorn';

import { type Expression, binary, literal, unary } from '../ir/nodes.js';
import { testedTruthOf } from './absence.js';
import { booleanOf, choice, unconditional } from './choice.js';
import { compare, isComparison, typeWhere } from './compare.js';
import type { Context } from './context.js';
import { truthOf } from './convert.js';
import { areEqual, isInstance, testOptions, typeOf } from './equality.js';
import type { Condition, Facts } from './flow.js';
import { typeNameOf } from './likeness.js';
import { readName, slotNamed } from './scopes.js';
import {
  type Slot,
  type Value,
  constant,
  isAbsent,
  nothing,
  optionsOf,
  simplest,
  stringOf,
  text,
} from './values.js';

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
  const lastEffect = nodes.findLastIndex((node) => context.mayAct(node));
  const values: Value[] = [];
  nodes.forEach((node, i) => {
    for (const value of lower(node)) values.push(i < lastEffect ? context.flow.save(value) : value);
  });
  return values;
}

/** The slot that an expression reads, if it does no more: a variable, a field of one, or an array's length. */
function slotReadBy(context: Context, node: AnyNode): Slot | undefined {
  if (node.type === 'Identifier' || node.type === 'ThisExpression')
    return slotNamed(context, node.type === 'Identifier' ? node.name : 'this');
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier')
    return undefined;
  const slot = slotReadBy(context, node.object);
  const owner = slot && simplest(context.flow.environment.get(slot) ?? nothing);
  if (owner?.kind === 'tuple') return node.property.name === 'length' ? owner.length : undefined;
  return owner?.kind === 'object' ? owner.fields.get(node.property.name) : undefined;
}

/** Gathers what each outcome of a test tells of the slots that it reads. */
class Inference implements Condition {
  readonly ifTrue: Facts[number][] = [];
  readonly ifFalse: Facts[number][] = [];

  constructor(
    private readonly context: Context,
    readonly test: Expression,
  ) {}

  /** For an integer that is compared with another. */
  ofRange(node: AnyNode, operator: string, operand: Value, other: Value, isLeft: boolean): this {
    const slot = operand.kind === 'scalar' ? slotReadBy(this.context, node) : undefined;
    if (!slot || this.context.flow.environment.get(slot) !== operand) return this;
    for (const facts of [this.ifTrue, this.ifFalse]) {
      const type = typeWhere(operator, facts === this.ifTrue, operand, other, isLeft);
      if (type) facts.push([slot, type]);
    }
    return this;
  }

  /** For a union, whose options `outcomeFor` tries one by one. */
  ofOptions(node: AnyNode, outcomeFor: (option: Value) => Expression): this {
    const slot = slotReadBy(this.context, node);
    const union = slot && this.context.flow.environment.get(slot);
    if (!slot || union?.kind !== 'union' || optionsOf(union).some(({ kind }) => kind === 'accessor'))
      return this;
    const outcomes = union.possible.map((index) => outcomeFor(union.options[index] as Value));
    for (const facts of [this.ifTrue, this.ifFalse]) {
      const mayHold = (outcome: Expression): boolean =>
        outcome.op !== 'literal' || Boolean(outcome.value) === (facts === this.ifTrue);
      facts.push([slot, union.possible.filter((_, i) => mayHold(outcomes[i] as Expression))]);
    }
    return this;
  }
}

const negated = (test: Expression): Expression => opposite(unconditional(test)).test;

function equality(
  context: Context,
  { operator, left, right }: BinaryExpression,
  operands: readonly [Value, Value],
): Inference {
  const outcome = (a: Value, b: Value): Expression => {
    if (a.kind === 'scalar' && b.kind === 'scalar') return truthOf(compare(context.flow, operator, a, b));
    const test = areEqual(context, a, b, operator.length === 3);
    return operator.startsWith('!') ? negated(test) : test;
  };
  const inference = new Inference(context, outcome(...operands));
  if (context.mayAct(left) || context.mayAct(right)) return inference;
  [left, right].forEach((node, i) => {
    const other = operands[1 - i] as Value;
    if (node.type !== 'UnaryExpression' || node.operator !== 'typeof')
      return void inference.ofOptions(node, (option) => outcome(option, other));
    if (
      stringOf(other) === 'undefined' &&
      node.argument.type === 'Identifier' &&
      slotNamed(context, node.argument.name)
    )
      context.flow.edges.noteTest(readName(context, node.argument.name));
    inference.ofOptions(node.argument, (option) => outcome(text(typeNameOf(option)), other));
  });
  return inference;
}

/** `undefined` counts as NaN, and two strings are compared by the engine. */
function order(context: Context, operator: string, [a, b]: readonly [Value, Value]): Expression {
  const [first, second] = [stringOf(a), stringOf(b)];
  if (first !== undefined && second !== undefined)
    return truthOf(
      compare(context.flow, operator, constant(first < second ? -1 : first > second ? 1 : 0), constant(0)),
    );
  const asNumber = (value: Value): Value => (isAbsent(value) ? constant(NaN) : value);
  return truthOf(compare(context.flow, operator, asNumber(a), asNumber(b)));
}

function comparison(context: Context, node: BinaryExpression): Condition {
  const { operator, left, right } = node;
  const asksIfUndefined = [left, right].some((each) => each.type === 'Literal' && each.value === 'undefined');
  const lower = (each: AnyNode): Value[] => {
    if (
      !asksIfUndefined ||
      each.type !== 'UnaryExpression' ||
      each.operator !== 'typeof' ||
      each.argument.type === 'Identifier'
    )
      return [context.value(each as ExpressionNode)];
    const value = context.value(each.argument);
    context.flow.edges.noteTest(value);
    return [typeOf(context, value)];
  };
  const operands = operandsOf(context, [left, right], lower) as [Value, Value];
  const inference = /^[=!]/.test(operator)
    ? equality(context, node, operands)
    : new Inference(context, order(context, operator, operands));
  return inference
    .ofRange(left, operator, operands[0], operands[1], true)
    .ofRange(right, operator, operands[1], operands[0], false);
}

function instanceTest(context: Context, { left, right }: BinaryExpression): Condition {
  const [value, maker] = operandsOf(context, [left, right]) as [Value, Value];
  const test = (option: Value): Expression => isInstance(context, option, maker);
  return new Inference(context, testOptions(value, test)).ofOptions(left, test);
}

/** `Array.isArray(value)` tells the value's options apart. */
function arrayTestIn(context: Context, node: ExpressionNode): AnyNode | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const { object, property } = node.callee;
  const isStandard =
    object.type === 'Identifier' &&
    object.name === 'Array' &&
    readName(context, 'Array') === context.global('Array');
  return isStandard && property.type === 'Identifier' && property.name === 'isArray'
    ? node.arguments[0]
    : undefined;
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
  return turn({ test, ifTrue: context.mayAct(right) ? [] : [...first.ifTrue, ...facts], ifFalse: [] });
}

export function condition(context: Context, node: ExpressionNode): Condition {
  if (node.type === 'BinaryExpression' && isComparison(node.operator)) return comparison(context, node);
  if (node.type === 'BinaryExpression' && node.operator === 'instanceof') return instanceTest(context, node);
  if (node.type === 'LogicalExpression' && node.operator !== '??') return logical(context, node);
  if (node.type === 'UnaryExpression' && node.operator === '!')
    return opposite(context.condition(node.argument));
  if (node.type === 'SequenceExpression') {
    for (const each of node.expressions.slice(0, -1)) context.effect(each);
    return context.condition(node.expressions.at(-1) as ExpressionNode);
  }
  const value = context.value(node);
  const inference = new Inference(context, testedTruthOf(context, value));
  const tested = arrayTestIn(context, node);
  if (tested)
    return inference.ofOptions(tested, (option) =>
      truthOf(context.call(context.global('Array.isArray') as Value, [option])),
    );
  return inference.ofRange(node, '!=', value, constant(0), true).ofOptions(node, truthOf);
}

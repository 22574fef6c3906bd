import type {
  AssignmentExpression,
  Expression as ExpressionNode,
  Literal,
  UnaryExpression,
  UpdateExpression,
} from 'acorn';

import { type Expression, literal } from '../ir/nodes.js';
import { refuse } from '../source.js';
import { hasEffects, isCoverageCounter } from '../syntax.js';
import { arithmetic, isArithmetic, negate } from './arithmetic.js';
import { callExpression, listOf, newExpression } from './calls.js';
import { choice, unconditional } from './choice.js';
import { isComparison } from './compare.js';
import { booleanOf, operandsOf, opposite } from './conditions.js';
import type { Context } from './context.js';
import { toNumber, toNumeric } from './convert.js';
import { both } from './indices.js';
import { memberPlace, placeOf } from './members.js';
import { onlyIf, orElse, presentIf, testedTruthOf, whenPresent } from './optional.js';
import { readName } from './scopes.js';
import { type Value, constant, nothing } from './values.js';

const stringRemedy = 'Use numbers; only console.log and the like take a string, written in the call';

const refusals: Partial<Record<ExpressionNode['type'], [string, string]>> = {
  ObjectExpression: ['make objects', 'Use variables or an array literal'],
  ClassExpression: ['make classes', 'Use functions'],
  TemplateLiteral: ['make strings', stringRemedy],
  TaggedTemplateExpression: ['make strings', stringRemedy],
  ThisExpression: ["use 'this'", 'Capture the values that it needs'],
  AwaitExpression: ['await', 'Await its event on the host'],
};

function literalValue({ value, regex }: Literal): Value {
  if (typeof value === 'bigint') return constant(value);
  if (typeof value === 'number' || typeof value === 'boolean') return constant(value);
  if (value === null && !regex) refuse('A kernel has no null', 'Use a number that stands for it, such as -1');
  refuse(`A kernel cannot make ${regex ? 'regular expressions' : 'strings'}`, stringRemedy);
}

function unaryValue(context: Context, node: UnaryExpression): Value {
  const { flow } = context;
  switch (node.operator) {
    case '!':
      return booleanOf(context.condition(node));
    case '-':
      return negate(flow, context.value(node.argument));
    case '+':
      return toNumber(context.value(node.argument));
    case '~': {
      const value = toNumeric(context.value(node.argument));
      return arithmetic(flow, '^', value, constant(value.type.kind === 'bigint' ? -1n : -1));
    }
    case 'void':
      context.effect(node.argument);
      return nothing;
    default:
      refuse(`A kernel cannot use '${node.operator}'`, 'Its types are fixed when it is compiled');
  }
}

/** `&&`, `||` or `??`, which gives one of its operands. */
function shortCircuit(context: Context, operator: string, left: Value, right: () => Value): Value {
  if (operator === '??') return orElse(context, left, right);
  const first = context.flow.save(left);
  const truth = unconditional(testedTruthOf(context, first));
  if (operator === '||') return choice(context.flow, opposite(truth), right, () => whenPresent(first));
  // An array is false only where it is `undefined`.
  if (first.kind !== 'view' && first.kind !== 'row') return choice(context.flow, truth, right, () => first);
  return presentIf(context, truth.test, onlyIf(context, truth.test, right));
}

function chainValue(context: Context, node: ExpressionNode): Value {
  const outer = context.chainTests;
  const tests: Expression[] = (context.chainTests = []);
  const result = context.value(node);
  context.chainTests = outer;
  return presentIf(context, tests.reduce(both, literal('bool', true)), result);
}

function assignment(
  context: Context,
  { operator, left, right }: AssignmentExpression,
  isUsed: boolean,
): Value {
  const { flow } = context;
  const kept = (value: Value): Value => (isUsed ? flow.save(value) : value);
  if (left.type === 'ArrayPattern' || left.type === 'ObjectPattern') {
    const value = kept(context.value(right));
    context.bind(left, value, false);
    return value;
  }
  const acts = hasEffects(right);
  const place = placeOf(context, left, acts || operator !== '=');
  const store = (value: Value): Value => {
    const stored = kept(value);
    place.write(stored);
    return stored;
  };
  const combine = operator.slice(0, -1);
  if (combine === '') return store(context.value(right));
  if (!isArithmetic(combine))
    return shortCircuit(context, combine, place.read(), () => store(flow.save(context.value(right))));
  const old = acts ? flow.save(place.read()) : place.read();
  return store(arithmetic(flow, combine, old, context.value(right)));
}

function update(context: Context, node: UpdateExpression, isUsed: boolean): Value {
  const { flow } = context;
  if (isCoverageCounter(node)) return nothing;
  const place = placeOf(context, node.argument, true);
  const old = toNumeric(isUsed ? flow.save(place.read()) : place.read());
  const changed = arithmetic(
    flow,
    node.operator.slice(1),
    old,
    constant(old.type.kind === 'bigint' ? 1n : 1),
  );
  place.write(changed);
  return node.prefix ? changed : old;
}

export function value(context: Context, node: ExpressionNode): Value {
  const { flow, frame } = context;
  switch (node.type) {
    case 'Identifier':
      return readName(context, node.name);
    case 'Literal':
      return literalValue(node);
    case 'MemberExpression':
      return memberPlace(context, node, false).read();
    case 'ChainExpression':
      return chainValue(context, node.expression);
    case 'BinaryExpression':
      if (isComparison(node.operator)) return booleanOf(context.condition(node));
      if (!isArithmetic(node.operator))
        refuse(`A kernel cannot use '${node.operator}'`, 'It has no objects to ask');
      return arithmetic(
        flow,
        node.operator,
        ...(operandsOf(context, [node.left, node.right]) as [Value, Value]),
      );
    case 'LogicalExpression':
      return shortCircuit(context, node.operator, context.value(node.left), () => context.value(node.right));
    case 'ConditionalExpression':
      return choice(
        flow,
        context.condition(node.test),
        () => context.value(node.consequent),
        () => context.value(node.alternate),
      );
    case 'UnaryExpression':
      return unaryValue(context, node);
    case 'AssignmentExpression':
      return assignment(context, node, true);
    case 'UpdateExpression':
      return update(context, node, true);
    case 'SequenceExpression':
      for (const each of node.expressions.slice(0, -1)) context.effect(each);
      return context.value(node.expressions.at(-1) as ExpressionNode);
    case 'ArrayExpression':
      return flow.tupleOf(
        listOf(
          context,
          node.elements.map((each) => each ?? refuse('An array cannot have holes', 'Fill it in')),
        ),
      );
    case 'CallExpression':
      return callExpression(context, node);
    case 'NewExpression':
      return newExpression(context, node);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return { kind: 'closure', node, source: frame.source, scope: frame.scope };
    default: {
      const [what, remedy] = refusals[node.type] ?? ['use this kind of expression', 'Do it on the host'];
      refuse(`A kernel cannot ${what}`, remedy);
    }
  }
}

/** Minifiers turn statements into expressions, whose operands then need not be of one kind. */
export function effect(context: Context, node: ExpressionNode): void {
  const { flow } = context;
  if (node.type === 'AssignmentExpression') {
    assignment(context, node, false);
  } else if (node.type === 'UpdateExpression') {
    update(context, node, false);
  } else if (node.type === 'SequenceExpression') {
    for (const each of node.expressions) context.effect(each);
  } else if (node.type === 'ConditionalExpression') {
    flow.branch(
      context.condition(node.test),
      () => context.effect(node.consequent),
      () => context.effect(node.alternate),
    );
  } else if (node.type === 'LogicalExpression' && node.operator !== '??') {
    const test = context.condition(node.left);
    flow.branch(node.operator === '&&' ? test : opposite(test), () => context.effect(node.right));
  } else if (node.type === 'UnaryExpression' && node.operator === '!') {
    context.effect(node.argument);
  } else {
    context.value(node);
  }
}

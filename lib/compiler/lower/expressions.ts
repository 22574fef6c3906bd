import type {
  ArrayExpression,
  AssignmentExpression,
  BinaryExpression,
  LogicalExpression,
  Expression as ExpressionNode,
  Literal,
  UnaryExpression,
  UpdateExpression,
} from 'acorn';

import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { isCoverageCounter } from '../syntax.js';
import { ifPresent, testedTruthOf } from './absence.js';
import { arithmetic, isArithmetic, negate } from './arithmetic.js';
import { callExpression, chainValue, newExpression } from './calls.js';
import { booleanOf, choice, dispatch, narrowed, unconditional } from './choice.js';
import { classValue } from './classes.js';
import { isComparison } from './compare.js';
import { operandsOf, opposite } from './conditions.js';
import type { Context } from './context.js';
import { toNumber, toNumeric, truthOf } from './convert.js';
import { hasProperty, typeOf } from './equality.js';
import { refuseLongArray } from './flow.js';
import { append } from './iteration.js';
import { forName, keyOf } from './keys.js';
import { memberReference, referenceOf } from './members.js';
import { defineField, objectLiteral } from './objects.js';
import { closureHere, outerValue, readName, readThis, slotNamed } from './scopes.js';
import { joinTexts } from './strings.js';
import { push } from './tuples.js';
import { type Value, constant, missing, nothing, nullValue, optionsOf, text, withinEdges } from './values.js';

const refusals: Partial<Record<ExpressionNode['type'], [string, string]>> = {
  TaggedTemplateExpression: ['use tagged templates', 'Do it on the host'],
  AwaitExpression: ['await', 'Await its event on the host'],
};

function literalValue({ value, regex }: Literal): Value {
  if (regex) refuse('A kernel cannot use regular expressions', 'Do it on the host, and capture the result');
  return value === null ? nullValue : typeof value === 'string' ? text(value) : constant(value as number);
}

function deletion(context: Context, node: ExpressionNode): Value {
  const object =
    node.type === 'MemberExpression' && node.object.type !== 'Super' ? context.value(node.object) : nothing;
  if (node.type !== 'MemberExpression' || object.kind !== 'object')
    refuse(
      'A kernel can delete only a field of an object that it has made',
      'Assign a value that stands for none',
    );
  return forName(context, keyOf(context, node.property, node.computed), (name) => {
    defineField(context, object, name, missing);
    return constant(true);
  });
}

function unaryValue(context: Context, node: UnaryExpression): Value {
  const { flow } = context;
  const { argument } = node;
  switch (node.operator) {
    case '!':
      return booleanOf(context.condition(node));
    case '-':
      return negate(flow, context.value(argument));
    case '+': {
      // Libraries coerce arguments that may have been left out.
      const value = context.value(argument);
      return value === nothing ? constant(NaN) : toNumber(value);
    }
    case '~': {
      const value = toNumeric(context.value(argument));
      return arithmetic(flow, '^', value, constant(value.type.kind === 'bigint' ? -1n : -1));
    }
    case 'void':
      context.effect(argument);
      return nothing;
    case 'typeof': {
      const isOuter = argument.type === 'Identifier' && !slotNamed(context, argument.name);
      return typeOf(
        context,
        isOuter ? (outerValue(context, argument.name) ?? nothing) : context.value(argument),
      );
    }
    default:
      return deletion(context, argument);
  }
}

/** `&&`, `||` or `??`, which gives one of its operands. */
function shortCircuit(context: Context, operator: string, left: Value, right: () => Value): Value {
  if (operator === '??') return ifPresent(context, left, (present) => present, right);
  const { flow } = context;
  const first = flow.hold(flow.save(left));
  const truth = unconditional(testedTruthOf(context, first));
  const decides = operator === '||';
  const mayDecide = (option: Value): boolean => {
    const outcome = truthOf(option);
    return outcome.op !== 'literal' || outcome.value === decides;
  };
  return choice(flow, decides ? opposite(truth) : truth, right, () =>
    narrowed(withinEdges(first), mayDecide),
  );
}

/** Where one operand of `&&` or `||` is a test, the other sees what that has shown. */
function logicalValue(context: Context, { operator, left, right }: LogicalExpression): Value {
  const isTest =
    (left.type === 'BinaryExpression' && (isComparison(left.operator) || left.operator === 'instanceof')) ||
    (left.type === 'UnaryExpression' && left.operator === '!');
  if (operator === '??' || !isTest)
    return shortCircuit(context, operator, context.value(left), () => context.value(right));
  const test = context.condition(left);
  return choice(
    context.flow,
    operator === '&&' ? test : opposite(test),
    () => context.value(right),
    () => constant(operator === '||'),
  );
}

/** Arithmetic, or with `+` the joining of strings. */
function operation(context: Context, operator: string, a: Value, b: Value): Value {
  const { flow } = context;
  if (operator === '+' && [a, b].some((each) => optionsOf(each).some(({ kind }) => kind === 'text'))) {
    const second = flow.save(b);
    const add = (x: Value, y: Value): Value =>
      x.kind === 'text' || y.kind === 'text' ? joinTexts([x, y]) : arithmetic(flow, '+', x, y);
    return dispatch(flow, withinEdges(a), (x) => dispatch(flow, withinEdges(second), (y) => add(x, y)));
  }
  // `x | 0` is how libraries say that a missing argument counts as 0.
  const asOperand = (value: Value): Value =>
    value === nothing && /^[|&^<>]/.test(operator) ? constant(0) : value;
  return arithmetic(flow, operator, asOperand(a), asOperand(b));
}

function arrayLiteral(context: Context, { elements }: ArrayExpression): Value {
  const tuple = context.flow.tupleOf([]);
  if (elements.length > limits.tupleLength) refuseLongArray();
  for (const element of elements) {
    if (element?.type === 'SpreadElement')
      context.at(element, () => append(context, tuple, context.value(element.argument)));
    else push(context, tuple, element ? context.value(element) : missing);
  }
  return tuple;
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
  const acts = context.mayAct(right);
  const place = referenceOf(context, left, acts || operator !== '=');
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
  return store(operation(context, combine, old, context.value(right)));
}

function update(context: Context, node: UpdateExpression, isUsed: boolean): Value {
  const { flow } = context;
  if (isCoverageCounter(node)) return nothing;
  const place = referenceOf(context, node.argument, true);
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

function binaryValue(context: Context, node: BinaryExpression): Value {
  const { operator, left, right } = node;
  if (isComparison(operator) || operator === 'instanceof') return booleanOf(context.condition(node));
  if (operator !== 'in')
    return operation(context, operator, ...(operandsOf(context, [left, right]) as [Value, Value]));
  const key = context.flow.save(keyOf(context, left, true));
  return hasProperty(context, context.value(right), key, false);
}

export function value(context: Context, node: ExpressionNode): Value {
  const { flow } = context;
  switch (node.type) {
    case 'ThisExpression':
      return readThis(context);
    case 'ObjectExpression':
      return objectLiteral(context, node);
    case 'ClassExpression':
      return classValue(context, node);
    case 'TemplateLiteral': {
      const values = operandsOf(context, node.expressions);
      return joinTexts(
        node.quasis.flatMap(({ value }, i) => [value.cooked ?? '', ...values.slice(i, i + 1)]),
      );
    }
    case 'Identifier':
      return readName(context, node.name);
    case 'Literal':
      return literalValue(node);
    case 'MemberExpression':
      return memberReference(context, node, false).read();
    case 'ChainExpression':
      return chainValue(context, node.expression);
    case 'BinaryExpression':
      return binaryValue(context, node);
    case 'LogicalExpression':
      return logicalValue(context, node);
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
      return arrayLiteral(context, node);
    case 'CallExpression':
      return callExpression(context, node);
    case 'NewExpression':
      return newExpression(context, node);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return closureHere(context, node);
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

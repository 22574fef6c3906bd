// Calls. Every function is inlined, so that it is typed for its own arguments.
import type { AnyNode, CallExpression, Expression as ExpressionNode, NewExpression } from 'acorn';

import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { factsOf, hasEffects, namedFunctionIn, namesIn } from '../syntax.js';
import { elementsOf } from './arrays.js';
import { operandsOf } from './conditions.js';
import type { Context, Frame } from './context.js';
import { keyName } from './members.js';
import { declare, slotNamed } from './scopes.js';
import { type Builtin, type Closure, Slot, type Value, describeValue, expected, nothing } from './values.js';

/** Strings and objects, which only a built-in can take. */
function literalArgument(context: Context, node: AnyNode): Value | undefined {
  if (node.type === 'Literal' && typeof node.value === 'string') return { kind: 'text', parts: [node.value] };
  if (node.type === 'TemplateLiteral') {
    const values = operandsOf(context, node.expressions);
    return {
      kind: 'text',
      parts: node.quasis.flatMap(({ value }, i) => [value.cooked ?? '', ...values.slice(i, i + 1)]),
    };
  }
  if (node.type !== 'ObjectExpression') return undefined;
  const members = node.properties.map((property): [string, () => Value] => {
    const name = property.type === 'Property' ? keyName(property.key, property.computed) : undefined;
    if (name === undefined || property.type !== 'Property')
      refuse('Options must be written out', 'Name each property');
    const value = context.flow.save(
      literalArgument(context, property.value) ?? context.value(property.value),
    );
    return [name, () => value];
  });
  return { kind: 'builtin', name: 'the options', members: Object.fromEntries(members) };
}

export function listOf(context: Context, nodes: readonly AnyNode[], takesLiterals = false): Value[] {
  return operandsOf(context, nodes, (node) => {
    if (node.type === 'SpreadElement')
      return context.at(node, () => elementsOf(context, context.value(node.argument)));
    return [
      (takesLiterals ? literalArgument(context, node) : undefined) ?? context.value(node as ExpressionNode),
    ];
  });
}

export function callExpression(context: Context, node: CallExpression): Value {
  const named = namedFunctionIn(node, (name) => slotNamed(context, name) !== undefined);
  if (named) return context.value(named as ExpressionNode);
  const callee = context.value(node.callee as ExpressionNode);
  return context.call(callee, listOf(context, node.arguments, callee.kind === 'builtin'));
}

export function newExpression(context: Context, node: NewExpression): Value {
  const { construct } = context.value(node.callee) as Builtin;
  if (!construct)
    refuse(
      'A kernel cannot make objects',
      'Use variables, an array literal or a typed array of a constant length',
    );
  return construct(listOf(context, node.arguments));
}

function bindParameters(context: Context, closure: Closure, given: readonly Value[]): void {
  const { flow, frame } = context;
  const { node } = closure;
  if (node.id && node.type === 'FunctionExpression') flow.assign(declare(context, node.id), closure);
  const args = node.params.some(hasEffects) ? given.map((value) => flow.save(value)) : given;
  const parameters = node.params.flatMap(namesIn).map((name) => declare(context, name));
  node.params.forEach((pattern, i) => {
    if (pattern.type === 'RestElement') context.bind(pattern.argument, flow.tupleOf(args.slice(i)), true);
    else context.bind(pattern, args[i] ?? nothing, true);
  });
  for (const name of factsOf(node).vars) {
    if (!parameters.includes(frame.scope.slots.get(name.name) as Slot))
      flow.assign(declare(context, name), nothing);
  }
}

function refuseRecursion(closure: Closure, caller: Frame | undefined): void {
  for (let frame = caller; frame; frame = frame.caller) {
    if (frame.closure === closure)
      refuse('This call is recursive, and a kernel cannot recurse', 'Use a loop');
  }
  if (caller && caller.depth >= limits.callDepth) {
    refuse(`Calls are nested more than ${limits.callDepth} deep, or recurse`, 'Use a loop');
  }
}

/** `key` stands for the chain of calls that leads here. */
export function inline(context: Context, closure: Closure, args: readonly Value[], key: number): Value {
  const { flow } = context;
  const { node, source } = closure;
  const caller = context.frame as Frame | undefined;
  refuseRecursion(closure, caller);
  const scope = { slots: new Map<string, Slot>(), parent: closure.scope };
  const [result, end] = [new Slot('result', false), flow.open('done')];
  context.frame = {
    closure,
    source,
    caller,
    depth: (caller?.depth ?? 0) + 1,
    key,
    result,
    end,
    scope,
    exits: [],
  };
  try {
    return context.at(node as AnyNode, () => {
      if (node.async || node.generator) {
        refuse(
          `A kernel cannot use ${node.async ? 'async functions' : 'generators'}`,
          'Write a plain function, and await its event on the host',
        );
      }
      bindParameters(context, closure, args);
      if (node.body.type !== 'BlockStatement') return context.value(node.body);
      context.statement(node.body);
      if (flow.isReachable) flow.assign(result, nothing);
      flow.land(end);
      return flow.environment.get(result) ?? nothing;
    });
  } finally {
    context.frame = caller as Frame;
  }
}

export function callBuiltin(callee: Value, args: readonly Value[]): Value {
  if (callee.kind !== 'builtin') return expected('a function', callee);
  return callee.call
    ? callee.call(args)
    : refuse(`${describeValue(callee)} cannot be called`, 'Use one of its properties');
}

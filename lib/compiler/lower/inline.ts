// Every function is inlined, so that it is typed for its own arguments.
import type { AnyNode, Function as FunctionNode } from 'acorn';

import { limits } from '../limits.js';
import { refuse, refuseWith } from '../source.js';
import { factsOf, isClass, namesIn } from '../syntax.js';
import type { Context, Frame } from './context.js';
import { describeValue, expected } from './descriptions.js';
import { isSameClosure } from './likeness.js';
import { declare } from './scopes.js';
import { type Closure, Scope, Slot, type Value, nothing } from './values.js';

export interface Invocation {
  readonly args: readonly Value[];
  readonly self: Value;
  /** Stands for the chain of calls that leads here. */
  readonly key: number;
  readonly isPlainCall: boolean;
  readonly heldCount: number | undefined;
}

function bindImplicit(context: Context, closure: Closure, args: readonly Value[], self: Value): void {
  const { flow } = context;
  const { node } = closure;
  let position = -1;
  for (const name of factsOf(node).implicit) {
    const value = name === 'this' ? self : name === 'super' ? closure : flow.tupleOf(args);
    flow.assign(declare(context, { name, start: --position }), value);
  }
}

function bindParameters(
  context: Context,
  closure: Closure,
  node: FunctionNode,
  { args: given, self }: Invocation,
): void {
  const { flow, frame } = context;
  if (node.id && node.type === 'FunctionExpression') flow.assign(declare(context, node.id), closure);
  const args = node.params.some((each) => context.mayAct(each))
    ? given.map((value) => flow.save(value))
    : given;
  if (node.type !== 'ArrowFunctionExpression') bindImplicit(context, closure, args, self);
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

/** Recursion is written out, so translation must see it end. */
function limitDepth(context: Context, closure: Closure, caller: Frame | undefined): void {
  const earlier: Frame[] = [];
  for (let frame = closure.source.subject ? caller : undefined; frame; frame = frame.caller)
    if (isSameClosure(frame.closure, closure)) earlier.push(frame);
  if (earlier.length >= limits.recursion) {
    context.outside.fix(earlier.flatMap(({ tests }) => tests.map(({ code }) => code)));
    refuseWith(
      { isFinal: true },
      `This call is recursive, and translation cannot show that it ends within ${limits.recursion} levels`,
      'Count the levels in a parameter that starts as a constant, or use a loop',
    );
  }
  if (caller && caller.depth >= limits.callDepth)
    refuseWith(
      { isFinal: true },
      `Calls are nested more than ${limits.callDepth} deep, or recurse`,
      'Use a loop',
    );
}

function lowerBody(context: Context, closure: Closure, node: FunctionNode, invocation: Invocation): Value {
  const { flow, frame } = context;
  if (node.async || node.generator) {
    refuse(
      `A kernel cannot use ${node.async ? 'async functions' : 'generators'}`,
      node.async
        ? 'Write a plain function, and await its event on the host'
        : 'Return an array, or name the fields that you need',
    );
  }
  const held = flow.held.length;
  for (const value of [closure, invocation.self, ...invocation.args]) flow.hold(value);
  bindParameters(context, closure, node, invocation);
  // An object that only a parameter holds can be replaced in a loop at no cost.
  flow.release(invocation.heldCount ?? held);
  flow.hold(closure);
  if (node.body.type !== 'BlockStatement') return context.value(node.body);
  context.statement(node.body);
  if (flow.isReachable) flow.assign(frame.result, nothing);
  frame.scope.end();
  flow.land(frame.end);
  return flow.environment.get(frame.result) ?? nothing;
}

export function inline(context: Context, closure: Closure, invocation: Invocation): Value {
  const { flow } = context;
  const { node, source } = closure;
  if (isClass(node)) refuse('A class cannot be called', 'Use new');
  const caller = context.frame as Frame | undefined;
  limitDepth(context, closure, caller);
  const [scope, result, held] = [new Scope(closure.scope), new Slot('result', false), flow.held.length];
  context.frame = {
    closure,
    source,
    caller,
    site: flow.place,
    isPlainCall: invocation.isPlainCall,
    depth: (caller?.depth ?? 0) + 1,
    key: invocation.key,
    result,
    end: flow.open('done'),
    tests: [],
    scope,
    exits: [],
    finalizers: [],
    isGuarded: caller?.isGuarded ?? false,
  };
  try {
    return context.at(node as AnyNode, () => lowerBody(context, closure, node, invocation));
  } finally {
    context.frame = caller as Frame;
    scope.end();
    result.role = 'ended';
    flow.release(invocation.heldCount ?? held);
  }
}

export function callBuiltin(callee: Value, args: readonly Value[], self: Value): Value {
  if (callee.kind !== 'builtin') return expected('a function', callee);
  return callee.call
    ? callee.call(args, self)
    : refuse(`${describeValue(callee)} cannot be called`, 'Use one of its properties');
}

// Call expressions: their callee, their `this` and their arguments.
import type {
  AnyNode,
  CallExpression,
  Expression as ExpressionNode,
  FunctionExpression,
  MemberExpression,
  NewExpression,
} from 'acorn';

import { limits } from '../limits.js';
import { factsOf, isClass, notePosition, possibleNamerIn } from '../syntax.js';
import { ifPresent, withoutAbsent } from './absence.js';
import { lengthOf } from './array-facts.js';
import { elementsOf } from './arrays.js';
import { dispatch, narrowed } from './choice.js';
import { callSuper, construct, constructorIn, superMember } from './classes.js';
import { operandsOf } from './conditions.js';
import type { Context } from './context.js';
import { rangeOf } from './integer-arithmetic.js';
import { arrayFrom } from './iteration.js';
import { keyOf } from './keys.js';
import { boundedLength } from './lengths.js';
import { isAlike } from './likeness.js';
import { referenceTo } from './members.js';
import { checkedRead } from './past-edges.js';
import { propertyOf } from './properties.js';
import { readThis, slotNamed } from './scopes.js';
import { type Closure, type Value, constant, nothing, optionsOf, stringOf } from './values.js';

/** A function, and the object that it was read from. */
export interface Method {
  readonly callee: Value;
  readonly self: Value;
  /** The key that it was read by. */
  readonly key?: Value;
}

/** These give the same for an array's elements as for one number that they have been folded into. */
const foldingFunctions: Record<string, string> = {
  'Math.max': '-Infinity',
  'Math.min': 'Infinity',
  'Math.hypot': '0',
};

/** The arguments that an array gives whose length is known only when the kernel runs. */
function spreadOfAnyLength(context: Context, callee: Value, array: Value, isLast: boolean): Value[] {
  const start = callee.kind === 'builtin' && callee.key ? foldingFunctions[callee.key] : undefined;
  if (start) {
    const fold = `(a, f) => { let all = ${start}; for (let k = 0; k < a.length; k++) all = f(all, a[k]); return all; }`;
    return [context.call(context.prelude(fold), [array, callee])];
  }
  const length = boundedLength(
    context,
    lengthOf(context, array),
    limits.tupleLength,
    'The length of an array that is spread',
  );
  if (length.type.constant !== undefined) return elementsOf(context, array);
  const countsArguments = ({ node }: Closure): boolean =>
    isClass(node)
      ? constructorIn(node) === undefined ||
        countsArguments({ ...(callee as Closure), node: constructorIn(node) as FunctionExpression })
      : factsOf(node).implicit.has('arguments') || node.params.some(({ type }) => type === 'RestElement');
  if (!isLast || callee.kind !== 'closure' || countsArguments(callee)) return elementsOf(context, array);
  return Array.from({ length: rangeOf(length).high }, (_, i) =>
    context.flow.hold(context.flow.save(checkedRead(context, array, constant(i)))),
  );
}

export function spreadArguments(context: Context, callee: Value, iterable: Value, isLast = true): Value[] {
  const array = arrayFrom(context, iterable);
  const isFixed = lengthOf(context, array).type.constant !== undefined;
  return isFixed ? elementsOf(context, array) : spreadOfAnyLength(context, callee, array, isLast);
}

function argumentsOf(context: Context, callee: Value, nodes: readonly AnyNode[]): Value[] {
  return operandsOf(context, nodes, (node) =>
    node.type === 'SpreadElement'
      ? context.at(node, () =>
          spreadArguments(context, callee, context.value(node.argument), node === nodes.at(-1)),
        )
      : [context.value(node as ExpressionNode)],
  );
}

export function methodOf(context: Context, object: Value, node: MemberExpression): Method {
  const self = withoutAbsent(
    context,
    context.flow.hold(context.flow.save(object)),
    'something with properties',
  );
  const key = keyOf(context, node.property, node.computed);
  return { callee: context.flow.hold(referenceTo(context, self, key, node).read()), self, key };
}

export function callMethod(
  context: Context,
  { callee, self, key }: Method,
  nodes: readonly AnyNode[],
  heldCount?: number,
): Value {
  const { flow } = context;
  const saved = flow.hold(flow.save(callee));
  const args = argumentsOf(context, saved, nodes);
  if (saved.kind !== 'union') return context.call(saved, args, self, heldCount);
  const operands = args.map((each) => flow.hold(flow.save(each)));
  const name = stringOf(key);
  // Each method sees only the objects that have it.
  const selfFor = (method: Value): Value =>
    narrowed(
      self,
      (option) =>
        name === undefined ||
        optionsOf(propertyOf(context, option, name)).some(
          (each) => each.kind === 'accessor' || isAlike(each, method),
        ),
    );
  return dispatch(flow, withoutAbsent(context, saved, 'a function'), (method) =>
    context.call(method, operands, selfFor(method)),
  );
}

function isNamingCall(context: Context, node: CallExpression): boolean {
  const [name, { outside }, [subject]] = [possibleNamerIn(node), context.frame.closure, node.arguments];
  if (name === undefined || outside === undefined || slotNamed(context, name)) return false;
  const slot = subject?.type === 'Identifier' ? slotNamed(context, subject.name) : undefined;
  const isOnFunction =
    subject?.type !== 'Identifier' || (slot && context.flow.environment.get(slot))?.kind === 'closure';
  return isOnFunction && context.outside.isNamer(outside, name);
}

export function callExpression(context: Context, node: CallExpression): Value {
  const { callee, arguments: nodes } = node;
  const heldCount = context.flow.held.length;
  if (isNamingCall(context, node)) {
    notePosition(context.findings.namingCalls, context.frame.source.text, node.end);
    return context.value(nodes[0] as ExpressionNode);
  }
  if (callee.type === 'Super') return callSuper(context, argumentsOf(context, nothing, nodes));
  if (callee.type !== 'MemberExpression')
    return callMethod(context, { callee: context.value(callee), self: nothing }, nodes, heldCount);
  const { object } = callee;
  const method = context.at(callee, () =>
    object.type === 'Super'
      ? {
          callee: superMember(context, keyOf(context, callee.property, callee.computed)),
          self: readThis(context),
        }
      : methodOf(context, context.value(object), callee),
  );
  return callMethod(context, method, nodes, heldCount);
}

export function newExpression(context: Context, node: NewExpression): Value {
  const { flow } = context;
  const maker = context.value(node.callee);
  const args = argumentsOf(context, maker, node.arguments).map((each) => flow.hold(flow.save(each)));
  return dispatch(flow, withoutAbsent(context, maker, 'a class'), (option) =>
    construct(context, option, args),
  );
}

/** An optional chain. `rest` lowers what follows a link, and runs only where no `?.` before it has met an absent value. */
export function chainValue(
  context: Context,
  node: ExpressionNode,
  rest = ({ callee }: Method): Value => callee,
): Value {
  const unlessAbsent = (isOptional: boolean, value: Value, lower: (present: Value) => Value): Value =>
    isOptional ? ifPresent(context, value, lower, () => nothing) : lower(value);
  if (node.type === 'MemberExpression' && node.object.type !== 'Super') {
    return chainValue(context, node.object, ({ callee: object }) =>
      unlessAbsent(node.optional, object, (present) => rest(methodOf(context, present, node))),
    );
  }
  if (
    node.type !== 'CallExpression' ||
    node.callee.type === 'Super' ||
    (node.callee as MemberExpression).object?.type === 'Super'
  )
    return rest({ callee: context.value(node), self: nothing });
  return chainValue(context, node.callee, (method) =>
    unlessAbsent(node.optional, method.callee, (callee) =>
      rest({ callee: callMethod(context, { ...method, callee }, node.arguments), self: nothing }),
    ),
  );
}

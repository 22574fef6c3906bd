// Names: declaring them, and finding what they stand for.
import type { AnyNode, Function as FunctionNode, Class, Identifier } from 'acorn';

import { refuse } from '../source.js';
import { factsOf, namesIn } from '../syntax.js';
import type { Context } from './context.js';
import { isSameClosure } from './likeness.js';
import { type Reference, type Closure, Scope, Slot, type Value, nothing, simplest } from './values.js';

/** No program gives these another meaning. */
const fixedNames = new Set(['undefined', 'NaN', 'Infinity']);

export function slotNamed({ frame }: Context, name: string): Slot | undefined {
  for (let scope: Scope | undefined = frame.scope; scope; scope = scope.parent) {
    const slot = scope.slots.get(name);
    if (slot) return slot;
  }
  return undefined;
}

export function declare(
  { frame }: Context,
  { name, start }: Pick<Identifier, 'name' | 'start'>,
  isConst = false,
): Slot {
  const isFixed = isConst || !factsOf(frame.closure.node).assigned.has(name);
  const slot = new Slot(name, isFixed, `${frame.key} ${start}`, isConst);
  frame.scope.slots.set(name, slot);
  return slot;
}

/** A function or a class that is written in the one that is being lowered. */
export function closureHere({ frame }: Context, node: FunctionNode | Class): Closure {
  return { kind: 'closure', node, source: frame.source, scope: frame.scope, outside: frame.closure.outside };
}

/** Lowers something in a new scope, which has what the statements declare. */
export function inScopeOf<T>(
  context: Context,
  statements: readonly (AnyNode | null | undefined)[],
  lower: () => T,
): T {
  const { frame, flow } = context;
  const parent = frame.scope;
  frame.scope = new Scope(parent);
  for (const statement of statements) {
    if (statement?.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const { id } of statement.declarations)
        for (const name of namesIn(id)) declare(context, name, statement.kind === 'const');
    } else if (statement?.type === 'ClassDeclaration' && statement.id) {
      declare(context, statement.id);
    } else if (statement?.type === 'FunctionDeclaration' && statement.id) {
      flow.assign(declare(context, statement.id), closureHere(context, statement));
    }
  }
  try {
    return lower();
  } finally {
    frame.scope.end();
    frame.scope = parent;
  }
}

/** Gives the next round of a `for` loop variables of its own, which closures can tell apart. */
export function renewScope({ frame, flow }: Context): void {
  const old = frame.scope;
  frame.scope = new Scope(old.parent);
  for (const [name, slot] of old.slots) {
    const renewed = new Slot(name, slot.isFixed, slot.key, slot.isConst);
    frame.scope.slots.set(name, renewed);
    flow.assign(renewed, flow.environment.get(slot) ?? nothing);
  }
  old.end();
}

/** What a name that the kernel does not declare stands for, if anything. */
export function outerValue(context: Context, name: string): Value | undefined {
  const { outside } = context.frame.closure;
  const own = context.global(name);
  if (!outside || (own && (fixedNames.has(name) || !context.outside.shadows(outside, name)))) return own;
  return context.outside.variable(outside, name);
}

export function readName(context: Context, name: string): Value {
  const slot = slotNamed(context, name);
  if (!slot)
    return (
      outerValue(context, name) ?? refuse(`'${name}' is not defined`, 'Declare it, or check its spelling')
    );
  return simplest(
    context.flow.environment.get(slot) ??
      refuse(`'${name}' may be used before its declaration`, 'Declare it earlier'),
  );
}

export function readThis(context: Context): Value {
  if (slotNamed(context, 'this')) return readName(context, 'this');
  refuse(
    "This arrow function takes 'this' from outside the kernel, where it cannot be read",
    'Write const self = this before the function, and use self',
  );
}

/** Transpilers' helpers replace themselves on their first call. Within that call, a variable of its own does the same. */
function slotForReplacing(context: Context, name: string): Slot {
  const current = readName(context, name);
  if (current.kind !== 'closure' || !isSameClosure(current, context.frame.closure)) {
    refuse(
      `'${name}' is a variable outside the kernel, which a kernel cannot assign to`,
      'To combine the values of all work-items, use sycl.reduction, or sycl.atomicRef on an array. Otherwise declare the variable in the kernel',
    );
  }
  const slot = declare(context, { name, start: -1 });
  context.flow.assign(slot, current);
  return slot;
}

export function placeNamed(context: Context, name: string, isDeclaration: boolean): Reference {
  const slot = slotNamed(context, name) ?? slotForReplacing(context, name);
  return {
    read: () => readName(context, name),
    write(value) {
      if (!isDeclaration && slot.isConst) refuse(`'${name}' is a constant`, 'Declare it with let');
      if (!isDeclaration) readName(context, name);
      context.flow.assign(slot, value);
    },
  };
}

/** From here on, the scope's variables get a new C variable for each value, so that translation can trace those back. */
export function keepEachValue({ frame: { scope } }: Context): void {
  for (const [name, { key, isConst }] of scope.slots)
    scope.slots.set(name, new Slot(name, true, key, isConst));
}

// Names: declaring them, and finding what they stand for.
import type { AnyNode, Identifier } from 'acorn';

import { refuse } from '../source.js';
import { factsOf, isFunction, namesIn } from '../syntax.js';
import type { Place } from './arrays.js';
import type { Context } from './context.js';
import { type Scope, Slot, type Value } from './values.js';

export function slotNamed({ frame }: Context, name: string): Slot | undefined {
  for (let scope: Scope | undefined = frame.scope; scope; scope = scope.parent) {
    const slot = scope.slots.get(name);
    if (slot) return slot;
  }
  return undefined;
}

export function declare({ frame }: Context, { name, start }: Identifier, isConst = false): Slot {
  const isFixed = isConst || !factsOf(frame.closure.node).assigned.has(name);
  const slot = new Slot(name, isFixed, `${frame.key} ${start}`, isConst);
  frame.scope.slots.set(name, slot);
  return slot;
}

/** Lowers something in a new scope, which has what the statements declare. */
export function inScopeOf(
  context: Context,
  statements: readonly (AnyNode | null | undefined)[],
  lower: () => void,
): void {
  const { frame, flow } = context;
  const parent = frame.scope;
  const scope = (frame.scope = { slots: new Map<string, Slot>(), parent });
  for (const statement of statements) {
    if (statement?.type === 'VariableDeclaration' && statement.kind !== 'var') {
      for (const { id } of statement.declarations)
        for (const name of namesIn(id)) declare(context, name, statement.kind === 'const');
    } else if (statement && isFunction(statement) && statement.id) {
      flow.assign(declare(context, statement.id), {
        kind: 'closure',
        node: statement,
        source: frame.source,
        scope,
      });
    }
  }
  lower();
  frame.scope = parent;
}

function outsideName({ frame }: Context, name: string): never {
  if (frame.source.subject === `helper '${name}'`)
    refuse(`'${name}' calls itself, and a kernel cannot recurse`, 'Use a loop');
  const remedy = frame.source.subject?.startsWith('helper')
    ? `Capture it: sycl.deviceFunction({ ${name} }, ({ ${name} }) => (…) => …)`
    : `Capture it: add it to the object before the function, and take { ${name} } from the last parameter`;
  refuse(`'${name}' is a name from outside the kernel`, remedy);
}

export function readName(context: Context, name: string): Value {
  const slot = slotNamed(context, name);
  if (!slot) return context.global(name) ?? outsideName(context, name);
  return (
    context.flow.environment.get(slot) ??
    refuse(`'${name}' may be used before its declaration`, 'Declare it earlier')
  );
}

export function placeNamed(context: Context, name: string, isDeclaration: boolean): Place {
  const slot = slotNamed(context, name) ?? outsideName(context, name);
  return {
    read: () => readName(context, name),
    write(value) {
      if (!isDeclaration && slot.isConst) refuse(`'${name}' is a constant`, 'Declare it with let');
      if (!isDeclaration) readName(context, name);
      context.flow.assign(slot, value);
    },
  };
}

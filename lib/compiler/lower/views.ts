// Views over the library's own arrays and the kernel's.
import { type Expression, type Variable, variable } from '../ir/nodes.js';
import { type ValueType, pointerTo } from '../ir/types.js';
import type { Context } from './context.js';
import { type Element, type Scalar, type View, constant, nextSerial } from './values.js';

export function arrayId({ findings }: Context, name: string): Scalar {
  const known = findings.arrayNames.indexOf(name);
  return constant(known >= 0 ? known : findings.arrayNames.push(name) - 1);
}

/** A one-dimensional array. Without a name it is the library's own, and is never checked. */
export function viewOver(
  context: Context,
  element: Element,
  pointer: Expression,
  length: Scalar,
  name?: string,
): View {
  const id = name === undefined ? constant(-1) : arrayId(context, name);
  const [isValid, offset] = [constant(true), constant(0)];
  return {
    kind: 'view',
    element,
    pointer,
    id,
    isValid,
    offset,
    extents: [length],
    strides: [],
    isReadOnly: false,
    captures: [],
    axis: 0,
  };
}

export function privateArray(
  context: Context,
  element: Element,
  storage: ValueType,
  length: number,
  name?: string,
): View {
  const pointer = {
    ...variable(name ? 'array' : 'lanes', pointerTo('private', storage), true),
    length: Math.max(1, length),
  };
  const allocation = { serial: nextSerial(), site: context.site };
  return { ...viewOver(context, element, pointer, constant(length), name), allocation, identity: {} };
}

/** A private array that all work-items of the library's own loop share. */
export function sharedArray(context: Context, element: Element, storage: ValueType, length: number): View {
  const array = privateArray(context, element, storage, length);
  return { ...array, pointer: { ...(array.pointer as Variable), isShared: true } };
}

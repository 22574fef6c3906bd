// Which values one set of C variables can stand for, where the kernel chooses between them.
import type { PointerType } from '../ir/types.js';
import { typeofOf } from './compare.js';
import { type ScalarType, isNumber } from './types.js';
import {
  type Closure,
  type Environment,
  type Heap,
  type Instance,
  type Value,
  type View,
  contentOf,
  missing,
  stringOf,
} from './values.js';

export function canShare(a: View, b: View): boolean {
  // Vector code lays out each private array in its own way, so no pointer may choose between them.
  const mayDiffer = a.pointer === b.pointer || (a.pointer.type as PointerType).space !== 'private';
  return (
    mayDiffer &&
    a.pointer.type === b.pointer.type &&
    a.element.name === b.element.name &&
    a.extents.length === b.extents.length &&
    a.isVector === b.isVector
  );
}

export function isSameClosure(a: Closure | undefined, b: Closure | undefined): boolean {
  return (
    a === b ||
    (a?.node === b?.node &&
      a?.scope === b?.scope &&
      a?.outside?.capture === b?.outside?.capture &&
      a?.outside?.row === b?.outside?.row)
  );
}

const sortOf = (type: ScalarType): string => (isNumber(type) ? 'number' : type.kind);

/** An object or an array that the kernel has made is like no other. */
export function isAlike(a: Value | undefined, b: Value | undefined): boolean {
  if (a === b) return true;
  if (!a || a.kind !== b?.kind) return false;
  switch (a.kind) {
    case 'scalar':
      return sortOf(a.type) === sortOf((b as typeof a).type);
    case 'view':
      return canShare(a, b as typeof a);
    case 'outside':
      return a.capture === (b as typeof a).capture;
    case 'closure':
      return isSameClosure(a, b as typeof a);
    case 'accessor':
      return isAlike(a.get, (b as typeof a).get) && isAlike(a.set, (b as typeof a).set);
    case 'builtin':
      return a.key !== undefined && a.key === (b as typeof a).key;
    case 'text':
      return a.isSymbol
        ? (b as typeof a).isSymbol === true && a.parts[0] === (b as typeof a).parts[0]
        : stringOf(a) !== undefined && stringOf(a) === stringOf(b);
    case 'nothing':
      return (
        a.isNull === (b as typeof a).isNull &&
        a.isMissing === (b as typeof a).isMissing &&
        a.conflict === (b as typeof a).conflict &&
        a.untestedRead === (b as typeof a).untestedRead
      );
    default:
      return false;
  }
}

/** The keys of the fields that an object may have at one point of the kernel. */
export function keysIn(environment: Environment, { fields }: Instance): string[] {
  const keys: string[] = [];
  for (const [key, slot] of fields) if (contentOf(environment, slot) !== missing) keys.push(key);
  return keys;
}

/** Each is as it stands in its own environment. */
export function hasSameShape(a: Heap, aIn: Environment, b: Heap, bIn: Environment): boolean {
  if (a.frozenBecause !== b.frozenBecause) return false;
  if (a.kind === 'tuple' || b.kind === 'tuple')
    return a.kind === 'tuple' && b.kind === 'tuple' && a.element?.name === b.element?.name;
  if (!isSameClosure(a.maker, b.maker) || Boolean(a.isReordered) !== Boolean(b.isReordered)) return false;
  const [own, others] = [keysIn(aIn, a), keysIn(bIn, b)];
  return own.length === others.length && own.every((key, i) => key === others[i]);
}

/** What `typeof` gives. The value is no union. */
export function typeNameOf(value: Value): string {
  switch (value.kind) {
    case 'scalar':
      return typeofOf(value.type);
    case 'closure':
      return 'function';
    case 'builtin':
      return value.call || value.construct ? 'function' : 'object';
    case 'text':
      return value.isSymbol ? 'symbol' : 'string';
    case 'nothing':
      return value.conflict?.() ?? (value.isNull ? 'object' : 'undefined');
    default:
      return 'object';
  }
}

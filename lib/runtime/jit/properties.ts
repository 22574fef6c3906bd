// The steps from an outside object that need no more than the object.
import { type Step, keyPrefixes } from '../../compiler/surroundings.js';
import { privateFieldOf } from '../closures/inspector.js';
import { type Scopes, undeclared } from '../closures/scopes.js';
import { codeOf } from './capture.js';

export const propertyKeyFor = (name: string): string | symbol =>
  name.startsWith(keyPrefixes.symbol)
    ? (Reflect.get(Symbol, name.slice(keyPrefixes.symbol.length)) as symbol)
    : name;

export function propertyValue(object: object, name: string): unknown {
  return name.startsWith(keyPrefixes.private)
    ? privateFieldOf(object, name)
    : Reflect.get(object, propertyKeyFor(name));
}

/** A getter and a setter, which the kernel calls itself. */
export class AccessorPair {
  constructor(
    readonly get: unknown,
    readonly set: unknown,
  ) {}
}

/** The object, or the first of its prototypes, whose own property passes a test. */
export function holderOf(
  object: object | null,
  name: string,
  passes: (property: PropertyDescriptor) => boolean = () => true,
): object | undefined {
  for (let holder = object; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const property = Object.getOwnPropertyDescriptor(holder, propertyKeyFor(name));
    if (property && passes(property)) return holder;
  }
  return undefined;
}

export function inheritedValue(prototype: object, name: string): unknown {
  const holder = holderOf(prototype, name);
  const property =
    holder && (Object.getOwnPropertyDescriptor(holder, propertyKeyFor(name)) as Record<string, unknown>);
  if (!property) return undeclared;
  return 'value' in property ? property.value : new AccessorPair(property.get, property.set);
}

export function enumerableKeys(object: object, withInherited: boolean): string[] {
  if (!withInherited) return Object.keys(object);
  const keys: string[] = [];
  for (const key in object) keys.push(key);
  return keys;
}

export function hasHoles(array: ArrayLike<unknown>): boolean {
  for (let i = 0; i < array.length; i++) if (!(i in array)) return true;
  return false;
}

/** What a step that leads to a value gives for one object. Undefined for any other kind of step. */
export function valueStep(
  step: Step,
  key: string,
  scopes: () => Scopes,
): ((object: object) => unknown) | undefined {
  switch (step) {
    case 'variable':
      return (fn) => scopes().variableOf(codeOf(fn), key);
    case 'property':
      return (object) => propertyValue(object, key);
    case 'inherited':
      return (object) => inheritedValue(object, key);
    case 'prototype':
      return (object) => Object.getPrototypeOf(object) as unknown;
    default:
      return undefined;
  }
}

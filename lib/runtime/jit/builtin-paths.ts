// The functions and objects that the compiler implements itself, by their identity.
import { stateOf } from '../../support/hidden-state.js';
import { math } from '../../support/math.js';
import { arrayScalars } from '../../support/typed-arrays.js';
import { Builtin } from './capturables.js';

const paths = new Map<unknown, string>();

function register(path: string, owner: object): void {
  if (!paths.has(owner)) paths.set(owner, path);
  for (const key of Reflect.ownKeys(owner)) {
    const member: unknown = Reflect.getOwnPropertyDescriptor(owner, key)?.value;
    if (
      typeof member === 'function' &&
      typeof key === 'string' &&
      key !== 'constructor' &&
      !paths.has(member)
    )
      paths.set(member, `${path}.${key}`);
  }
}

for (const name of [
  'Math',
  'Number',
  'BigInt',
  'Boolean',
  'String',
  'Symbol',
  'Array',
  'Object',
  'ArrayBuffer',
  'console',
  'isNaN',
  'isFinite',
  ...arrayScalars.map(([array]) => array),
]) {
  const owner = Reflect.get(globalThis, name) as object | undefined;
  if (owner) register(name, owner);
}
register('sycl.math', math);
register('Array.prototype', Array.prototype);
register('TypedArray.prototype', Object.getPrototypeOf(Int8Array.prototype) as object);
register('Function.prototype', Function.prototype);
register('Object.prototype', Object.prototype);

export const builtinPathOf = (value: unknown): string | undefined =>
  paths.get(value) ?? stateOf(value, Builtin)?.name;

/** A bundler may copy the library's namespace. */
export function isNamespace(value: object): boolean {
  return (
    Object.hasOwn(value, 'deviceFunction') &&
    builtinPathOf((value as { atomicRef?: unknown }).atomicRef) === 'atomicRef'
  );
}

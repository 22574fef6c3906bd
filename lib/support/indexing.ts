// `object[0]` on a class that is no array. Left alone, a read would give undefined and a write would be lost.
import { SyclError } from './errors.js';

export interface Indexing<T> {
  get(object: T, index: number): unknown;
  set(object: T, index: number, value: unknown): void;
}

const isIndex = (key: string | symbol): key is string => typeof key === 'string' && /^\d+$/.test(key);

/** The trap is at the end of the prototype chain, so it costs nothing to the properties that exist. */
export function onIndexing<T extends object>(root: { prototype: T }, indexing: Indexing<T>): void {
  const trap = new Proxy(
    {},
    {
      get: (target, key, object: T) =>
        isIndex(key) ? indexing.get(object, Number(key)) : (Reflect.get(target, key, object) as unknown),
      set(target, key, value, object: T) {
        if (!isIndex(key)) return Reflect.set(target, key, value, object);
        indexing.set(object, Number(key), value);
        return true;
      },
    },
  );
  Object.setPrototypeOf(root.prototype, trap);
}

export function refuseIndexing(root: { prototype: object }, message: string): void {
  const refuse = (): never => {
    throw new SyclError('invalid', message);
  };
  onIndexing(root, { get: refuse, set: refuse });
}

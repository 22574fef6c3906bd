// The asynchronous context of a submit, which holds the stores of every AsyncLocalStorage.
import { AsyncResource } from 'node:async_hooks';

/** Spelled out, since the package's declarations must not need Node's. */
export interface SubmitContext {
  runInAsyncScope<Args extends unknown[]>(
    work: (...args: Args) => void,
    self: undefined,
    ...args: Args
  ): void;
}

export function currentContext(): SubmitContext {
  return new AsyncResource('SyclCommand');
}

const ownMarks = /^(async_id_symbol|trigger_async_id_symbol|destroyed)$/;

/** Node keeps the stores under symbols, beside those that mark each resource. */
function storesOf(context: SubmitContext | undefined): unknown[] {
  const keys = context ? Object.getOwnPropertySymbols(context) : [];
  return keys
    .filter(({ description = '' }) => !ownMarks.test(description))
    .map((key) => Reflect.get(context as object, key) as unknown);
}

/** Splits a list into runs whose contexts have the same stores. Without an AsyncLocalStorage there is one run. */
export function runsByContext<T>(
  items: readonly T[],
  contextOf: (item: T) => SubmitContext | undefined,
): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  let previous: unknown[] = [];
  for (const item of items) {
    const stores = storesOf(contextOf(item));
    const run = runs.at(-1);
    if (run && stores.length === previous.length && stores.every((store, i) => Object.is(store, previous[i])))
      run.push(item);
    else runs.push([item]);
    previous = stores;
  }
  return runs;
}

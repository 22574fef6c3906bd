// Parts that load on first use, so that importing the library does not pay for them. They load synchronously,
// since constructors and submits cannot wait.
import { createRequire } from 'node:module';

/** The bundle's files end in .cjs, and those that tsc writes in .js. */
const extension = import.meta.url.slice(import.meta.url.lastIndexOf('.'));

/** `path` is from the root of the library, with no extension. */
export function lazy<T>(path: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= createRequire(import.meta.url)(`../${path}${extension}`) as T);
}

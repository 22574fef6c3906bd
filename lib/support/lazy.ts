// Parts that load on first use, so that importing the library does not pay for them.
// scripts/build-lib.js gives each a file of its own, at the same path as here.
import { createRequire } from 'node:module';

/** `path` is from the root of the library. It loads synchronously, since constructors and submits cannot wait. */
export function lazy<T>(path: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= createRequire(import.meta.url)(`../${path}`) as T);
}

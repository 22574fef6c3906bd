// Parts that load on first use, so that importing the library does not pay for them. They load synchronously,
// since constructors and submits cannot wait.
import { createRequire } from 'node:module';

/**
 * scripts/build-lib.js defines this as the bundle's own exports, and makes each part a function of them. A part
 * that imported the bundle would get a second copy of it under loaders such as tsx.
 */
declare const bundledCore: object | undefined;

/** Two modules may ask for one part, and must get one copy of it. */
const parts = new Map<string, unknown>();

function load(path: string): unknown {
  const require = createRequire(import.meta.url);
  if (typeof bundledCore === 'undefined') return require(`../${path}.js`);
  if (!parts.has(path))
    parts.set(path, (require(`../${path}.cjs`) as (core: object) => unknown)(bundledCore));
  return parts.get(path);
}

/** `path` is from the root of the library, with no extension. */
export function lazy<T>(path: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load(path) as T);
}

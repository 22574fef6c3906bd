// The variables that functions close over, as they are during one submit.
import { scopesFromEngine } from '../../backend/native/scopes.js';
import { openInspector } from './inspector.js';

/** A copy that the engine makes. */
type ScopeCopy = Record<string, unknown>;

/** Stands for the innermost scope of some functions, and so for all their scopes. */
type Family = object;

interface Chain {
  readonly fn: object;
  /** From the innermost. The last is the global object. */
  readonly scopes: readonly ScopeCopy[];
}

/** Copying a module's scope takes longer than many submits, so functions that share their scope share the answer. */
const families = new WeakMap<object, Family>();

/** Which names a function's scopes declare never changes. */
const declarations = new WeakMap<object, Map<string, boolean>>();

/** The engine gives a scope no identity. Two are one if they are equal, and hold both functions. */
function haveOneScope(a: Chain, b: Chain): boolean {
  if (a.scopes.length !== b.scopes.length || a.scopes.length < 2) return false;
  const [values, others] = [Object.values(a.scopes[0] as ScopeCopy), Object.values(b.scopes[0] as ScopeCopy)];
  const areEqual = values.length === others.length && values.every((value, i) => Object.is(value, others[i]));
  return areEqual && values.includes(a.fn) && values.includes(b.fn);
}

/** A runtime that has no inspector does not mean closures to be read, by any means. */
function chainOf(fn: object): Chain {
  const inspector = openInspector();
  return { fn, scopes: inspector ? (scopesFromEngine(fn) ?? inspector.scopesOf(fn)) : [] };
}

/** What `variableOf` gives for a name that is not declared. */
export const undeclared = Symbol('undeclared');

export class Scopes {
  readonly #chains = new Map<Family, Chain>();
  #kernelChain: Chain | undefined;

  /** A kernel is usually a new function at each submit, so nothing is remembered of it. */
  constructor(private readonly kernel: object) {}

  variableOf(fn: object, name: string): unknown {
    const { scopes } = this.#chainOf(fn);
    const global = scopes.at(-1);
    const scope = this.#scopeWith(fn, name) ?? (global && name in global ? global : undefined);
    return scope ? scope[name] : undeclared;
  }

  /** Apart from the global object. */
  declares(fn: object, name: string): boolean {
    if (fn === this.kernel) return this.#scopeWith(fn, name) !== undefined;
    let known = declarations.get(fn);
    if (!known) declarations.set(fn, (known = new Map<string, boolean>()));
    if (!known.has(name)) known.set(name, this.#scopeWith(fn, name) !== undefined);
    return known.get(name) === true;
  }

  #scopeWith(fn: object, name: string): ScopeCopy | undefined {
    const { scopes } = this.#chainOf(fn);
    for (let i = 0; i < scopes.length - 1; i++) {
      if (Object.hasOwn(scopes[i] as ScopeCopy, name)) return scopes[i];
    }
    return undefined;
  }

  #chainOf(fn: object): Chain {
    if (fn === this.kernel) return (this.#kernelChain ??= chainOf(fn));
    let family = families.get(fn);
    const known = family && this.#chains.get(family);
    if (known) return known;
    const chain = chainOf(fn);
    family ??= [...this.#chains].find(([, other]) => haveOneScope(chain, other))?.[0] ?? {};
    families.set(fn, family);
    this.#chains.set(family, chain);
    return chain;
  }
}

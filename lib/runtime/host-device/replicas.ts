// Copies of the functions and objects around a kernel, as they were at its submit. In them the host device's own arrays,
// reducers and random numbers take the place of what the user's code names.
import { type Hooks, hostTextOf, methodKey } from '../../compiler/host-text.js';
import { pathOf } from '../../compiler/outside/names.js';
import { type Source, isNativeText, parseFunction } from '../../compiler/source.js';
import { keyPrefixes } from '../../compiler/surroundings.js';
import { isObject } from '../../support/checks.js';
import { elementTypeOf, isHostArray } from '../../support/typed-arrays.js';
import { undeclared } from '../closures/scopes.js';
import { builtinPathOf } from '../jit/builtin-paths.js';
import { textOf } from '../jit/capture.js';
import { AccessorPair, propertyKeyFor } from '../jit/properties.js';
import type { Variant } from '../jit/variant.js';
import { resume } from './host-groups.js';
import type { Observation, Observations } from './observations.js';

export type Callable = (...args: unknown[]) => unknown;

/** Gives the copy, and a function that sets its variables. */
type Maker = (hooks: Hooks, math: object) => [unknown, (values: unknown[]) => void];

interface Compiled {
  readonly source: Source;
  readonly isMethod: boolean;
  /** Of its variables. */
  readonly names: string;
  readonly make: Maker;
}

export interface ReplicaParts extends Pick<Hooks, 'made' | 'tested' | 'untested' | 'unchecked'> {
  /** What the kernel gets for memory, a reduction or a factory's helper. Undefined for any other value. */
  substitute(value: unknown): unknown;
  readonly random: () => number;
}

const compiledByVariant = new WeakMap<Variant, Map<number, Compiled>>();

const privateKey = (name: string): symbol => Symbol.for(`sycl-node #${name}`);

const keyFor = (name: string): string | symbol =>
  name.startsWith(keyPrefixes.private) ? privateKey(name.slice(1)) : propertyKeyFor(name);

export class Replicas {
  readonly #made = new Map<unknown, unknown>();
  /** Filling comes after making, since objects may lead back to each other, and a chain may be long. */
  readonly #unfilled: (() => void)[] = [];
  readonly #math: object;

  constructor(
    private readonly variant: Variant,
    private readonly observations: Observations,
    private readonly parts: ReplicaParts,
  ) {
    this.#math = Object.create(Math, { random: { value: parts.random } }) as object;
  }

  of(value: unknown): unknown {
    const replica = this.#begin(value);
    for (let fill = this.#unfilled.pop(); fill; fill = this.#unfilled.pop()) fill();
    return replica;
  }

  #begin(value: unknown): unknown {
    if (!isObject(value) && typeof value !== 'function') return value === undeclared ? undefined : value;
    if (value === Math) return this.#math;
    if (value === Math.random) return this.parts.random;
    if (!this.#made.has(value)) this.#made.set(value, this.parts.substitute(value) ?? this.#make(value));
    return this.#made.get(value);
  }

  #make(value: object): unknown {
    if (builtinPathOf(value)) return value;
    const seen = this.observations.get(value);
    if (typeof value === 'function')
      return seen && !isNativeText(textOf(value)) ? this.#function(value, seen) : value;
    if (!seen) return value;
    const maker: unknown = Object.getOwnPropertyDescriptor(value, 'constructor')?.value;
    if (this.#isCopiedClass(maker) && maker.prototype === value)
      return (this.#begin(maker) as { prototype: object }).prototype;
    if (isHostArray(value))
      return (elementTypeOf(value)?.view as unknown as typeof Float64Array).from(
        (seen.elements ?? value) as number[],
      );
    const replica = Array.isArray(value) ? [] : (Object.create(this.#prototype(seen.prototype)) as object);
    this.#unfilled.push(() => this.#fill(replica, seen));
    return replica;
  }

  #isCopiedClass(maker: unknown): maker is { prototype: object } {
    return (
      typeof maker === 'function' &&
      this.observations.get(maker) !== undefined &&
      !isNativeText(textOf(maker))
    );
  }

  /** `instanceof` must find the copies of classes in an object's chain. */
  #prototype(prototype: object | null): object | null {
    if (prototype && !builtinPathOf(prototype)) this.observations.of(prototype);
    return this.#begin(prototype) as object | null;
  }

  /** What an object inherits goes on a prototype made for it, unless its chain matters to `super`. */
  #fill(replica: object, { properties, keys, elements }: Observation, keepsChain = false): void {
    if (elements)
      Object.assign(
        replica,
        elements.map((element) => this.#begin(element)),
      );
    let inherited: object | undefined;
    for (const name of new Set([...keys, ...properties.keys()])) {
      const { value, isOwn, isEnumerable } = properties.get(name) ?? {
        value: undefined,
        isOwn: false,
        isEnumerable: false,
      };
      if (Array.isArray(replica) && name === 'length') replica.length = value as number;
      if (Object.getOwnPropertyDescriptor(replica, keyFor(name))?.configurable === false) continue;
      if (!isOwn && !keepsChain && !inherited)
        Object.setPrototypeOf(
          replica,
          (inherited = Object.create(Object.getPrototypeOf(replica) as object) as object),
        );
      const contents =
        value instanceof AccessorPair
          ? { get: this.#begin(value.get), set: this.#begin(value.set) }
          : { value: this.#begin(value), writable: true };
      const attributes = { ...contents, configurable: true, enumerable: isEnumerable || keys.includes(name) };
      Object.defineProperty(
        isOwn ? replica : (inherited ?? replica),
        keyFor(name),
        attributes as PropertyDescriptor,
      );
    }
  }

  #function(fn: object, seen: Observation): unknown {
    const { source, isMethod, make } = this.#compiled(fn, seen);
    const hooks: Hooks = {
      ...this.parts,
      resume: (result, position) => resume(result, { source, position }),
      same: (value) => value,
      privateKey,
      parent: this.#begin(seen.prototype),
    };
    const [made, setVariables] = make(hooks, this.#math);
    const replica = (isMethod ? Reflect.get(made as object, methodKey) : made) as { prototype?: object };
    this.#unfilled.push(() => {
      setVariables([...seen.variables.values()].map((value) => this.#begin(value)));
      if (isMethod && seen.home)
        Object.setPrototypeOf(made, this.#prototype(Object.getPrototypeOf(seen.home) as object));
      this.#fill(replica, seen, true);
      const { prototype } = fn as { prototype?: object };
      if (!prototype || !replica.prototype || Object.prototype.toString.call(replica) !== '[object Function]')
        return;
      const members = this.observations.of(prototype);
      Object.setPrototypeOf(replica.prototype, this.#prototype(members.prototype));
      this.#made.set(prototype, replica.prototype);
      this.#fill(replica.prototype, members, true);
    });
    return replica;
  }

  #compiled(fn: object, { capture, variables }: Observation): Compiled {
    const { signature, translation } = this.variant;
    const all = compiledByVariant.get(this.variant) ?? new Map<number, Compiled>();
    const known = all.get(capture);
    if (known && known.names === [...variables.keys()].join()) return known;
    const source = parseFunction(
      textOf(fn),
      capture < 0 ? 'the kernel' : `helper '${pathOf(signature.captures, capture)}'`,
    );
    const { text, isMethod } = hostTextOf(source, translation, signature.checksBounds);
    // The names come from the parser, so each is an identifier.
    const names = [...variables.keys()].join();
    const code = `'use strict'; (($$, Math) => { {\n${names && `let ${names};`}\nreturn [(${text}), ($$values) => { [${names}] = $$values; }];\n} })`;
    const compiled = {
      source,
      isMethod,
      names,
      make: process.getBuiltinModule('node:vm').runInThisContext(code) as Maker,
    };
    compiledByVariant.set(this.variant, all.set(capture, compiled));
    return compiled;
  }
}

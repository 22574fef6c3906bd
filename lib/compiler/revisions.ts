// What lowering learns too late, and the next lowering of the same kernel must know from its start.
import type { Source } from './source.js';

/** Thrown to lower the kernel again. */
export class Restart extends Error {}

export class Revisions {
  /** By its capture's index, each function that has been parsed. */
  readonly sources = new Map<number, Source>();
  readonly #callKeys = new Map<string, number>();
  readonly #made = new Set<string>();

  /** A number for a chain of calls, which is the same in every lowering. */
  keyOfCall(chain: string): number {
    let key = this.#callKeys.get(chain);
    if (key === undefined) this.#callKeys.set(chain, (key = this.#callKeys.size));
    return key;
  }

  has(revision: Revision, site = ''): boolean {
    return this.#made.size > 0 && this.#made.has(`${revision} ${site}`);
  }

  /** Restarts, unless all the sites have been revised so already. */
  require(revision: Revision, sites: readonly string[] = ['']): void {
    const before = this.#made.size;
    for (const site of sites) this.#made.add(`${revision} ${site}`);
    if (this.#made.size > before) throw new Restart();
  }
}

export type Revision =
  /** A loop is written out, since an array grows in it. */
  | 'unroll'
  /** A local typed array becomes variables, since it outlives the round of the loop that makes it. */
  | 'scalarize'
  /** Each work-item needs a stream of random numbers. */
  | 'random'
  /** A reduction is among the values that the kernel closes over. */
  | 'reduction'
  /** The kernel is built for the outcome of a test of captured numbers. */
  | 'decide'
  /** Reading a property may change something. */
  | 'getters';

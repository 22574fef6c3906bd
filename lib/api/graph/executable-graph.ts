import type { Executable } from '../../runtime/command-graphs/index.js';
import type { CommandGroup } from '../../runtime/submit/command-group.js';
import { checkInternal, type internal, isObject } from '../../support/checks.js';
import { mismatch } from '../../support/errors.js';
import { showAs } from '../../support/inspect.js';
import { lazy } from '../../support/lazy.js';

export const commandGraphs = lazy<typeof import('../../runtime/command-graphs/index.js')>(
  'runtime/command-graphs/index',
);

/** Set by the class. */
let stateOfGraph: (value: unknown) => Executable | undefined;

export function executeGraph(group: CommandGroup, graph: unknown): void {
  const state = stateOfGraph(graph);
  if (!state)
    throw mismatch('invalid', 'The argument of executeGraph', 'what `await graph.finalize()` gives', graph);
  state.describe(group);
}

/** A command graph with its kernels fused and built, for `executeGraph`. */
export class ExecutableGraph {
  readonly #state: Executable;

  /** @internal */
  constructor(key: typeof internal, state: Executable) {
    checkInternal(key, 'ExecutableGraph', 'Use graph.finalize().');
    this.#state = state;
    state.resource.closeWhenCollected(this);
  }

  /** How many kernels one execution launches. A kernel with reductions counts once. */
  get launches(): number {
    return this.#state.plan.launches;
  }

  /** For Graphviz. It shows what was fused, and why neighbours were not. */
  toDot(): string {
    return commandGraphs().toDot(this.#state.plan.steps);
  }

  /** Lets go of its memory and kernels, once its pending executions have ended. */
  dispose(): void {
    this.#state.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    stateOfGraph = (value) => (isObject(value) && #state in value ? value.#state : undefined);
    showAs(this, 'ExecutableGraph', (graph) => ({
      nodes: graph.#state.nodes.length,
      launches: graph.launches,
      disposed: graph.#state.resource.isClosed,
    }));
  }
}

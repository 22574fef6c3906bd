import { waitSync, whenAllDone } from '../../graph/waiting.js';
import type { Executable, Recording } from '../../runtime/command-graphs/index.js';
import { openUsm, usmViewOf } from '../../runtime/memory/allocation.js';
import { openBuffer } from '../../runtime/memory/buffer-view.js';
import { type Temporary, stepOf } from '../../runtime/submit/graph-node.js';
import { openQueue } from '../../runtime/submit/queue-state.js';
import { checkFlag, checkFunction, checkOptions, internal, refuseAsync } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { showAs } from '../../support/inspect.js';
import type { HostArray } from '../../support/typed-arrays.js';
import { Buffer } from '../memory/buffer.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import type { Queue } from '../queue/queue.js';
import { ExecutableGraph, commandGraphs } from './executable-graph.js';

/** For `finalize`. */
export interface FinalizeOptions {
  /** Whether neighbouring kernels may become one. It is true by default. */
  fuse?: boolean;
  /** Memory whose contents do not matter before or after an execution, so that it may stay in registers. */
  temporaries?: readonly (UsmPointer<HostArray> | Buffer<HostArray>)[];
}

function temporaryOf(value: unknown): Temporary {
  if (value instanceof Buffer) return openBuffer(value);
  if (usmViewOf(value)) return openUsm(value, 'A temporary');
  throw mismatch('invalid', 'A temporary', 'USM or a Buffer', value);
}

/** Commands that are recorded once, to be executed many times. */
export class CommandGraph {
  readonly #queue: Queue;
  readonly #recording: Recording;

  /** `queue` is the one that records, unless `beginRecording` names others. */
  constructor(queue: Queue) {
    openQueue(queue);
    this.#queue = queue;
    this.#recording = new (commandGraphs().Recording)();
    this.#recording.resource.closeWhenCollected(this);
  }

  /** From now on, submits to the queues run nothing, and become nodes. */
  beginRecording(queues: Queue | readonly Queue[] = this.#queue): void {
    const all = [queues].flat();
    this.#recording.begin(all.map(openQueue), this, all);
  }

  /** Ends the recording on all of its queues. */
  endRecording(): void {
    this.#recording.end();
  }

  /** Records what `callback` submits. If it throws, the graph stays as it was. */
  record(callback: () => void): void {
    checkFunction(callback, 'The argument of record');
    const { length } = this.#recording.nodes;
    this.beginRecording();
    try {
      refuseAsync(
        callback(),
        'The callback of record must not be async. Await first, or use beginRecording and endRecording.',
      );
    } catch (error) {
      this.#recording.truncate(length);
      throw error;
    } finally {
      this.endRecording();
    }
  }

  /** Fuses and builds the kernels that have been recorded so far. */
  async finalize(options?: FinalizeOptions): Promise<ExecutableGraph> {
    const executable = this.#startFinalizing(options);
    await new Promise<void>((resolve) => whenAllDone([...executable.plan.builds], resolve));
    executable.requireBuilt();
    return new ExecutableGraph(internal, executable);
  }

  finalizeSync(options?: FinalizeOptions): ExecutableGraph {
    const executable = this.#startFinalizing(options);
    waitSync([...executable.plan.builds]);
    executable.requireBuilt();
    return new ExecutableGraph(internal, executable);
  }

  /** The nodes and their edges, for Graphviz. */
  toDot(): string {
    return commandGraphs().toDot(this.#recording.nodes.map(stepOf));
  }

  /** Ends its recording, and lets go of its memory. The graphs that `finalize` gave still work. */
  dispose(): void {
    this.#recording.end();
    this.#recording.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #startFinalizing(given: FinalizeOptions | undefined): Executable {
    const options = checkOptions(given, ['fuse', 'temporaries'], 'finalize');
    const { temporaries = [] } = options;
    if (!Array.isArray(temporaries)) throw mismatch('invalid', 'temporaries', 'an array', temporaries);
    const { resource, isOpen, nodes } = this.#recording;
    resource.requireOpen();
    if (isOpen)
      throw new SyclError('invalid', 'This graph is still being recorded. Call endRecording first.');
    return new (commandGraphs().Executable)([...nodes], {
      fuse: checkFlag(options.fuse, 'fuse', true),
      temporaries: Array.from(temporaries, temporaryOf),
    });
  }

  static {
    showAs(this, 'CommandGraph', (graph) => ({
      nodes: graph.#recording.nodes.length,
      recording: graph.#recording.isOpen,
    }));
  }
}

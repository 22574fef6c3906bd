import type { EdgeReason } from '../../graph/command.js';
import type { CommandKind } from '../../graph/description.js';
import { type CommandRecord, Recorder, traceFile } from '../../graph/recorder.js';
import { retireAll } from '../../graph/scheduler.js';
import { toChromeTrace, toDot } from '../../graph/trace-formats.js';
import { checkInternal, internal } from '../../support/checks.js';
import { messageOf } from '../../support/errors.js';
import { showAs } from '../../support/inspect.js';

/** A submit or a host accessor, as a trace records it. */
export interface TracedCommand {
  /** The same as its event's. */
  readonly id: number;
  readonly kind: Exclude<CommandKind, 'transfer' | 'write_back'>;
  /** The name of its kernel, its task's function or its buffer. */
  readonly name: string;
}

/** One command's wait for another, with its reason. */
export interface TracedEdge {
  readonly from: number;
  readonly to: number;
  readonly reason: EdgeReason;
}

/** A movement of a buffer's bytes from one place to another. */
export interface TracedTransfer {
  readonly buffer: string;
  /** `'host'`, or a device's name. */
  readonly from: string;
  readonly to: string;
  readonly bytes: number;
}

function isUsers(kind: CommandKind): kind is TracedCommand['kind'] {
  return kind !== 'transfer' && kind !== 'write_back';
}

/** A record of this thread's commands, from `startTrace` to `stop`. */
export class Trace {
  readonly #recorder: Recorder;

  /** @internal */
  constructor(key: typeof internal) {
    checkInternal(key, 'Trace', 'Use startTrace().');
    this.#recorder = new Recorder();
  }

  get commands(): TracedCommand[] {
    return this.#records().flatMap(({ command: { id, kind, name } }) =>
      isUsers(kind) ? [{ id, kind, name }] : [],
    );
  }

  /** One for each pair of commands that is ordered directly, whether or not the first had already ended. */
  get edges(): TracedEdge[] {
    return this.#records().flatMap(({ command, edges }) =>
      edges.flatMap(({ from, reason }) =>
        reason !== 'transfer' && isUsers(from.kind) && isUsers(command.kind)
          ? [{ from: from.id, to: command.id, reason }]
          : [],
      ),
    );
  }

  /** The copies that accessors caused. */
  get transfers(): TracedTransfer[] {
    return this.#records().flatMap(({ command, moved }) =>
      moved?.from === undefined
        ? []
        : [{ buffer: command.name, from: moved.from, to: moved.to, bytes: moved.bytes }],
    );
  }

  /** Records no more commands. Those that are still running get their times when they end. */
  stop(): this {
    this.#recorder.stop();
    return this;
  }

  /** The graph, for Graphviz. */
  toDot(): string {
    retireAll();
    return toDot(this.#records());
  }

  /** A timeline in Chrome's JSON format, for Perfetto. */
  toChromeTrace(): string {
    retireAll();
    return toChromeTrace(this.#records());
  }

  [Symbol.dispose](): void {
    this.stop();
  }

  #records(): CommandRecord[] {
    return [...this.#recorder.records.values()];
  }

  static {
    showAs(this, 'Trace', ({ commands, edges, transfers }) => ({ commands, edges, transfers }));
  }
}

/** Starts to record commands. A trace keeps all of them, so its memory grows until it is stopped. */
export function startTrace(): Trace {
  return new Trace(internal);
}

/** Traces the whole thread into a file. A worker's file has its thread id before the extension. */
function traceToFile(setting: string): void {
  const { threadId } = process.getBuiltinModule('node:worker_threads');
  const path = process.getBuiltinModule('node:path');
  const { dir, name, ext } = path.parse(path.resolve(setting));
  const trace = startTrace();
  process.on('exit', () => {
    try {
      const file = path.join(dir, name + (threadId === 0 ? traceFile.suffix : `.${threadId}`) + ext);
      const text = /^\.(dot|gv)$/i.test(ext) ? trace.toDot() : trace.toChromeTrace();
      process.getBuiltinModule('node:fs').writeFileSync(file, text);
    } catch (error) {
      console.error(`sycl-node: SYCL_NODE_TRACE could not be written: ${messageOf(error)}`);
    }
  });
}

if (process.env.SYCL_NODE_TRACE) traceToFile(process.env.SYCL_NODE_TRACE);

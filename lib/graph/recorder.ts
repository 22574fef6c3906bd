// Keeps the graph as it is built, for a trace or a test.
import { bytesIn } from '../support/region.js';
import type { Command, EdgeReason } from './command.js';
import type { Transfer } from './transfer-plan.js';

export interface EdgeRecord {
  readonly from: Command;
  readonly reason: EdgeReason | 'transfer';
  readonly buffer: string | undefined;
}

export interface CommandRecord {
  readonly command: Command;
  /** One for each dependency that was itself recorded. */
  readonly edges: readonly EdgeRecord[];
  /** For a transfer; `from` is undefined where it clears new memory. */
  readonly moved: { from: string | undefined; to: string; bytes: number } | undefined;
}

/** The recorders that are running now. */
export const recorders = new Set<Recorder>();

/** What goes before the extension of SYCL_NODE_TRACE, where several processes have the same setting. */
export const traceFile = { suffix: '' };

/** When two commands are ordered for several reasons, the first of these is given. */
const precedence: EdgeRecord['reason'][] = ['raw', 'waw', 'war', 'event', 'in_order', 'transfer'];

export class Recorder {
  readonly records = new Map<Command, CommandRecord>();

  constructor() {
    recorders.add(this);
  }

  stop(): void {
    recorders.delete(this);
  }

  add(command: Command, edges: readonly EdgeRecord[], transfer?: Transfer): void {
    const strongest = new Map<Command, EdgeRecord>();
    for (const edge of edges) {
      if (!this.records.has(edge.from)) continue;
      const rival = strongest.get(edge.from);
      if (!rival || precedence.indexOf(edge.reason) < precedence.indexOf(rival.reason)) {
        strongest.set(edge.from, edge);
      }
    }
    this.records.set(command, {
      command,
      edges: [...strongest.values()],
      moved: transfer && { from: transfer.from?.name, to: transfer.to.name, bytes: bytesIn(transfer.region) },
    });
  }
}

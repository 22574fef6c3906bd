// This rank's messages that have not ended, and what a thread does that waits for one outside the event loop.
import type { Command } from '../graph/command.js';
import type { Progress } from '../graph/description.js';
import { blockers, hasDriverWork, retire, retireAll, whenDone } from '../graph/scheduler.js';
import { refuseBlocked } from '../graph/waiting.js';
import { Ordering } from './ordering.js';
import type { Transport } from './transport.js';

export class Traffic implements Progress {
  readonly ordering: Ordering;
  readonly commands = new Set<Command>();

  constructor(readonly transport: Transport) {
    this.ordering = new Ordering(transport.largestTag);
  }

  track(command: Command): void {
    this.commands.add(command);
    whenDone(command, () => this.commands.delete(command));
  }

  /** The other rank may be waiting for a message of ours that is still behind a kernel. So kernels are polled too. */
  poll(): void {
    this.transport.poll();
    if (hasDriverWork()) retireAll();
  }

  /** Call before a submit. A loop that submits many steps must not keep the first ones' messages waiting. */
  keepUp(): void {
    if (this.commands.size === 0) return;
    this.transport.poll();
    retire();
  }

  wait(command: Command): void {
    // It may equally wait for one that is behind a host task.
    if (blockers.size > 0) refuseBlocked([...this.commands]);
    for (this.poll(); !command.isDone; this.poll()) this.transport.wait(!hasDriverWork());
  }
}

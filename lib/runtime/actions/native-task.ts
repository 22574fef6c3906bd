// Host tasks that call a driver's own API.
import type { BackendQueue } from '../../backend/contract.js';
import type { Command } from '../../graph/command.js';
import { whenDone } from '../../graph/scheduler.js';
import { submitForeign } from '../../graph/submit.js';
import { SyclError, mismatch } from '../../support/errors.js';
import type { Requirement } from '../memory/requirement.js';
import { imageClaimOf, requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';

/** One run of a host task, as far as the driver is concerned. */
export class InteropSession {
  readonly #memories = new Map<Requirement, { native(): bigint; release(): void }>();
  #usedQueue: BackendQueue | undefined;
  #isOver = false;

  readonly handle = {
    getNativeMem: (accessor: unknown): bigint => this.#memoryOf(accessor),
    getNativeQueue: (): bigint => (this.#usedQueue = this.#running().queue.natives.exported()).native(),
    getNativeDevice: (): bigint => this.#running().queue.target.backend.native(),
    getNativeContext: (): bigint => this.#running().queue.target.context.native(),
  };

  constructor(private readonly group: CommandGroup) {}

  /** Calls back when the work that the task enqueued has ended, with its error if it failed. */
  finish(done: (error?: Error) => void): void {
    this.#isOver = true;
    const release = (error?: Error): void => {
      for (const memory of this.#memories.values()) memory.release();
      done(error);
    };
    // The task may have got the queue beforehand, from getNative.
    const queue = this.group.side === 'device' ? this.group.queue.natives.main : this.#usedQueue;
    if (!queue) return release();
    let fence: Command;
    try {
      fence = submitForeign(queue.enqueue({ kind: 'marker' }, []), false);
    } catch (error) {
      return release(error as Error);
    }
    whenDone(fence, () => release(fence.failure?.deliver()));
  }

  #running(): CommandGroup {
    if (!this.#isOver) return this.group;
    throw new SyclError('invalid', 'An interop handle can be used only while its host task runs.');
  }

  #memoryOf(accessor: unknown): bigint {
    const group = this.#running();
    const image = imageClaimOf(accessor, group);
    const requirement = requirementOf(accessor, group) ?? image?.requirement;
    if (!requirement) throw mismatch('invalid', 'The argument of getNativeMem', 'an accessor', accessor);
    if (group.side === 'host') {
      throw new SyclError('invalid', "This task's data is on the host. Submit it with { native: true }.");
    }
    const { context, backend, images } = group.queue.target;
    if (image && images.isWidened(image.shape))
      throw images.lackOf(image.shape, ' Four channels stand in, so there is no such handle to give.');
    const memory = this.#memories.get(requirement) ?? context.interop.memoryAt(requirement.span, backend);
    this.#memories.set(requirement, memory);
    return memory.native();
  }
}

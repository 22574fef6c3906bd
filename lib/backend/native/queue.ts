import type { BackendContext, BackendEvent, BackendQueue } from '../contract.js';
import { type Handle, addon, translate } from './addon.js';
import { block } from './command-block.js';
import { NativeEvent } from './event.js';
import type { NativeMemory } from './memory.js';
import { GridPlanner } from './grids.js';
import { type KernelOperation, type Operation, Span } from '../operations.js';
import type { NativeContext, NativeDevice } from './context.js';
import type { NativeKernel } from './program.js';
import { replays } from './replay/load.js';
import { Sequence } from './sequence.js';

/** Whether every pointer can be handed to the driver as it is. */
export function hasDirectArguments({ args }: KernelOperation): boolean {
  for (const argument of args) {
    if (!(argument instanceof Span)) continue;
    const memory = argument.memory as NativeMemory;
    if (memory.isStandIn || (!memory.hasAddress && argument.offset !== 0)) return false;
  }
  return true;
}

export class NativeQueue implements BackendQueue {
  readonly planner: GridPlanner;
  /** Whether other code has the queue, and so can see its commands end. */
  isExported = false;
  #downloadQueue: NativeQueue | undefined;

  constructor(
    readonly handle: Handle,
    readonly context: NativeContext & BackendContext,
    readonly device: NativeDevice,
    /** Whether the driver keeps the order by itself. */
    private readonly isInOrder: boolean,
    readonly isProfiling: boolean,
  ) {
    this.planner = new GridPlanner(device);
  }

  /** A download of copied USM has a queue of its own, so that it need not wait for later commands. */
  get downloadQueue(): NativeQueue {
    const options = { inOrder: false, profiling: this.isProfiling };
    return (this.#downloadQueue ??= this.context.createQueue(this.device, options) as NativeQueue);
  }

  enqueue(operation: Operation, waits: readonly BackendEvent[]): BackendEvent {
    const { mirrors } = this.context;
    return mirrors ? mirrors.enqueue(this, operation, waits) : this.start(operation, waits);
  }

  /** The same as `enqueue`, for waits that are all native. */
  start(operation: Operation, waits: readonly BackendEvent[]): NativeEvent {
    try {
      if (operation.kind !== 'kernel') {
        if (operation.kind === 'replay') return replays().start(this, operation, waits);
        return new Sequence(this, waits).run(operation);
      }
      const grids = this.planner.plan(operation);
      const [grid] = grids;
      if (!grid || grids.length > 1 || !hasDirectArguments(operation)) {
        return new Sequence(this, waits).run(operation);
      }
      const { kernel, args } = operation;
      this.begin(waits);
      block.launch((kernel.backend as NativeKernel).handle, grid, kernel.parameters, args);
      return new NativeEvent(addon().enqueue(), this);
    } catch (error) {
      throw translate(error);
    }
  }

  /** Starts a command in the block, leaving out the waits that this queue's order already covers. */
  begin(waits: readonly BackendEvent[]): void {
    block.begin(this.handle);
    for (const event of waits as readonly NativeEvent[]) {
      if (!event.hasEnded && !(this.isInOrder && event.source === this)) block.waitFor(event.handle);
    }
  }

  expectForeignCalls(): void {
    addon().expectForeignCalls(this.context.handle, this.handle);
    if (!this.isExported) this.context.mirrors?.catchUp(this);
    this.isExported = true;
  }

  native(): bigint {
    this.expectForeignCalls();
    return addon().nativeHandle(this.handle);
  }

  release(): void {
    this.#downloadQueue?.release();
    addon().release(this.handle);
  }
}

import type { BackendEvent, BackendQueue } from '../contract.js';
import { type Handle, addon, translate } from '../native/addon.js';
import { block } from '../native/command-block.js';
import { NativeEvent } from '../native/event.js';
import type { NativeMemory } from '../native/memory.js';
import { GridPlanner } from '../native/grids.js';
import { type KernelOperation, type Operation, Span } from '../operations.js';
import type { OpenClContext } from './context.js';
import type { OpenClDevice } from './device.js';
import { EmulatedMemory } from './memory.js';
import type { OpenClKernel } from './program.js';
import { Sequence } from './sequence.js';

/** Whether every pointer can be handed to the driver as it is. */
function hasDirectArguments({ args }: KernelOperation): boolean {
  for (const argument of args) {
    if (!(argument instanceof Span)) continue;
    const memory = argument.memory as NativeMemory;
    if (!memory.hasAddress && (argument.offset !== 0 || memory instanceof EmulatedMemory)) return false;
  }
  return true;
}

export class OpenClQueue implements BackendQueue {
  readonly #planner: GridPlanner;

  constructor(
    readonly handle: Handle,
    readonly context: OpenClContext,
    readonly device: OpenClDevice,
    private readonly isInOrder: boolean,
    readonly isProfiling: boolean,
  ) {
    this.#planner = new GridPlanner(device);
  }

  enqueue(operation: Operation, waits: readonly BackendEvent[]): BackendEvent {
    try {
      if (operation.kind !== 'kernel') return new Sequence(this, waits).run(operation, []);
      const grids = this.#planner.plan(operation);
      const [grid] = grids;
      if (!grid || grids.length > 1 || !hasDirectArguments(operation)) {
        return new Sequence(this, waits).run(operation, grids);
      }
      const { kernel, args } = operation;
      this.begin(waits);
      block.launch((kernel.backend as OpenClKernel).handle, grid, kernel.parameters, args);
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

  native(): bigint {
    addon().expectForeignCalls(this.context.handle);
    return addon().nativeHandle(this.handle);
  }

  release(): void {
    addon().release(this.handle);
  }
}

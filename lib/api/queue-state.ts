import { reportAtExit } from '../graph/exit-report.js';
import { Lane } from '../graph/lane.js';
import { whenDrained } from '../graph/waiting.js';
import { Resource } from '../support/resource.js';
import type { AsyncHandler } from './context.js';
import type { NativeQueues, Target } from './target.js';

export const targetsByLane = new WeakMap<Lane, Target>();

/** What a queue's commands need of it. It outlives the `Queue` until they have ended. */
export class QueueState {
  readonly lane: Lane;
  readonly target: Target;
  readonly resource = new Resource('This queue has been disposed.', () =>
    whenDrained(this.lane, () => this.#free()),
  );

  constructor(
    readonly natives: NativeQueues,
    asyncHandler: AsyncHandler | undefined,
    readonly checksBounds = false,
  ) {
    const target = (this.target = natives.target);
    this.lane = new Lane(target.device.name, natives.inOrder, natives.profiling, asyncHandler);
    targetsByLane.set(this.lane, target);
    target.contextResource.retain();
    reportAtExit();
  }

  #free(): void {
    this.natives.release();
    this.target.contextResource.release();
  }
}

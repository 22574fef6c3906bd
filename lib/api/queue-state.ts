import { reportAtExit } from '../graph/exit-report.js';
import { Lane } from '../graph/lane.js';
import { whenDrained } from '../graph/waiting.js';
import { Resource } from '../support/resource.js';
import type { AsyncHandler } from './context.js';
import { NativeQueues, type Target } from './target.js';

/** What a queue's commands need of it. It outlives the `Queue` until they have ended. */
export class QueueState {
  readonly lane: Lane;
  readonly natives: NativeQueues;
  readonly resource = new Resource('This queue has been disposed.', () =>
    whenDrained(this.lane, () => this.#free()),
  );

  constructor(
    readonly target: Target,
    inOrder: boolean,
    profiling: boolean,
    asyncHandler: AsyncHandler | undefined,
  ) {
    this.lane = new Lane(target.device.name, inOrder, profiling, asyncHandler);
    this.natives = new NativeQueues(target, inOrder, profiling);
    target.contextResource.retain();
    reportAtExit();
  }

  #free(): void {
    this.natives.release();
    this.target.contextResource.release();
  }
}

import { reportAtExit } from '../../graph/exit-report.js';
import { type AsyncHandler, QueueTimeline } from '../../graph/queue-timeline.js';
import { whenDrained } from '../../graph/waiting.js';
import { mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { Resource } from '../../support/resource.js';
import type { DeviceContext } from '../devices/device-context.js';
import type { NativeQueues } from '../devices/native-queues.js';
import type { Recorder } from './recording.js';

export const targetsByTimeline = new WeakMap<QueueTimeline, DeviceContext>();

/** What a queue's commands need of it. It outlives the `Queue` until they have ended. */
export class QueueState {
  readonly timeline: QueueTimeline;
  /** How many of its launches have drawn random numbers. */
  randomLaunches = 0;
  /** Set while its submits become the nodes of a command graph. */
  recorder: Recorder | undefined = undefined;
  readonly resource = new Resource('This queue has been disposed.', () =>
    whenDrained(this.timeline, () => this.#free()),
  );

  constructor(
    readonly target: DeviceContext,
    readonly natives: NativeQueues,
    asyncHandler: AsyncHandler | undefined,
    readonly checksBounds = false,
    readonly hasExactNumbers = false,
    private givenSeed?: bigint,
  ) {
    this.timeline = new QueueTimeline(target.device.name, natives.inOrder, natives.profiling, asyncHandler);
    targetsByTimeline.set(this.timeline, target);
    target.contextResource.retain();
    reportAtExit();
  }

  get seed(): bigint {
    return (this.givenSeed ??= crypto.getRandomValues(new BigUint64Array(1))[0] as bigint);
  }

  #free(): void {
    this.natives.release();
    this.target.contextResource.release();
  }
}

/** Throws unless `value` is a queue that has not been disposed. */
export function openQueue(value: unknown): QueueState {
  const state = stateOf(value, QueueState);
  if (!state) throw mismatch('invalid', 'The queue', 'a Queue', value);
  state.resource.requireOpen();
  return state;
}

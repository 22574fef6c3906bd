// Commands run on the JS thread, one after another in the order of their submission: from the event loop, or
// when something asks about them.
import { setImmediate } from 'node:timers';

import { SyclError, messageOf, withContext } from '../../support/errors.js';
import type { BackendContext, BackendEvent, BackendQueue, EventStatus, Times } from '../contract.js';
import { runOnHost } from '../native/host-copy.js';
import { type Operation, type ReplayOperation, stepsOf } from '../operations.js';
import { noHandles } from './interop.js';
import { bytesOfMemory } from './memory.js';

let oldest: HostEvent | undefined;
let newest: HostEvent | undefined;
/** A debugger can ask about an event while a kernel is paused. */
let isRunning = false;

function perform(operation: Operation): void {
  if (operation.kind === 'copy' || operation.kind === 'fill') runOnHost(operation);
  if (operation.kind === 'function') operation.run(bytesOfMemory);
  if (operation.kind === 'replay') replay(operation);
}

function errorFrom(cause: unknown): SyclError {
  return cause instanceof SyclError ? cause : new SyclError('kernel', messageOf(cause), { cause });
}

function replay(operation: ReplayOperation): void {
  stepsOf(operation).forEach((step, index) => {
    try {
      perform(step);
    } catch (cause) {
      throw withContext(`${operation.list.steps[index]?.label} failed`, errorFrom(cause));
    }
  });
}

class HostEvent implements BackendEvent {
  error: SyclError | undefined;
  times: Times | undefined;
  #work: { operation: Operation; waits: readonly BackendEvent[] } | undefined;
  #next: HostEvent | undefined;
  readonly #submitted: bigint | undefined;

  constructor(
    readonly context: BackendContext,
    operation: Operation,
    waits: readonly BackendEvent[],
    isProfiling: boolean,
  ) {
    this.#work = { operation, waits };
    this.#submitted = isProfiling ? process.hrtime.bigint() : undefined;
  }

  static append(event: HostEvent): HostEvent {
    if (oldest && newest) newest.#next = event;
    else oldest = event;
    return (newest = event);
  }

  poll(): EventStatus {
    while (this.#work && oldest && !isRunning) oldest.#run();
    return this.#work ? 'submitted' : 'complete';
  }

  wait(): void {
    this.poll();
  }

  watch(callback: () => void): void {
    setImmediate(callback);
  }

  #run(): void {
    const { operation, waits = [] } = this.#work ?? {};
    const submit = this.#submitted;
    const start = submit === undefined ? 0n : process.hrtime.bigint();
    isRunning = true;
    try {
      this.error = waits.find(({ error }) => error)?.error;
      if (operation && !this.error) perform(operation);
    } catch (cause) {
      this.error = errorFrom(cause);
    }
    isRunning = false;
    if (submit !== undefined) this.times = { submit, start, end: process.hrtime.bigint() };
    oldest = this.#next;
    this.#work = this.#next = undefined;
  }
}

export class HostQueue implements BackendQueue {
  constructor(
    readonly context: BackendContext,
    private readonly isProfiling: boolean,
  ) {}

  enqueue(operation: Operation, waits: readonly BackendEvent[]): BackendEvent {
    return HostEvent.append(new HostEvent(this.context, operation, waits, this.isProfiling));
  }

  native(): bigint {
    return noHandles();
  }

  release(): void {}
}

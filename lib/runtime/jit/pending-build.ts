// A driver's build of a translated kernel, as an event that commands can wait for.
import { clearInterval, setImmediate, setInterval } from 'node:timers';

import type { BackendEvent, EventStatus } from '../../backend/contract.js';
import { type Steps, runSteps, runStepsSync } from '../../program/steps.js';

/** This many polls with no turn of the event loop, and for this long, mean that none is coming. */
const stalledLoop = { polls: 200, seconds: 0.5 };

/**
 * The build runs off the JS thread, which the event loop must drive. A blocking wait cannot, so it builds by itself,
 * and whichever build ends second is discarded.
 */
export class PendingBuild<T> implements BackendEvent {
  readonly context = undefined;
  // The commands that needed the kernel are the ones to fail.
  readonly error = undefined;
  readonly times = undefined;
  #isDone = false;
  #callback: (() => void) | undefined;
  #pollsSinceTurn = 0;
  #lastTurn = process.uptime();
  readonly #turns = setInterval(
    () => ([this.#pollsSinceTurn, this.#lastTurn] = [0, process.uptime()]),
    50,
  ).unref();

  constructor(
    private readonly steps: () => Steps<T>,
    private readonly settle: (outcome: { result: T } | { error: unknown }) => void,
    discard: (result: T) => void,
  ) {
    // A test runner's fake timers replace queueMicrotask and Date, but not promises or the uptime.
    void Promise.resolve().then(() => {
      if (this.#isDone) return;
      runSteps(steps()).then(
        (result) => (this.#isDone ? discard(result) : this.#end({ result })),
        (error: unknown) => this.#isDone || this.#end({ error }),
      );
    });
  }

  poll(): EventStatus {
    if (++this.#pollsSinceTurn > stalledLoop.polls && process.uptime() - this.#lastTurn > stalledLoop.seconds)
      this.wait();
    return this.#isDone ? 'complete' : 'running';
  }

  wait(): void {
    if (this.#isDone) return;
    let outcome: { result: T } | { error: unknown };
    try {
      outcome = { result: runStepsSync(this.steps()) };
    } catch (error) {
      outcome = { error };
    }
    this.#end(outcome);
  }

  watch(callback: () => void): void {
    this.#callback = callback;
  }

  #end(outcome: { result: T } | { error: unknown }): void {
    this.#isDone = true;
    clearInterval(this.#turns);
    this.settle(outcome);
    if (this.#callback) setImmediate(this.#callback);
  }
}

// The event of a replay. Only a few of its commands have native events, and it fails if any of those does.
import { withContext } from '../../../support/errors.js';
import type { EventStatus } from '../../contract.js';
import type { ListStep, Memory } from '../../operations.js';
import type { Handle } from '../addon.js';
import { type EventSource, NativeEvent } from '../event.js';

export class ReplayEvent extends NativeEvent {
  /** For each native event, the number of its step. The last is this event's own. */
  readonly #numbers: number[] = [];
  readonly #earlier: NativeEvent[] = [];
  #endedCount = 0;

  /** `marks` are as `Addon.replay` gives them. */
  constructor(
    marks: readonly number[],
    source: EventSource,
    private steps: readonly ListStep[],
    temporaries: readonly Memory[],
  ) {
    super(marks.at(-1) as Handle, source, { first: undefined, temporaries });
    for (let i = 0; i < marks.length; i += 2) {
      this.#numbers.push(marks[i] as number);
      if (i + 2 === marks.length) break;
      // Only the first is asked for its times: the others may be on a queue that measures none.
      const ofMark = i === 0 ? source : { context: source.context, isProfiling: false };
      this.#earlier.push(new NativeEvent(marks[i + 1] as Handle, ofMark));
    }
  }

  override poll(): EventStatus {
    if (this.hasEnded) return 'complete';
    for (; this.#endedCount < this.#earlier.length; this.#endedCount++) {
      const status = (this.#earlier[this.#endedCount] as NativeEvent).poll();
      if (status !== 'complete') return this.#endedCount > 0 ? 'running' : status;
    }
    const status = super.poll();
    if (status !== 'complete') return this.#endedCount > 0 ? 'running' : status;
    this.#sumUp();
    return status;
  }

  override wait(): void {
    if (this.hasEnded) return;
    for (const event of this.#earlier) event.wait();
    super.wait();
    this.#sumUp();
  }

  #sumUp(): void {
    const events = [...this.#earlier, this];
    const failed = events.findIndex(({ error }) => error);
    const first = events[0]?.times;
    this.times = failed < 0 && first && this.times ? { ...first, end: this.times.end } : undefined;
    if (failed >= 0) this.error = withContext(`${this.#suspectsOf(failed)} failed`, events[failed]?.error);
    // The event may outlive the list, and must not keep its operands from the collector.
    this.steps = [];
  }

  /** An event answers for its own step, and for all since the event before it. */
  #suspectsOf(index: number): string {
    const last = this.#numbers[index] as number;
    const first = Math.min(last, (this.#numbers[index - 1] ?? last) + 1);
    const labelOf = (number: number): string => this.steps[number]?.label ?? 'A replay';
    return first === last ? labelOf(last) : `A step from ${labelOf(first)} to ${labelOf(last)}`;
  }
}

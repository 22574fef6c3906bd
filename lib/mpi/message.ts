// A message as the work of a command: it starts when its dependencies have ended and its turn has come.
import type { Command } from '../graph/command.js';
import type { HostWork, Progress } from '../graph/description.js';
import { whenDone } from '../graph/scheduler.js';
import { SyclError, withContext } from '../support/errors.js';
import { isContiguous } from '../support/region.js';
import { snapshotOf } from './host-copies.js';
import { type Operand, overlaps } from './operands.js';
import type { Turn } from './ordering.js';
import type { Traffic } from './traffic.js';
import type { Exchange, Place } from './transport.js';

/** An exchange as it is submitted. `sendReceive` has two. */
export interface Part extends Omit<Exchange, 'input' | 'output' | 'tag'> {
  readonly input?: Operand | undefined;
  readonly output?: Operand | undefined;
}

interface OrderedPart {
  readonly part: Part;
  readonly tag: number;
  readonly turn: Turn;
}

export class Message implements HostWork {
  readonly progress: Progress;
  /** Has the exchanges' places in their order, once the command is in the graph. */
  #ordered: OrderedPart[] | undefined;
  #hasStarted = false;

  constructor(
    private readonly traffic: Traffic,
    private readonly parts: readonly Part[],
    private readonly userTag: number,
  ) {
    this.progress = traffic;
  }

  /** Call right after the submit. The command may have started, or even ended, within it. */
  submittedAs(command: Command): void {
    this.#takePlaces();
    if (command.isDone && this.#hasStarted) return;
    this.traffic.track(command);
    if (this.#hasStarted) return;
    whenDone(command, () => {
      const { failure } = command;
      if (this.#hasStarted || !failure) return;
      const reason = `The ${command.describe()} cannot run, because the ${failure.command.describe()} failed`;
      const explain = (): SyclError => new SyclError('event', `${reason}.`, { cause: failure.deliver() });
      for (const each of this.#takePlaces()) {
        this.#abandon(each, explain);
        each.turn.take(() => {});
      }
    });
  }

  start(end: (error?: Error) => void): void {
    this.#hasStarted = true;
    const ordered = this.#takePlaces();
    let left = ordered.length;
    let firstError: SyclError | undefined;
    let snapshot: Place | undefined;
    const endPart = (error?: SyclError): void => {
      firstError ??= error;
      if (--left > 0) return;
      snapshot?.memory.release();
      end(firstError);
    };
    let places: { input: Place | undefined; output: Place | undefined }[] = [];
    let problem: unknown;
    try {
      snapshot = this.#snapshotOfInput();
      places = this.parts.map(({ input, output }) => ({
        input: input && (snapshot ?? input.place()),
        output: output?.place(),
      }));
    } catch (error) {
      problem = error;
    }
    ordered.forEach((each, index) =>
      each.turn.take(() => {
        try {
          if (problem) throw problem as Error;
          const { call, peer, bytes, reducer } = each.part;
          const { input, output } = places[index] as (typeof places)[number];
          this.traffic.transport.post({ call, peer, tag: each.tag, bytes, reducer, input, output }, endPart);
        } catch (cause) {
          const error = withContext(`The ${each.part.call} could not start`, cause);
          this.#abandon(each, () => error);
          endPart(error);
        }
      }),
    );
  }

  #takePlaces(): OrderedPart[] {
    return (this.#ordered ??= this.parts.map((part) => {
      const { tag, turn } = this.traffic.ordering.join(part.call, part.peer, this.userTag);
      return { part, tag, turn };
    }));
  }

  #abandon({ part: { call, peer, bytes }, tag }: OrderedPart, explain: () => unknown): void {
    this.traffic.transport.abandon({ call, peer, tag, bytes }, explain);
  }

  /** MPI forbids an input that overlaps an output, unless a reduction is in place. */
  #snapshotOfInput(): Place | undefined {
    const { input, call } = this.parts[0] as Part;
    const { output } = this.parts.at(-1) as Part;
    if (!input || !output || !overlaps(input, output)) return undefined;
    const isInPlace =
      call === 'allReduce' &&
      input.region.offset === output.region.offset &&
      [input, output].every(({ region }) => isContiguous(region));
    return isInPlace ? undefined : snapshotOf(input.place());
  }
}

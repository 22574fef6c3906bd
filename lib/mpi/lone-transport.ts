// A world of one, with no MPI. A send is copied and ends at once, so its receive may be submitted after a wait.
import { SyclError } from '../support/errors.js';
import { copyPlace, snapshotOf } from './host-copies.js';
import { type Exchange, type Place, type Transport, tooLong } from './transport.js';

interface Receive {
  readonly exchange: Exchange;
  readonly end: (error?: SyclError) => void;
}

interface Sent {
  readonly bytes: number;
  /** Undefined if the send did not run. */
  readonly copy: Place | undefined;
}

/** Those that wait for their other half, by tag and oldest first. */
class Unmatched<T> {
  readonly #byTag = new Map<number, T[]>();

  add(tag: number, item: T): void {
    if (!this.#byTag.get(tag)?.push(item)) this.#byTag.set(tag, [item]);
  }

  take(tag: number): T | undefined {
    const items = this.#byTag.get(tag);
    if (items?.length === 1) this.#byTag.delete(tag);
    return items?.shift();
  }
}

export class LoneTransport implements Transport {
  readonly rank = 0;
  readonly size = 1;
  readonly localRank = 0;
  readonly largestTag = 2 ** 31 - 1;
  readonly #sent = new Unmatched<Sent>();
  /** Null for a receive that did not run. */
  readonly #receives = new Unmatched<Receive | null>();

  post(exchange: Exchange, end: Receive['end']): void {
    const { call, input, output, bytes } = exchange;
    if (call === 'receive') return this.#receive(exchange.tag, { exchange, end });
    if (call === 'send') this.#send(exchange.tag, { bytes, copy: snapshotOf(input as Place) });
    else if (input && output) copyPlace(output, input);
    end();
  }

  abandon({ call, tag, bytes }: Exchange): void {
    if (call === 'send') this.#send(tag, { bytes, copy: undefined });
    if (call === 'receive') this.#receive(tag, null);
  }

  poll(): void {}

  wait(isIdle: boolean): void {
    if (!isIdle) return;
    throw new SyclError(
      'invalid',
      'A blocking wait would never end: it is behind a receive, and in this world of one no send for it can run.',
    );
  }

  requireOpen(): void {}

  #send(tag: number, sent: Sent): void {
    const receive = this.#receives.take(tag);
    if (receive === undefined) this.#sent.add(tag, sent);
    else deliver(sent, receive);
  }

  #receive(tag: number, receive: Receive | null): void {
    const sent = this.#sent.take(tag);
    if (sent) deliver(sent, receive);
    else this.#receives.add(tag, receive);
  }
}

function deliver({ bytes, copy }: Sent, receive: Receive | null): void {
  const fits = receive !== null && bytes <= receive.exchange.bytes;
  if (copy && fits) copyPlace(receive.exchange.output as Place, copy);
  copy?.memory.release();
  if (!receive) return;
  if (!copy) receive.end(new SyclError('event', 'The send for this receive did not run.'));
  else receive.end(fits ? undefined : tooLong(receive.exchange));
}

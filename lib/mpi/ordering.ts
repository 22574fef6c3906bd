// Messages become ready in any order, and must still match in the order of their submits.
//
// Sends and receives carry their number in MPI's tag, above the user's tag, so they need not wait for each other. Only
// those whose numbers have wrapped round to the same tag take turns, and so do all collectives, which have no tags.

export const largestUserTag = 2 ** 15 - 1;

/** A place in a line. */
export interface Turn {
  /** Calls `go` when all before it have gone. */
  take(go: () => void): void;
}

class Ticket implements Turn {
  go: (() => void) | undefined;
  next: Ticket | undefined;

  constructor(private readonly line: Line) {}

  take(go: () => void): void {
    this.go = go;
    this.line.advance();
  }
}

class Line {
  #first: Ticket | undefined;
  #last: Ticket | undefined;
  #isAdvancing = false;

  constructor(private readonly whenEmpty?: () => void) {}

  join(): Turn {
    const ticket = new Ticket(this);
    if (this.#first) (this.#last as Ticket).next = ticket;
    else this.#first = ticket;
    return (this.#last = ticket);
  }

  /** One that goes may end at once, and so make the next one ready. */
  advance(): void {
    if (this.#isAdvancing) return;
    this.#isAdvancing = true;
    for (let ticket = this.#first; ticket?.go; ticket = this.#first) {
      this.#first = ticket.next;
      ticket.go();
    }
    this.#isAdvancing = false;
    if (!this.#first) this.whenEmpty?.();
  }
}

/** The sends to other ranks, or the receives from them. */
class Channels {
  readonly #counts = new Map<number, number>();
  readonly #lines = new Map<number, Line>();
  /** How many numbers a tag has before they wrap round. The limit keeps the keys of lines exact. */
  readonly #numbers: number;

  constructor(largestTag: number) {
    this.#numbers = Math.min(2 ** 13, Math.floor((largestTag + 1) / (largestUserTag + 1)));
  }

  join(peer: number, userTag: number): { tag: number; turn: Turn } {
    const channel = peer * (largestUserTag + 1) + userTag;
    const number = this.#counts.get(channel) ?? 0;
    this.#counts.set(channel, (number + 1) % this.#numbers);
    const key = channel * this.#numbers + number;
    let line = this.#lines.get(key);
    if (!line) this.#lines.set(key, (line = new Line(() => this.#lines.delete(key))));
    return { tag: number * (largestUserTag + 1) + userTag, turn: line.join() };
  }
}

export class Ordering {
  readonly #sends: Channels;
  readonly #receives: Channels;
  readonly #collectives = new Line();

  constructor(largestTag: number) {
    this.#sends = new Channels(largestTag);
    this.#receives = new Channels(largestTag);
  }

  /** Call in the order of the submits. It gives the tag that MPI is to see. */
  join(call: string, peer: number, userTag: number): { tag: number; turn: Turn } {
    if (call === 'send') return this.#sends.join(peer, userTag);
    if (call === 'receive') return this.#receives.join(peer, userTag);
    return { tag: 0, turn: this.#collectives.join() };
  }
}

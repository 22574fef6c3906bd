import { SyclError } from './errors.js';

// Resource is its own unregister token, so closing one leaves nothing behind for the collector.
const collected = new FinalizationRegistry<Resource>((resource) => resource.abandon());

/** Something native with one owner and any number of users. It is freed when all of them have let go. */
export class Resource {
  #holders = 1;
  #closed = false;
  #watched = false;
  #wasAbandoned = false;
  readonly #closedMessage: string;
  readonly #free: () => void;

  constructor(closedMessage: string, free: () => void) {
    this.#closedMessage = closedMessage;
    this.#free = free;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  get isFreed(): boolean {
    return this.#holders === 0;
  }

  requireOpen(): void {
    if (this.#closed) throw new SyclError('invalid', this.#closedMessage);
  }

  /** For a user that can go on when the owner has merely been collected. */
  requireUndisposed(): void {
    if (!this.#wasAbandoned) this.requireOpen();
  }

  retain(): void {
    this.#holders++;
  }

  release(): void {
    if (--this.#holders === 0) this.#free();
  }

  /** The owner lets go. It may be called twice. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (this.#watched) collected.unregister(this);
    this.release();
  }

  /** The owner has been collected. */
  abandon(): void {
    this.#wasAbandoned = !this.#closed;
    this.close();
  }

  /** Nothing that `free` refers to may lead back to `owner`, or it is never collected. */
  closeWhenCollected(owner: object): void {
    this.#watched = true;
    collected.register(owner, this, this);
  }
}

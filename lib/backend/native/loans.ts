// Keeps host arrays' bytes in place where V8's backing stores cannot be held: in Electron, Bun and Deno.
// A pin there is only an address, which is good for as long as the ArrayBuffer that owns the bytes lives.
import { SyclError } from '../../support/errors.js';
import { isDetached } from '../../support/typed-arrays.js';

const loans = new WeakMap<ArrayBuffer, Loan>();

const markAsUntransferable = (buffer: ArrayBuffer): void =>
  process.getBuiltinModule('node:worker_threads').markAsUntransferable(buffer);

/** The bytes of one ArrayBuffer, while any pin has their address. */
export class Loan {
  #pins = 0;
  #isMarked = false;
  #kept: ArrayBuffer | undefined;
  /** For USM, which is freed when its array is collected. */
  #weak: WeakRef<ArrayBuffer> | undefined;

  /** USM is not marked, since `free` must be able to detach it, and no runtime can undo the mark. */
  static take(buffer: ArrayBuffer, isUsm: boolean): Loan {
    const loan = loans.get(buffer) ?? new Loan();
    if (loan.#pins++ > 0) return loan;
    loan.#isMarked = !isUsm;
    if (isUsm) {
      loan.#weak = new WeakRef(buffer);
      loans.set(buffer, loan);
    } else {
      loan.moveTo(buffer);
    }
    return loan;
  }

  get #owner(): ArrayBuffer | undefined {
    return this.#kept ?? this.#weak?.deref();
  }

  moveTo(owner: ArrayBuffer): void {
    this.#kept = owner;
    loans.set(owner, this);
    if (this.#isMarked) markAsUntransferable(owner);
  }

  requireBytes(): void {
    const owner = this.#owner;
    if (owner && !isDetached(owner)) return;
    throw new SyclError('invalid', 'An array is detached: it was transferred before its command ran.');
  }

  end(): void {
    const owner = this.#owner;
    if (--this.#pins === 0 && owner) loans.delete(owner);
  }
}

/** In Node 22 and Bun, `transfer` ignores the mark. */
export function followTransfer(from: ArrayBuffer, to: ArrayBuffer): void {
  loans.get(from)?.moveTo(to);
}

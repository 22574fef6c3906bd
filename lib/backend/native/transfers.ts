// A wrapper around ArrayBuffer's `transfer` methods, for the runtimes in which they could free a command's bytes.

type Transfer = (this: ArrayBuffer, length?: number) => ArrayBuffer;

/** Told that the bytes of one buffer are now another's, at the same address. */
type MoveListener = (from: ArrayBuffer, to: ArrayBuffer) => void;

const names = ['transfer', 'transferToFixedLength'] as const;
const prototype = ArrayBuffer.prototype as Partial<Record<(typeof names)[number], Transfer>>;

/** Up to V8 12, a transfer to another length frees the old bytes, even if their backing store is held. */
export const transfersReallocate = prototype.transfer !== undefined && parseInt(process.versions.v8) < 13;

function leavingBytesInPlace(transfer: Transfer, onMove: MoveListener): Transfer {
  return function (...args) {
    // No command takes a resizable buffer.
    if ((this as { resizable?: boolean }).resizable !== false) return transfer.apply(this, args);
    // Made first, so that a bad length throws with nothing detached.
    const [length = this.byteLength] = args;
    const resized = length === this.byteLength ? undefined : new ArrayBuffer(length);
    const moved = transfer.call(this);
    onMove(this, moved);
    if (!resized) return moved;
    new Uint8Array(resized).set(new Uint8Array(moved, 0, Math.min(moved.byteLength, resized.byteLength)));
    return resized;
  };
}

let isWrapped = false;

/** From now on, a transfer to another length copies the bytes, and leaves the old ones to whoever holds them. */
export function wrapTransfers(onMove: MoveListener): void {
  if (isWrapped) return;
  isWrapped = true;
  for (const name of names) {
    const transfer = prototype[name];
    if (!transfer) continue;
    const value = Object.defineProperty(leavingBytesInPlace(transfer, onMove), 'name', { value: name });
    Reflect.defineProperty(prototype, name, { value });
  }
}

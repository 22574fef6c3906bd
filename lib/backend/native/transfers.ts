// A wrapper around ArrayBuffer's `transfer` methods, for the runtimes in which they could free a command's bytes.
import { attempt } from '../../support/files.js';

type Transfer = (this: ArrayBuffer, length?: number) => ArrayBuffer;

/** Told that the bytes of one buffer are now another's, at the same address. */
type MoveListener = (from: ArrayBuffer, to: ArrayBuffer) => void;

const names = ['transfer', 'transferToFixedLength'] as const;
type Methods = Partial<Record<(typeof names)[number], Transfer>>;

/** Up to V8 12, a transfer to another length frees the old bytes, even if their backing store is held. */
export const transfersReallocate = 'transfer' in ArrayBuffer.prototype && parseInt(process.versions.v8) < 13;

/** The engine's own getter, which no subclass or own property can fool. Undefined for what is no ArrayBuffer. */
const read = (buffer: unknown, name: string): unknown =>
  attempt((): unknown => Reflect.get(ArrayBuffer.prototype, name, buffer));

function leavingBytesInPlace(name: string, transfer: Transfer, onMove: MoveListener): Transfer {
  const methods = {
    [name](this: ArrayBuffer, ...args: [length?: number]): ArrayBuffer {
      // No command takes a resizable buffer.
      const mayBeInUse = read(this, 'resizable') === false && read(this, 'detached') === false;
      if (!mayBeInUse) return transfer.apply(this, args);
      const oldLength = read(this, 'byteLength') as number;
      const [length = oldLength] = args;
      // Made first, so that a bad length throws with nothing detached.
      const resized = length === oldLength ? undefined : new Uint8Array(new ArrayBuffer(length));
      const moved = transfer.call(this);
      onMove(this, moved);
      if (!resized) return moved;
      const bytes = new Uint8Array(moved, 0, Math.min(oldLength, resized.length));
      resized.set(bytes);
      return resized.buffer;
    },
  };
  return methods[name] as Transfer;
}

const wrapped = new WeakSet<object>();

/** False if the object is frozen. */
function wrapIn(holder: Methods, onMove: MoveListener): boolean {
  if (wrapped.has(holder)) return true;
  const isDone = names.every((name) => {
    const transfer = holder[name];
    const value = transfer && leavingBytesInPlace(name, transfer, onMove);
    return !value || Reflect.defineProperty(holder, name, { value, writable: true, configurable: true });
  });
  if (isDone) wrapped.add(holder);
  return isDone;
}

/** From now on, a transfer to another length copies the bytes, and leaves the old ones to whoever holds them. */
export function wrapTransfers(buffer: ArrayBuffer, onMove: MoveListener): void {
  wrapIn(ArrayBuffer.prototype as Methods, onMove);
  // Under Jest, a typed array's buffer is of another realm than the global ArrayBuffer.
  const prototype = Object.getPrototypeOf(buffer) as Methods | null;
  if (prototype && !wrapIn(prototype, onMove)) wrapIn(buffer as Methods, onMove);
}

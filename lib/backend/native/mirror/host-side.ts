// The host's copy of USM that is copied.
import { allocateArrayBuffer, arrayOver } from '../../../support/typed-arrays.js';
import { type Handle, addon, callDriver } from '../addon.js';
import { PinnedMemory, pinsOutliveBuffers } from '../memory.js';

export interface HostSide {
  readonly buffer: ArrayBuffer;
  readonly memory: PinnedMemory;
  /** Whether the bytes end with `buffer`. */
  readonly needsBuffer: boolean;
  /** Leaves the bytes to `memory`. */
  readonly detach: (buffer: ArrayBuffer) => void;
}

// These are apart from their callers, so that their closures do not hold the buffer.
const withdrawing = (exposure?: Handle) => (buffer: ArrayBuffer) => addon().withdraw(buffer, exposure);
const movingBytesTo = (memory: PinnedMemory) => (buffer: ArrayBuffer) => void memory.takeBytesFrom(buffer);
const releasing =
  (...handles: Handle[]) =>
  () =>
    handles.forEach((handle) => addon().release(handle));

/** Bytes of the addon's own outlive any transfer. Undefined where the runtime refuses a buffer over them. */
function inAddon(bytes: number): HostSide | undefined {
  const owned = callDriver('memory_allocation', (native) => native.allocateOnHost(bytes));
  const exposed = addon().expose(owned, bytes);
  if (!exposed) return void addon().release(owned);
  const [buffer, exposure] = exposed;
  const memory = new PinnedMemory(arrayOver(buffer), 'held', releasing(owned, exposure));
  return { buffer, memory, needsBuffer: false, detach: withdrawing(exposure) };
}

function inJavaScript(bytes: number): HostSide {
  const buffer = allocateArrayBuffer(bytes);
  const memory = new PinnedMemory(arrayOver(buffer), 'usm');
  const needsBuffer = !pinsOutliveBuffers();
  return { buffer, memory, needsBuffer, detach: needsBuffer ? movingBytesTo(memory) : withdrawing() };
}

export function allocateHostSide(bytes: number): HostSide {
  return (pinsOutliveBuffers() ? undefined : inAddon(bytes)) ?? inJavaScript(bytes);
}

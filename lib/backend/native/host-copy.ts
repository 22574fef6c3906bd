import { contiguous, pairUp, rowsOf } from '../../support/region.js';
import { type CopyOperation, type FillOperation, type Memory, spanOver } from '../operations.js';
import { callDriver } from './addon.js';
import { block } from './command-block.js';
import { type NativeMemory, PinnedMemory, pin } from './memory.js';

function withBytes(memory: Memory | undefined): NativeMemory {
  if (memory instanceof PinnedMemory) memory.loan?.requireBytes();
  return memory as NativeMemory;
}

/** Copies or fills host memory at once, with no driver. */
export function runOnHost(operation: CopyOperation | FillOperation): void {
  const to = withBytes(operation.to.memory);
  const run = (write: () => void): void => {
    block.beginOnHost();
    write();
    callDriver('runtime', (native) => native.runOnHost());
  };
  if (operation.kind === 'fill') {
    for (const row of rowsOf(operation.to.region)) run(() => block.fill(to, row, operation.pattern));
    return;
  }
  const from = withBytes(operation.from.memory);
  for (const [toRegion, fromRegion] of pairUp(operation.to.region, operation.from.region)) {
    run(() => block.copy(to, toRegion, from, fromRegion));
  }
}

/** Reads the first byte, at which a driver brings all of an allocation back from its device. */
export function touchOnHost(memory: NativeMemory): void {
  const byte = contiguous(0, 1);
  const sink = pin(new Uint8Array(new ArrayBuffer(1)));
  try {
    runOnHost({ kind: 'copy', to: spanOver(sink, byte), from: spanOver(memory, byte) });
  } finally {
    sink.release();
  }
}

// Replays of command lists on a driver. This part loads on first use.
import type { BackendEvent } from '../../contract.js';
import type { CommandList, Operation, ReplayOperation } from '../../operations.js';
import type { NativeEvent } from '../event.js';
import type { Use } from '../mirror/residency.js';
import type { NativeQueue } from '../queue.js';
import { DeviceSide } from './device-side.js';
import { Recording } from './recording.js';

export { withUploads } from './device-side.js';

/** Each part is made when a replay first needs it. */
class Prepared {
  recording: Recording | undefined;
  deviceSide: DeviceSide | undefined;

  release(): void {
    this.recording?.release();
    this.deviceSide?.release();
    this.recording = this.deviceSide = undefined;
  }
}

function preparedFor(list: CommandList): Prepared {
  return (list.prepared ??= new Prepared()) as Prepared;
}

/** `NativeQueue.start` for a replay. */
export function start(
  queue: NativeQueue,
  { list, fillings }: ReplayOperation,
  waits: readonly BackendEvent[],
): NativeEvent {
  const recording = (preparedFor(list).recording ??= new Recording(queue, list.steps));
  return recording.replay(queue, fillings, waits);
}

/** The same replay on the device's side of each mirror. It adds to `uses` what it needs of them. */
export function onDeviceSide({ list, fillings }: ReplayOperation, uses: Use[]): Operation {
  return (preparedFor(list).deviceSide ??= new DeviceSide(list)).replay(fillings, uses);
}

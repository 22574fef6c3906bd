// The GPU forms give each work-group one tile of the elements. No group waits for another.
import {
  type DeviceArray,
  type Handler,
  LocalAccessor,
  type NdItem,
  NdRange,
  type ReadonlyDeviceArray,
  deviceFunction,
  groupBarrier,
} from '../index.js';
import type { Numbers, Operand } from './operands.js';
import type { Run } from './run.js';

/** Neighbouring elements for each work-item. It is odd, so that they spread over the banks of local memory. */
export const runLength = 7;

export class Tiles {
  readonly count: number;
  readonly range: NdRange;
  readonly groupSize: number;
  /** Of each tile. */
  readonly length: number;

  constructor(run: Run, length: number) {
    this.groupSize = Math.min(128, run.queue.device.getInfo('max_work_group_size'));
    this.length = this.groupSize * runLength;
    this.count = Math.ceil(length / this.length);
    this.range = new NdRange(this.count * this.groupSize, this.groupSize);
  }

  memory(handler: Handler, { type }: Operand): LocalAccessor<Numbers> {
    return new LocalAccessor(type, this.length, handler);
  }
}

/**
 * Brings a group's tile to local memory, with neighbouring work-items reading neighbouring elements. The last
 * element stands in for those past the end. Gives how many are real.
 */
export const loadTile = deviceFunction(
  { groupBarrier },
  ({ groupBarrier }) =>
    (item: NdItem, input: ReadonlyDeviceArray, tile: DeviceArray): number => {
      const start = item.getGroup(0) * tile.length;
      for (let k = item.getLocalId(0); k < tile.length; k += item.getLocalRange(0)) {
        tile[k] = input[Math.min(start + k, input.length - 1)] as number;
      }
      groupBarrier(item.group);
      return Math.min(tile.length, input.length - start);
    },
);

/** The reverse of `loadTile`. */
export const storeTile = deviceFunction(
  { groupBarrier },
  ({ groupBarrier }) =>
    (item: NdItem, tile: ReadonlyDeviceArray, count: number, output: DeviceArray, start: number): void => {
      groupBarrier(item.group);
      for (let k = item.getLocalId(0); k < count; k += item.getLocalRange(0))
        output[start + k] = tile[k] as number;
    },
);

// The GPU forms give each work-group one tile of the elements. No group waits for another.
import {
  type DeviceArray,
  type Group,
  type Handler,
  LocalAccessor,
  type NdItem,
  NdRange,
  type ReadonlyDeviceArray,
  deviceFunction,
  groupBarrier,
  inclusiveScanOverGroup,
} from '../index.js';
import { takesSmallerGroups } from '../support/device-names.js';
import type { Numbers, Operand } from './operands.js';
import type { Combine } from './operators.js';
import type { Run } from './run.js';

/** Neighbouring elements for each work-item. It is odd, so that they spread over the banks of local memory. */
export const runLength = 7;

const largestGroup = 128;

/** A work-item has a run in each of two tiles, and some words for group functions or for counts of digits. */
const localBytesEach = ({ type }: Operand): number => 2 * runLength * type.BYTES_PER_ELEMENT + 48;

/** For a TypeScript kernel, whose own limit is not known yet. It must share out its tile among however many work-items it gets. */
export const elastic = <C extends object>(captures: C): C =>
  Object.assign(captures, { [takesSmallerGroups]: true });

export class Tiles {
  readonly count: number;
  readonly range: NdRange;
  readonly groupSize: number;
  /** Of each tile. */
  readonly length: number;

  constructor({ programs }: Run, input: Operand, groupLimit = largestGroup) {
    const most = Math.min(groupLimit, programs.widestGroup, programs.localBytes / localBytesEach(input));
    this.groupSize = 2 ** Math.max(0, Math.floor(Math.log2(most)));
    this.length = this.groupSize * runLength;
    this.count = Math.ceil(input.length / this.length);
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

type GroupScan = (group: Group, value: number) => number;

const scansByName: Partial<Record<string, GroupScan>> = {
  plus: deviceFunction(
    { scan: inclusiveScanOverGroup },
    ({ scan }): GroupScan =>
      (group, value) =>
        scan(group, value, 'plus'),
  ),
  minimum: deviceFunction(
    { scan: inclusiveScanOverGroup },
    ({ scan }): GroupScan =>
      (group, value) =>
        scan(group, value, 'minimum'),
  ),
  maximum: deviceFunction(
    { scan: inclusiveScanOverGroup },
    ({ scan }): GroupScan =>
      (group, value) =>
        scan(group, value, 'maximum'),
  ),
};

/** An inclusive scan over a work-group. Under its name, an operator can be one of the driver's built-ins. */
export function groupScanFor({ programs }: Run, name: string | undefined, combine: Combine): GroupScan {
  const named = programs.hasSubGroups && name ? scansByName[name] : undefined;
  return (
    named ??
    deviceFunction(
      { scan: inclusiveScanOverGroup, combine },
      ({ scan, combine }): GroupScan =>
        (group, value) =>
          scan(group, value, combine),
    )
  );
}

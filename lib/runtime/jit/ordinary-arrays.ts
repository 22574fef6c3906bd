// Gives a device the ordinary typed arrays that a kernel uses, for one command.
import type { Turn } from '../../backend/contract.js';
import { type Memory, Span } from '../../backend/operations.js';
import { contiguous } from '../../support/region.js';
import { Resource } from '../../support/resource.js';
import { type HostArray, bufferOf, byteLengthOf, byteOffsetOf } from '../../support/typed-arrays.js';
import { pinArray } from '../memory/allocation.js';
import { copyAtSubmit, expectWrite, largestTable } from '../memory/pending-writes.js';
import type { CommandGroup } from '../submit/command-group.js';
import type { Capture, CapturedArray } from './capture.js';
import type { Request } from './request.js';

/** By context, and then by ArrayBuffer. */
const turns = new WeakMap<object, WeakMap<object, Turn>>();

function turnFor(context: object, buffer: object): Turn {
  const own = turns.get(context) ?? new WeakMap<object, Turn>();
  if (!own.has(buffer)) turns.set(context, own.set(buffer, {}));
  return own.get(buffer) as Turn;
}

/** In place where the device shares the host's memory, and otherwise copied around the command. */
export function lendToDevice(
  group: CommandGroup,
  array: HostArray,
  alignment: number,
  isWritten = false,
): Memory {
  const { target } = group.queue;
  const { context, backend } = target;
  const bytes = byteLengthOf(array);
  target.requireRoomFor(bytes, 'An array that the kernel uses');
  const host = pinArray(array, 'An array that the kernel uses');
  let memory: Memory | undefined;
  group.useTemporary(
    new Resource('', () => {
      memory?.release();
      host.release();
    }),
  );
  const isInPlace = context.sharesHostMemory(backend) && host.alignment >= alignment;
  if (isInPlace || !context.mirror) return (memory = context.share(host));
  return (memory = context.mirror(backend, host, bytes, isWritten ? turnFor(context, bufferOf(array)) : {}));
}

/** Views that overlap, and so must be one memory to the kernel. */
interface Cluster {
  readonly indices: number[];
  readonly start: number;
  end: number;
}

function clustersOf(captures: readonly Capture[]): Cluster[] {
  const startOf = (index: number): number => byteOffsetOf(captures[index]?.value as HostArray);
  const arrayAt = (index: number | undefined): CapturedArray =>
    captures[index as number]?.array as CapturedArray;
  const indices = captures.flatMap(({ isOrdinary }, index) =>
    isOrdinary && arrayAt(index).extents[0] ? index : [],
  );
  const clusters: Cluster[] = [];
  for (const index of indices.sort((a, b) => startOf(a) - startOf(b))) {
    const { owner, reach = 0 } = arrayAt(index);
    const cluster = clusters.find(
      (each) => arrayAt(each.indices[0]).owner === owner && startOf(index) < each.end,
    );
    if (cluster) {
      cluster.end = Math.max(cluster.end, reach);
      cluster.indices.push(index);
    } else {
      clusters.push({ indices: [index], start: startOf(index), end: reach });
    }
  }
  return clusters;
}

export function bindOrdinaryArrays(group: CommandGroup, { captures, variant }: Request): void {
  for (const { indices, start: first, end } of clustersOf(captures)) {
    const members = indices.map((index) => captures[index] as Capture);
    const elements = members.map(({ array }) => (array as CapturedArray).element);
    const array = members[0]?.value as HostArray;
    // Each member must start at a whole number of its elements.
    const start =
      members.length === 1 ? first : elements.some(({ layout }) => layout) ? 0 : first - (first % 8);
    const whole = members.length === 1 ? array : bytesAt(bufferOf(array), start, end - start);
    const isWritten = indices.some((index) => variant.translation.writtenCaptures.has(index));
    if (isWritten) group.useTemporary(expectWrite(array));
    const given =
      isWritten || end - start > largestTable
        ? whole
        : copyAtSubmit(whole, (resource) => group.useTemporary(resource));
    const memory = lendToDevice(
      group,
      given,
      Math.max(...elements.map(({ layout, bytes }) => layout?.alignment ?? bytes)),
      isWritten,
    );
    for (const member of members) {
      const captured = member.array as CapturedArray;
      const [offset, bytes] = [
        byteOffsetOf(member.value as HostArray) - start,
        byteLengthOf(member.value as HostArray),
      ];
      captured.offset = offset / captured.element.bytes;
      captured.memory = new Span(memory, 0, offset + bytes, contiguous(offset, bytes));
    }
  }
}

/** A typed array of wide elements reaches further than Node 20's limit for a Uint8Array. */
function bytesAt(buffer: ArrayBuffer, start: number, bytes: number): HostArray {
  return bytes % 4 === 0 ? new Uint32Array(buffer, start, bytes / 4) : new Uint8Array(buffer, start, bytes);
}

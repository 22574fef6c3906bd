// A message's data: what it is, and how it comes to be in the host's memory.
import { isPlainHostMemory } from '../backend/index.js';
import { pinArray, usmViewOf } from '../runtime/memory/allocation.js';
import type { HostLocation } from '../runtime/memory/buffer-locations.js';
import { BufferView, openBuffer } from '../runtime/memory/buffer-view.js';
import { expectWrite } from '../runtime/memory/pending-writes.js';
import { Requirement } from '../runtime/memory/requirement.js';
import type { CommandGroup } from '../runtime/submit/command-group.js';
import { checkOptions, isPlainObject } from '../support/checks.js';
import { SyclError, mismatch } from '../support/errors.js';
import { stateOf } from '../support/hidden-state.js';
import { type Region, bytesIn, contiguous, overlap } from '../support/region.js';
import { Resource } from '../support/resource.js';
import {
  type ElementType,
  type HostArray,
  allocateArrayBuffer,
  bufferOf,
  byteLengthOf,
  byteOffsetOf,
  elementTypeOf,
  viewOf,
} from '../support/typed-arrays.js';
import type { Place } from './transport.js';

/** A receiver is `'updated'`, since a shorter message leaves the rest of it as it was. */
export type Use = 'read' | 'overwritten' | 'updated';

export interface Operand {
  readonly use: Use;
  readonly element: ElementType;
  readonly bytes: number;
  /** What it is part of and where, to find overlaps. */
  readonly whole: object;
  readonly region: Region;
  /** For USM that MPI cannot reach: the array that it gets instead. */
  readonly staged?: { readonly usm: unknown; readonly array: HostArray };
  /** Once its command has started. */
  place(): Place;
}

function bufferOperand(group: CommandGroup, view: BufferView, use: Use, selection?: object): Operand {
  const requirement = new Requirement(view, use === 'read' ? 'read' : 'write', selection);
  if (use === 'overwritten') requirement.keepsContents = false;
  group.require(requirement);
  const { region } = requirement;
  const place = (): Place => ({ memory: (requirement.location as HostLocation).memory, region });
  return { use, element: view.element, bytes: bytesIn(region), whole: view.storage, region, place };
}

function arrayOperand(group: CommandGroup, array: HostArray, use: Use, subject: string): Operand {
  const memory = pinArray(array, subject);
  group.useTemporary(new Resource('', () => memory.release()));
  if (use !== 'read') group.useTemporary(expectWrite(array));
  const bytes = byteLengthOf(array);
  return {
    use,
    element: elementTypeOf(array) as ElementType,
    bytes,
    whole: bufferOf(array),
    region: contiguous(byteOffsetOf(array), bytes),
    place: () => ({ memory, region: contiguous(0, bytes) }),
  };
}

export function operandOf(group: CommandGroup, data: unknown, use: Use, subject: string): Operand {
  const usm = usmViewOf(data);
  if (usm && (usm.allocation.kind === 'device' || !isPlainHostMemory(usm.allocation.memory))) {
    const { allocation, element, byteLength } = usm;
    allocation.resource.requireOpen();
    if (allocation.kind === 'device' && allocation.target.context !== group.queue.target.context)
      throw new SyclError('invalid', `${subject} is USM of another context than the queue's.`);
    const array = viewOf(element, allocateArrayBuffer(byteLength), 0, byteLength / element.bytes);
    return { ...arrayOperand(group, array, use, subject), staged: { usm: data, array } };
  }
  if (elementTypeOf(data)) return arrayOperand(group, data as HostArray, use, subject);
  const view = stateOf(data, BufferView);
  if (view) return bufferOperand(group, view, use);
  if (!isPlainObject(data) || !('buffer' in data))
    throw mismatch('invalid', subject, 'USM, a typed array, a buffer or { buffer, offset, range }', data);
  const { buffer, offset, range } = checkOptions(data, ['buffer', 'offset', 'range'], subject);
  return bufferOperand(group, openBuffer(buffer), use, { offset, range });
}

export function overlaps(a: Operand, b: Operand): boolean {
  return a.whole === b.whole && overlap(a.region, b.region);
}

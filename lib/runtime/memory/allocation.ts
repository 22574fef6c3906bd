// USM allocations, and how to find the one that a value points into.
import type { SharedMemory, UsmKind } from '../../backend/contract.js';
import { pin } from '../../backend/index.js';
import type { HostMemory, Memory } from '../../backend/operations.js';
import { mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { Resource } from '../../support/resource.js';
import {
  type ElementType,
  type HostArray,
  bufferOf,
  byteLengthOf,
  byteOffsetOf,
  checkStableArray,
  elementTypeOf,
} from '../../support/typed-arrays.js';
import type { DeviceContext } from '../devices/device-context.js';

export class Allocation {
  readonly resource = new Resource('This USM allocation has been freed.', () => this.memory.release());

  constructor(
    readonly kind: UsmKind,
    readonly memory: Memory,
    readonly byteLength: number,
    readonly target: DeviceContext,
    /** For host and shared USM. It must not lead to the ArrayBuffer, which is what gets collected. */
    readonly host?: Pick<SharedMemory, 'detach' | 'needsBuffer'>,
  ) {}
}

/** Some elements of an allocation. It is the state behind a `DevicePointer`. */
export class UsmView {
  constructor(
    readonly allocation: Allocation,
    readonly element: ElementType,
    readonly byteOffset: number,
    readonly byteLength: number,
    /** What all views of the allocation share, and whose collection frees it. */
    readonly anchor: object,
  ) {}
}

export const allocationsByBuffer = new WeakMap<ArrayBufferLike, Allocation>();

/** Undefined unless the value is USM. The allocation may have been freed. */
export function usmViewOf(value: unknown): UsmView | undefined {
  const element = elementTypeOf(value);
  if (!element) return stateOf(value, UsmView);
  const array = value as HostArray;
  const anchor = bufferOf(array);
  const allocation = allocationsByBuffer.get(anchor);
  if (!allocation) return undefined;
  const byteLength = byteLengthOf(array);
  if (byteLength === 0 && !allocation.resource.isClosed) checkStableArray(array, 'This USM array');
  return new UsmView(allocation, element, byteOffsetOf(array), byteLength, anchor);
}

export function openUsm(pointer: unknown, subject: string): UsmView {
  const view = usmViewOf(pointer);
  if (!view)
    throw mismatch('invalid', subject, 'USM, from mallocShared, mallocHost or mallocDevice', pointer);
  view.allocation.resource.requireOpen();
  return view;
}

/** Holds any typed array's bytes in place until the release, even if they are USM and get freed. */
export function pinArray(array: HostArray, subject: string): HostMemory {
  const owner = allocationsByBuffer.get(bufferOf(array));
  owner?.resource.requireOpen();
  checkStableArray(array, subject);
  if (!owner) return pin(array);
  const memory = pin(array, () => {
    endAlias?.();
    owner.resource.release();
  });
  owner.resource.retain();
  const endAlias = owner.memory.alias?.(memory);
  return memory;
}

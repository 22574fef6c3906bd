import type { UsmKind } from '../../backend/contract.js';
import { retire, retireAll } from '../../graph/scheduler.js';
import { ContextState } from '../../runtime/devices/context-state.js';
import {
  Allocation,
  UsmView,
  allocationsByBuffer,
  openUsm,
  usmViewOf,
} from '../../runtime/memory/allocation.js';
import { openQueue } from '../../runtime/submit/queue-state.js';
import { checkCount, internal } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { type HostArray, type TypedArrayClass, checkArrayClass, viewOf } from '../../support/typed-arrays.js';
import { warnOfExtra, warnOfUnused } from '../../support/unused.js';
import type { Context } from '../platform/context.js';
import { type Device, deviceFor } from '../platform/device.js';
import type { Queue } from '../queue/queue.js';
import { DevicePointer, type UsmPointer } from './device-pointer.js';

function checkRequest(type: unknown, count: number, queue: Queue, subject: string) {
  const element = checkArrayClass(type, `The first argument of ${subject}`);
  const byteLength = checkCount(count, `The count of ${subject}`) * element.bytes;
  const { target } = openQueue(queue);
  target.requireRoomFor(byteLength, subject);
  return { element, byteLength, target };
}

/** Freed memory is held until its commands are seen to end, so look before taking more, or giving up. */
function allocate<T>(attempt: () => T): T {
  retire();
  try {
    return attempt();
  } catch {
    retireAll();
    return attempt();
  }
}

function mallocVisible(kind: 'host' | 'shared', type: unknown, count: number, queue: Queue): HostArray {
  const subject = kind === 'host' ? 'mallocHost' : 'mallocShared';
  const { element, byteLength, target } = checkRequest(type, count, queue, subject);
  const shared = allocate(() => target.context.allocateShared(target.backend, byteLength, kind));
  const { buffer, memory, detach, needsBuffer } = shared;
  const allocation = new Allocation(kind, memory, byteLength, target, { detach, needsBuffer });
  allocation.resource.closeWhenCollected(buffer);
  allocationsByBuffer.set(buffer, allocation);
  return viewOf(element, buffer, 0, count);
}

/** A typed array of zeros that both the host and kernels use. */
export function mallocShared<T extends HostArray>(type: TypedArrayClass<T>, count: number, queue: Queue): T {
  warnOfExtra('mallocShared', arguments.length, 3);
  return mallocVisible('shared', type, count, queue) as T;
}

/** The same as `mallocShared`, but it stays in the host's memory. */
export function mallocHost<T extends HostArray>(type: TypedArrayClass<T>, count: number, queue: Queue): T {
  warnOfExtra('mallocHost', arguments.length, 3);
  return mallocVisible('host', type, count, queue) as T;
}

/** Memory on the queue's device. Its contents are undefined until a command writes them. */
export function mallocDevice<T extends HostArray>(
  type: TypedArrayClass<T>,
  count: number,
  queue: Queue,
): DevicePointer<T> {
  warnOfExtra('mallocDevice', arguments.length, 3);
  const { element, byteLength, target } = checkRequest(type, count, queue, 'mallocDevice');
  const memory = allocate(() => target.context.allocateDevice(target.backend, byteLength));
  const allocation = new Allocation('device', memory, byteLength, target);
  const anchor = {};
  allocation.resource.closeWhenCollected(anchor);
  return new DevicePointer(internal, new UsmView(allocation, element, 0, byteLength, anchor));
}

/** Detaches the array at once, and releases the memory after the commands that use it. */
export function free(pointer: UsmPointer<HostArray>): void;
export function free(pointer: UsmPointer<HostArray>, second?: unknown): void {
  // SYCL's second argument, a queue or a context, is not needed.
  if (usmViewOf(second)) warnOfUnused('free', second);
  const { allocation, byteLength, anchor } = openUsm(pointer, 'The argument of free');
  if (byteLength !== allocation.byteLength) {
    throw new SyclError('invalid', 'free takes a whole allocation, not a subarray of one.');
  }
  allocation.host?.detach(anchor as ArrayBuffer);
  allocation.resource.close();
}

/** The kind of USM that a value is; `'unknown'` for anything else, freed memory included, or for USM that is not of the context. */
export function getPointerType(pointer: unknown, context?: Context): UsmKind | 'unknown';
export function getPointerType(pointer: unknown): UsmKind | 'unknown';
export function getPointerType(pointer: unknown, context?: Context): UsmKind | 'unknown' {
  const allocation = usmViewOf(pointer)?.allocation;
  if (!allocation || allocation.resource.isClosed) return 'unknown';
  const asked = stateOf(context, ContextState);
  return !asked || asked.backend === allocation.target.context ? allocation.kind : 'unknown';
}

/** The device of the queue that USM was allocated for. */
export function getPointerDevice(pointer: UsmPointer<HostArray>): Device {
  return deviceFor(openUsm(pointer, 'The argument of getPointerDevice').allocation.target.device);
}

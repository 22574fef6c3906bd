import { SyclError, mismatch } from '../support/errors.js';
import { type UsmPointer, openUsm, usmViewOf } from './allocation.js';
import { Context, openContext } from './context.js';
import { type Device, Platform, backendPlatform, deviceState, isDevice } from './device.js';
import { Event, nativeEventOf } from './event.js';
import { Kernel, openKernel } from './kernel.js';
import { type KernelBundle, programOf } from './kernel-bundle.js';
import { Queue, openQueue } from './queue.js';
import type { HostArray } from '../support/typed-arrays.js';

function addressOf(pointer: unknown): bigint {
  const { allocation, byteOffset } = openUsm(pointer, 'The pointer');
  const address = allocation.target.context.interop.addressOf(allocation.memory);
  if (address !== undefined) return address + BigInt(byteOffset);
  throw new SyclError(
    'feature_not_supported',
    'USM is emulated with buffers on this driver, so it has no address. Use a Buffer and a native host task.',
  );
}

/** The driver's handle of an object, or the address of USM. It is borrowed: valid while the object lives. */
export function getNative(
  object: Platform | Device | Context | Queue | Event | KernelBundle | Kernel | UsmPointer<HostArray>,
): bigint {
  if (isDevice(object)) return deviceState(object).backend.native();
  if (object instanceof Platform) return backendPlatform(object).native();
  if (object instanceof Context) return openContext(object).backend.native();
  if (object instanceof Queue) return openQueue(object).natives.exported().native();
  if (object instanceof Event) return nativeEventOf(object);
  if (object instanceof Kernel) return openKernel(object).compiled.backend.native();
  if (usmViewOf(object)) return addressOf(object);
  const program = programOf(object);
  if (program) return program.native();
  const expected =
    'a platform, device, context, queue, event, bundle, kernel or USM (for a buffer, use a native host task)';
  throw mismatch('invalid', 'The argument of getNative', expected, object);
}

import { openKernel } from '../../runtime/actions/kernel-state.js';
import { openContext } from '../../runtime/devices/context-state.js';
import { deviceState } from '../../runtime/devices/device-state.js';
import { openUsm, usmViewOf } from '../../runtime/memory/allocation.js';
import { openQueue } from '../../runtime/submit/queue-state.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import type { HostArray } from '../../support/typed-arrays.js';
import { Kernel } from '../kernel/kernel.js';
import { BundleLink, type KernelBundle } from '../kernel/kernel-bundle.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import { Context } from '../platform/context.js';
import { type Device, Platform, backendPlatform, isDevice } from '../platform/device.js';
import { Event, nativeEventOf } from '../queue/event.js';
import { Queue } from '../queue/queue.js';
import { noteExported } from './exported-kernels.js';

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
  if (object instanceof Kernel) {
    const { compiled } = openKernel(object);
    noteExported([compiled]);
    return compiled.backend.native();
  }
  if (usmViewOf(object)) return addressOf(object);
  const bundle = stateOf(object, BundleLink);
  if (bundle) {
    noteExported(bundle.kernels?.values() ?? []);
    return bundle.program().native();
  }
  const expected =
    'a platform, device, context, queue, event, bundle, kernel or USM (for a buffer, use a native host task)';
  throw mismatch('invalid', 'The argument of getNative', expected, object);
}

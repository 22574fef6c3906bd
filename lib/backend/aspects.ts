import type { BackendDevice } from './contract.js';
import type { Aspect } from './info.js';

/** What follows from a device's descriptors on any backend. An aspect that does not is false. */
export function commonAspect(device: BackendDevice, aspect: Aspect): boolean {
  const hasExtension = (name: string): boolean =>
    device.info('extensions')?.includes(`cl_khr_${name}`) === true;
  switch (aspect) {
    case 'fp16':
    case 'fp64':
      return hasExtension(aspect);
    case 'atomic64':
      return hasExtension('int64_base_atomics') && hasExtension('int64_extended_atomics');
    case 'image':
      return device.info('image_support') === true;
    case 'online_compiler':
      return device.info('is_compiler_available') === true;
    case 'online_linker':
      return device.info('is_linker_available') === true;
    case 'queue_profiling':
      return device.info('queue_profiling') === true;
    // Not 'usm_system_allocations': an ordinary array is never a kernel argument, whatever the driver could do.
    case 'usm_device_allocations':
    case 'usm_host_allocations':
    case 'usm_shared_allocations':
      return true;
    default:
      return device.info('device_type') === aspect;
  }
}

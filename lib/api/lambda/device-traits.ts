// What the compiler and the build must know of a device.
import type { DeviceTraits } from '../../compiler/signature.js';
import type { Device } from '../device.js';

function isOpenCl3(device: Device): boolean {
  return device.backend === 'opencl' && parseFloat(device.getInfo('backend_version')) >= 3;
}

export function traitsOf(device: Device): DeviceTraits {
  const isRusticl = device.platform.name === 'rusticl';
  return {
    name: device.name,
    hasDouble: device.has('fp64'),
    hasAtomic64: device.has('atomic64'),
    hasSubGroups:
      device.getInfo('extensions').includes('cl_khr_subgroups') ||
      (isOpenCl3(device) && device.getInfo('max_num_sub_groups') > 0),
    dropsSigns: isRusticl && parseInt(device.getInfo('driver_version')) < 23,
    crashesOnBytes: isRusticl && device.isCpu,
    // Rusticl drives a CPU as it would a GPU, and cuts long loops short.
    likesLongRuns: device.isCpu && !device.has('emulated') && !isRusticl,
  };
}

export function flagsFor(device: Device, usesSubGroups: boolean): string[] {
  // Some drivers print their warnings, which would be about code that the user has not seen.
  const flags = ['-w'];
  if (usesSubGroups) flags.push(`-cl-std=${isOpenCl3(device) ? 'CL3.0' : 'CL2.0'}`);
  // Oclgrind misreads some of what its own optimizer makes.
  if (device.platform.name === 'Oclgrind') flags.push('-cl-opt-disable');
  return flags;
}

// What the compiler and the build must know of a device.
import type { DeviceTraits } from '../../compiler/signature.js';
import { mismatch } from '../../support/errors.js';
import type { Device } from '../device.js';

function isOpenCl3(device: Device): boolean {
  return device.backend === 'opencl' && parseFloat(device.getInfo('backend_version')) >= 3;
}

/** A CPU has sub-groups of these sizes on any driver, as a vector's lanes or emulated. */
const ownSubGroupSizes = [1, 4, 8, 16];

/** SYCL_NODE_VECTORIZE: 0 for no vector code, 1 for where it pays, or the lanes to use wherever it can be made. */
function vectorSetting(): number {
  const setting = process.env.SYCL_NODE_VECTORIZE || '1';
  if (['0', '1', '4', '8', '16'].includes(setting)) return Number(setting);
  throw mismatch('invalid', 'SYCL_NODE_VECTORIZE', '0, 1, 4, 8 or 16', setting);
}

export function traitsOf(device: Device): DeviceTraits {
  const isRusticl = device.platform.name === 'rusticl';
  const isHost = device.backend === 'host';
  const setting = vectorSetting();
  const forcesVectors = setting > 1 && !isHost;
  // Rusticl drives a CPU as it would a GPU, and cuts long loops short.
  const isThreads = device.isCpu && !device.has('emulated') && !isRusticl;
  const nativeLanes = [16, 8].find((lanes) => lanes <= device.getInfo('native_vector_width_float')) ?? 4;
  const driverSubGroupSizes = device.isCpu || isHost ? [] : device.getInfo('sub_group_sizes').filter((size) => size > 1);
  return {
    name: device.name,
    hasDouble: device.has('fp64'),
    hasAtomic64: device.has('atomic64'),
    hasSubGroups:
      device.getInfo('extensions').includes('cl_khr_subgroups') ||
      (isOpenCl3(device) && device.getInfo('max_num_sub_groups') > 0),
    dropsSigns: isRusticl && parseInt(device.getInfo('driver_version')) < 23,
    crashesOnBytes: isRusticl && device.isCpu,
    likesLongRuns: isThreads || forcesVectors,
    lanes: forcesVectors ? setting : isThreads && setting === 1 ? nativeLanes : 1,
    forcesVectors,
    subGroupSizes: device.isCpu || isHost ? ownSubGroupSizes : [1, ...driverSubGroupSizes],
    driverSubGroupSizes,
  };
}

export function flagsFor(device: Device, needsSubGroups: boolean): string[] {
  // Some drivers print their warnings, which would be about code that the user has not seen.
  const flags = ['-w'];
  if (needsSubGroups) flags.push(`-cl-std=${isOpenCl3(device) ? 'CL3.0' : 'CL2.0'}`);
  // Oclgrind misreads some of what its own optimizer makes.
  if (device.platform.name === 'Oclgrind') flags.push('-cl-opt-disable');
  return flags;
}

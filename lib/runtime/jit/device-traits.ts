// What the compiler and the build must know of a device.
import type { DeviceTraits } from '../../compiler/signature.js';
import { mismatch } from '../../support/errors.js';
import type { DeviceState } from '../devices/device-state.js';

function isOpenCl3(device: DeviceState): boolean {
  return device.platform.backend === 'opencl' && parseFloat(device.info('backend_version')) >= 3;
}

/** A CPU has sub-groups of these sizes on any driver, as a vector's lanes or emulated. */
const ownSubGroupSizes = [1, 4, 8, 16];

/** SYCL_NODE_VECTORIZE: 0 for no vector code, 1 for where it pays, or the lanes to use wherever it can be made. */
function vectorSetting(): number {
  const setting = process.env.SYCL_NODE_VECTORIZE || '1';
  if (['0', '1', '4', '8', '16'].includes(setting)) return Number(setting);
  throw mismatch('invalid', 'SYCL_NODE_VECTORIZE', '0, 1, 4, 8 or 16', setting);
}

export function traitsOf(device: DeviceState): DeviceTraits {
  const { isHost, prefersContiguousChunks, backend } = device;
  const setting = vectorSetting();
  const forcesVectors = setting > 1 && !isHost;
  const nativeLanes = [16, 8].find((lanes) => lanes <= device.info('native_vector_width_float')) ?? 4;
  const driverSubGroupSizes = device.has('cpu')
    ? []
    : device.info('sub_group_sizes').filter((size) => size > 1);
  return {
    name: device.name,
    isHost,
    hasDouble: device.has('fp64'),
    hasAtomic64: device.has('atomic64'),
    hasSubGroups:
      device.info('extensions').includes('cl_khr_subgroups') ||
      (isOpenCl3(device) && device.info('max_num_sub_groups') > 0),
    losesSignInWidening: backend.quirks.has('losesSignInWidening'),
    crashesOnInt8Selects: backend.quirks.has('crashesOnInt8Selects'),
    prefersContiguousChunks: prefersContiguousChunks || forcesVectors,
    lanes: forcesVectors ? setting : prefersContiguousChunks && setting === 1 ? nativeLanes : 1,
    forcesVectors,
    subGroupSizes: device.has('cpu') ? ownSubGroupSizes : [1, ...driverSubGroupSizes],
    driverSubGroupSizes,
  };
}

export function flagsFor(device: DeviceState, needsSubGroups: boolean): string[] {
  // Some drivers print their warnings, which would be about code that the user has not seen.
  const flags = ['-w'];
  if (needsSubGroups) flags.push(`-cl-std=${isOpenCl3(device) ? 'CL3.0' : 'CL2.0'}`);
  if (device.backend.quirks.has('misreadsOptimizedCode')) flags.push('-cl-opt-disable');
  return flags;
}

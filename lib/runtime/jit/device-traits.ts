// What the compiler and the build must know of a device.
import { intelVendorId } from '../../backend/quirks.js';
import type { DeviceTraits } from '../../compiler/signature.js';
import { mismatch } from '../../support/errors.js';
import type { DeviceState } from '../devices/device-state.js';
import type { LaterFeatures } from '../devices/dialect.js';

/** A CPU has sub-groups of these sizes on any driver, as a vector's lanes or emulated. */
const ownSubGroupSizes = [1, 4, 8, 16];

/** SYCL_NODE_VECTORIZE: 0 for no vector code, 1 for where it pays, or the lanes to use wherever it can be made. */
function vectorSetting(): number {
  const setting = process.env.SYCL_NODE_VECTORIZE || '1';
  if (['0', '1', '4', '8', '16'].includes(setting)) return Number(setting);
  throw mismatch('invalid', 'SYCL_NODE_VECTORIZE', '0, 1, 4, 8 or 16', setting);
}

/** Intel's Level Zero driver takes the flag even where it does not say so. */
function roundsDivisionOnRequest(device: DeviceState): boolean {
  if (device.platform.backend === 'level_zero' && device.info('vendor_id') === intelVendorId) return true;
  return device.info('single_fp_config').includes('correctly_rounded_divide_sqrt');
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
    hasSubGroups: device.dialect.hasSubGroups,
    shuffle: device.dialect.shuffle,
    overstatesLastSubGroup: backend.quirks.has('overstatesLastSubGroup'),
    // A CPU's own instructions round correctly.
    dividesRoughly: !isHost && !device.has('cpu') && !roundsDivisionOnRequest(device),
    losesSignInWidening: backend.quirks.has('losesSignInWidening'),
    crashesOnInt8Selects: backend.quirks.has('crashesOnInt8Selects'),
    prefersContiguousChunks: prefersContiguousChunks || forcesVectors,
    lanes: forcesVectors ? setting : prefersContiguousChunks && setting === 1 ? nativeLanes : 1,
    forcesVectors,
    subGroupSizes: device.has('cpu') ? ownSubGroupSizes : [1, ...driverSubGroupSizes],
    driverSubGroupSizes,
  };
}

export function flagsFor(device: DeviceState, features: LaterFeatures): string[] {
  // Some drivers print their warnings, which would be about code that the user has not seen.
  const flags = ['-w', ...device.dialect.flagsFor(features)];
  // Without this a GPU multiplies by a reciprocal, and 41 / 41 is less than 1.
  if (roundsDivisionOnRequest(device)) flags.push('-cl-fp32-correctly-rounded-divide-sqrt');
  if (device.backend.quirks.has('misreadsOptimizedCode')) flags.push('-cl-opt-disable');
  return flags;
}

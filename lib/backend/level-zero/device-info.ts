// Each SYCL device descriptor, from a device's properties. Where Level Zero has none, it is what the
// specification's SPIR-V environment promises of every device.
import { memoryOrders, memoryScopes } from '../../support/device-names.js';
import { bitNames } from '../../support/lists.js';
import { scalars } from '../../support/scalars.js';
import { type DeviceType, type DriverDeviceInfo, type FloatConfig, vectorWidths } from '../info.js';
import { intelVendorId } from '../quirks.js';
import {
  type DeviceFacts,
  type DriverFacts,
  deviceFlags,
  driverVersionText,
  moduleFlags,
  versionText,
} from './facts.js';

/** A kernel reaches further only if all modules are built for it, which slows every kernel. */
const largestAllocation = 2 ** 32;

const types: Record<number, DeviceType> = { 1: 'gpu', 2: 'cpu', 3: 'accelerator' };

export function vendorName(id: number): string {
  return id === intelVendorId ? 'Intel(R) Corporation' : `Vendor 0x${id.toString(16)}`;
}

function floatConfig(flags: number): FloatConfig[] {
  return bitNames<FloatConfig>(flags, [
    'denorm',
    'inf_nan',
    'round_to_nearest',
    'round_to_zero',
    'round_to_inf',
    'fma',
    'correctly_rounded_divide_sqrt',
    'soft_float',
  ]);
}

/** The OpenCL C extensions that source for the device may use. */
function extensionsOf(device: DeviceFacts): string[] {
  const when = (holds: number, ...names: string[]): string[] => (holds ? names : []);
  return [
    'byte_addressable_store',
    'global_int32_base_atomics',
    'global_int32_extended_atomics',
    'local_int32_base_atomics',
    'local_int32_extended_atomics',
    ...when(device.moduleFlags & moduleFlags.fp16, 'fp16'),
    ...when(device.moduleFlags & moduleFlags.fp64, 'fp64'),
    ...when(device.moduleFlags & moduleFlags.atomic64, 'int64_base_atomics', 'int64_extended_atomics'),
    ...when(device.subGroupSizes.length, 'subgroups'),
    ...when(device.image3dSize, '3d_image_writes'),
  ].map((name) => `cl_khr_${name}`);
}

/** As many lanes as an execution unit's SIMD width has bytes for. */
function lanesFor({ simdWidth, moduleFlags: has }: DeviceFacts, type: keyof typeof scalars): number {
  const isLacking =
    (type === 'double' && !(has & moduleFlags.fp64)) || (type === 'half' && !(has & moduleFlags.fp16));
  return isLacking ? 0 : Math.max(1, Math.floor(simdWidth / scalars[type].bytes));
}

export function describeDevice(device: DeviceFacts, driver: DriverFacts): DriverDeviceInfo {
  const canSplit = device.subDevices > 1;
  const isPart = (device.flags & deviceFlags.subDevice) !== 0;
  const allocationLimit = Math.min(device.largestAllocation, largestAllocation);
  return {
    ...vectorWidths((type) => lanesFor(device, type)),
    name: device.name.trim(),
    vendor: vendorName(device.vendorId),
    vendor_id: device.vendorId,
    version: versionText(driver.apiVersion),
    backend_version: versionText(driver.apiVersion),
    driver_version: driverVersionText(driver),
    profile: 'FULL_PROFILE',
    device_type: types[device.type] ?? 'custom',
    extensions: extensionsOf(device),
    built_in_kernels: [],
    max_compute_units: Math.max(1, device.units),
    max_clock_frequency: device.megahertz,
    max_work_item_dimensions: 3,
    max_work_item_sizes: device.groupSizes.toReversed(),
    max_work_group_size: device.groupSize,
    max_num_sub_groups: Math.floor(device.groupSize / Math.min(...device.subGroupSizes)),
    sub_group_sizes: device.subGroupSizes,
    address_bits: 64,
    max_mem_alloc_size: allocationLimit,
    max_parameter_size: device.argumentsSize,
    mem_base_addr_align: 8,
    global_mem_size: Math.max(device.memorySize, allocationLimit),
    global_mem_cache_type: device.cacheSize > 0 ? 'read_write' : 'none',
    global_mem_cache_line_size: 0,
    global_mem_cache_size: device.cacheSize,
    max_constant_buffer_size: allocationLimit,
    max_constant_args: Math.floor(device.argumentsSize / 8),
    local_mem_type: 'local',
    local_mem_size: device.localSize,
    host_unified_memory: (device.flags & deviceFlags.integrated) !== 0,
    error_correction_support: (device.flags & deviceFlags.errorCorrection) !== 0,
    image_support: device.image2dSize > 0,
    max_read_image_args: device.readImages,
    max_write_image_args: device.writeImages,
    image2d_max_width: device.image2dSize,
    image2d_max_height: device.image2dSize,
    image3d_max_width: device.image3dSize,
    image3d_max_height: device.image3dSize,
    image3d_max_depth: device.image3dSize,
    image_max_buffer_size: device.imageBufferSize,
    image_max_array_size: device.imageArraySize,
    max_samplers: device.samplers,
    half_fp_config: floatConfig(device.moduleFlags & moduleFlags.fp16 && device.halfFlags),
    single_fp_config: floatConfig(device.singleFlags),
    double_fp_config: floatConfig(device.moduleFlags & moduleFlags.fp64 && device.doubleFlags),
    atomic_memory_order_capabilities: [...memoryOrders],
    atomic_fence_order_capabilities: [...memoryOrders],
    atomic_memory_scope_capabilities: [...memoryScopes],
    atomic_fence_scope_capabilities: [...memoryScopes],
    profiling_timer_resolution: device.timerPeriod,
    queue_profiling: true,
    is_endian_little: true,
    is_available: device.canCompute !== 0,
    is_compiler_available: device.spirvVersion !== 0,
    is_linker_available: device.spirvVersion !== 0,
    printf_buffer_size: device.printfSize,
    partition_max_sub_devices: canSplit ? device.subDevices : 0,
    partition_properties: canSplit ? ['partition_by_affinity_domain'] : [],
    partition_affinity_domains: canSplit ? ['numa', 'next_partitionable'] : [],
    partition_type_property: isPart ? 'partition_by_affinity_domain' : 'no_partition',
    partition_type_affinity_domain: isPart ? 'numa' : 'not_applicable',
  };
}

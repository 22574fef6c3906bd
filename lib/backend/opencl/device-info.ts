// Each SYCL device descriptor, in terms of OpenCL's CL_DEVICE_… queries.
import { bitNames } from '../../support/lists.js';
import type {
  AffinityDomain,
  DeviceType,
  DriverDeviceInfo,
  FloatConfig,
  MemoryOrder,
  MemoryScope,
  PartitionProperty,
} from '../info.js';
import type { Handle } from '../native/addon.js';
import { queryList, queryNumber, querySizes, queryText } from './query.js';

type Reader<T> = (device: Handle) => T;

const number =
  (name: number): Reader<number> =>
  (device) =>
    queryNumber(device, name);
const flag =
  (name: number): Reader<boolean> =>
  (device) =>
    queryNumber(device, name) !== 0;
const text =
  (name: number): Reader<string> =>
  (device) =>
    queryText(device, name);
const list =
  (name: number): Reader<string[]> =>
  (device) =>
    queryList(device, name);

function versionOf(device: Handle): string {
  return /\d+\.\d+/.exec(queryText(device, 0x102f))?.[0] ?? '';
}

function hasExtension(device: Handle, name: string): boolean {
  return queryList(device, 0x1030).includes(name);
}

/** A query that older drivers would report as a misuse. */
function numberSince(version: number, name: number): Reader<number> {
  return (device) => (parseFloat(versionOf(device)) >= version ? queryNumber(device, name) : 0);
}

function choice<T>(name: number, values: readonly [T, ...T[]]): Reader<T> {
  return (device) => values[queryNumber(device, name)] ?? values[0];
}

export const affinityDomains: readonly AffinityDomain[] = [
  'numa',
  'L4_cache',
  'L3_cache',
  'L2_cache',
  'L1_cache',
  'next_partitionable',
];

export const partitionCodes = {
  partition_equally: 0x1086,
  partition_by_counts: 0x1087,
  partition_by_affinity_domain: 0x1088,
} as const;

function partitionProperties(codes: number[]): PartitionProperty[] {
  const properties = Object.keys(partitionCodes) as PartitionProperty[];
  return properties.filter((property) => codes.includes(partitionCodes[property]));
}

function floatConfig(name: number): Reader<FloatConfig[]> {
  return (device) =>
    bitNames(queryNumber(device, name), [
      'denorm',
      'inf_nan',
      'round_to_nearest',
      'round_to_zero',
      'round_to_inf',
      'fma',
      'soft_float',
      'correctly_rounded_divide_sqrt',
    ]);
}

// Before OpenCL 3.0 these cannot be asked, and the answer is the minimum that every device has.
function memoryOrders(name: number): Reader<MemoryOrder[]> {
  const levels: MemoryOrder[][] = [['relaxed'], ['acquire', 'release', 'acq_rel'], ['seq_cst']];
  return (device) => bitNames(numberSince(3, name)(device) | 1, levels).flat();
}

function memoryScopes(name: number): Reader<MemoryScope[]> {
  const levels: MemoryScope[][] = [['work_item', 'sub_group', 'work_group'], ['device'], ['system']];
  return (device) => bitNames((numberSince(3, name)(device) >> 4) | 1, levels).flat();
}

/** A simulator claims several types at once, and then the first is the true one. */
export function claimedTypes(device: Handle): DeviceType[] {
  return bitNames(queryNumber(device, 0x1000) >> 1, ['cpu', 'gpu', 'accelerator']);
}

export const queueProperties = number(0x102a);
export const svmCapabilities = numberSince(2, 0x1053);

export const deviceReaders: { [K in keyof DriverDeviceInfo]: Reader<DriverDeviceInfo[K]> } = {
  device_type: (device) => claimedTypes(device)[0] ?? 'custom',
  vendor_id: number(0x1001),
  max_compute_units: number(0x1002),
  max_work_item_dimensions: number(0x1003),
  max_work_group_size: number(0x1004),
  max_work_item_sizes: (device) => querySizes(device, 0x1005).slice(0, 3).reverse(),
  preferred_vector_width_char: number(0x1006),
  preferred_vector_width_short: number(0x1007),
  preferred_vector_width_int: number(0x1008),
  preferred_vector_width_long: number(0x1009),
  preferred_vector_width_float: number(0x100a),
  preferred_vector_width_double: number(0x100b),
  max_clock_frequency: number(0x100c),
  address_bits: number(0x100d),
  max_read_image_args: number(0x100e),
  max_write_image_args: number(0x100f),
  max_mem_alloc_size: number(0x1010),
  image2d_max_width: number(0x1011),
  image2d_max_height: number(0x1012),
  image3d_max_width: number(0x1013),
  image3d_max_height: number(0x1014),
  image3d_max_depth: number(0x1015),
  image_support: flag(0x1016),
  max_parameter_size: number(0x1017),
  max_samplers: number(0x1018),
  mem_base_addr_align: number(0x1019),
  single_fp_config: floatConfig(0x101b),
  global_mem_cache_type: choice(0x101c, ['none', 'read_only', 'read_write']),
  global_mem_cache_line_size: number(0x101d),
  global_mem_cache_size: number(0x101e),
  global_mem_size: number(0x101f),
  max_constant_buffer_size: number(0x1020),
  max_constant_args: number(0x1021),
  local_mem_type: choice(0x1022, ['none', 'local', 'global']),
  local_mem_size: number(0x1023),
  error_correction_support: flag(0x1024),
  profiling_timer_resolution: number(0x1025),
  is_endian_little: flag(0x1026),
  is_available: flag(0x1027),
  is_compiler_available: flag(0x1028),
  queue_profiling: (device) => (queueProperties(device) & 2) !== 0,
  name: text(0x102b),
  vendor: text(0x102c),
  driver_version: text(0x102d),
  profile: text(0x102e),
  version: text(0x102f),
  backend_version: versionOf,
  extensions: list(0x1030),
  double_fp_config: floatConfig(0x1032),
  half_fp_config: (device) => (hasExtension(device, 'cl_khr_fp16') ? floatConfig(0x1033)(device) : []),
  preferred_vector_width_half: number(0x1034),
  host_unified_memory: flag(0x1035),
  native_vector_width_char: number(0x1036),
  native_vector_width_short: number(0x1037),
  native_vector_width_int: number(0x1038),
  native_vector_width_long: number(0x1039),
  native_vector_width_float: number(0x103a),
  native_vector_width_double: number(0x103b),
  native_vector_width_half: number(0x103c),
  is_linker_available: flag(0x103e),
  built_in_kernels: list(0x103f),
  image_max_buffer_size: number(0x1040),
  image_max_array_size: number(0x1041),
  partition_max_sub_devices: number(0x1043),
  partition_properties: (device) => partitionProperties(querySizes(device, 0x1044)),
  partition_affinity_domains: (device) => bitNames(queryNumber(device, 0x1045), affinityDomains),
  partition_type_property: (device) =>
    partitionProperties(querySizes(device, 0x1046).slice(0, 1))[0] ?? 'no_partition',
  partition_type_affinity_domain: (device) => {
    const [property, domain = 0] = querySizes(device, 0x1046);
    const bits = property === partitionCodes.partition_by_affinity_domain ? domain : 0;
    return bitNames(bits, affinityDomains)[0] ?? 'not_applicable';
  },
  printf_buffer_size: number(0x1049),
  max_num_sub_groups: numberSince(2.1, 0x105c),
  atomic_memory_order_capabilities: memoryOrders(0x1063),
  atomic_memory_scope_capabilities: memoryScopes(0x1063),
  atomic_fence_order_capabilities: memoryOrders(0x1064),
  atomic_fence_scope_capabilities: memoryScopes(0x1064),
  sub_group_sizes: (device) =>
    hasExtension(device, 'cl_intel_required_subgroup_size') ? querySizes(device, 0x4108) : [],
};

// SYCL's info descriptors and aspects, with the type of each answer.
import type { memoryOrders, memoryScopes } from '../support/device-names.js';

/** The API through which a device is driven. */
export type BackendName = 'opencl' | 'level_zero' | 'host';

/** The kind of a device. */
export type DeviceType = 'cpu' | 'gpu' | 'accelerator' | 'custom';

export const aspects = [
  'cpu',
  'gpu',
  'accelerator',
  'custom',
  'emulated',
  'host_debuggable',
  'fp16',
  'fp64',
  'atomic64',
  'image',
  'online_compiler',
  'online_linker',
  'queue_profiling',
  'usm_device_allocations',
  'usm_host_allocations',
  'usm_atomic_host_allocations',
  'usm_shared_allocations',
  'usm_atomic_shared_allocations',
  'usm_system_allocations',
] as const;

/** A trait that a device has or lacks. */
export type Aspect = (typeof aspects)[number];

/** A level of the memory hierarchy along which a device can be split. */
export type AffinityDomain =
  'numa' | 'L4_cache' | 'L3_cache' | 'L2_cache' | 'L1_cache' | 'next_partitionable';

/** A way to split a device. */
export type PartitionProperty = 'partition_equally' | 'partition_by_counts' | 'partition_by_affinity_domain';

/** A feature of a device's floating-point arithmetic. */
export type FloatConfig =
  | 'denorm'
  | 'inf_nan'
  | 'round_to_nearest'
  | 'round_to_zero'
  | 'round_to_inf'
  | 'fma'
  | 'soft_float'
  | 'correctly_rounded_divide_sqrt';

/** How an atomic operation orders the accesses around it, as in C++. */
export type MemoryOrder = (typeof memoryOrders)[number];
/** The work-items among which an atomic operation or a fence holds. */
export type MemoryScope = (typeof memoryScopes)[number];

const laneTypes = ['char', 'short', 'int', 'long', 'float', 'double', 'half'] as const;

/** Descriptors such as `'native_vector_width_float'`, in lanes. */
type VectorWidths = Record<`${'preferred' | 'native'}_vector_width_${(typeof laneTypes)[number]}`, number>;

export function vectorWidths(widthOf: (type: (typeof laneTypes)[number]) => number): VectorWidths {
  const entries = laneTypes.flatMap((type) =>
    ['preferred', 'native'].map((kind) => [`${kind}_vector_width_${type}`, widthOf(type)]),
  );
  return Object.fromEntries(entries) as VectorWidths;
}

/** Undefined for an unknown descriptor. */
export function answerFrom<T extends object, K extends keyof T>(answers: T, descriptor: K): T[K] | undefined {
  return Object.hasOwn(answers, descriptor) ? answers[descriptor] : undefined;
}

/** What `platform.getInfo` answers for each descriptor. */
export interface PlatformInfo {
  name: string;
  vendor: string;
  version: string;
  profile: string;
  extensions: string[];
}

/** The descriptors of `device.getInfo` that the driver answers, under SYCL's names. Sizes of memory are in bytes. */
export interface DriverDeviceInfo extends VectorWidths {
  name: string;
  vendor: string;
  vendor_id: number;
  version: string;
  backend_version: string;
  driver_version: string;
  profile: string;
  device_type: DeviceType;
  extensions: string[];
  built_in_kernels: string[];
  /** A CPU's hardware threads, or a GPU's multiprocessors. */
  max_compute_units: number;
  /** In MHz. */
  max_clock_frequency: number;
  max_work_item_dimensions: number;
  /** In SYCL's order: the contiguous dimension is last. */
  max_work_item_sizes: number[];
  /** The most work-items in one work-group. A kernel may allow fewer. */
  max_work_group_size: number;
  max_num_sub_groups: number;
  sub_group_sizes: number[];
  address_bits: number;
  /** The largest single buffer or USM allocation. */
  max_mem_alloc_size: number;
  /** For all of a kernel's arguments together. */
  max_parameter_size: number;
  /** In bits. */
  mem_base_addr_align: number;
  global_mem_size: number;
  global_mem_cache_type: 'none' | 'read_only' | 'read_write';
  global_mem_cache_line_size: number;
  global_mem_cache_size: number;
  max_constant_buffer_size: number;
  max_constant_args: number;
  local_mem_type: 'none' | 'local' | 'global';
  /** For one work-group. */
  local_mem_size: number;
  /** Whether the device and the host use the same physical memory. */
  host_unified_memory: boolean;
  error_correction_support: boolean;
  image_support: boolean;
  max_read_image_args: number;
  max_write_image_args: number;
  image2d_max_width: number;
  image2d_max_height: number;
  image3d_max_width: number;
  image3d_max_height: number;
  image3d_max_depth: number;
  image_max_buffer_size: number;
  image_max_array_size: number;
  max_samplers: number;
  half_fp_config: FloatConfig[];
  single_fp_config: FloatConfig[];
  double_fp_config: FloatConfig[];
  atomic_memory_order_capabilities: MemoryOrder[];
  atomic_fence_order_capabilities: MemoryOrder[];
  atomic_memory_scope_capabilities: MemoryScope[];
  atomic_fence_scope_capabilities: MemoryScope[];
  /** In nanoseconds. */
  profiling_timer_resolution: number;
  queue_profiling: boolean;
  is_endian_little: boolean;
  is_available: boolean;
  is_compiler_available: boolean;
  is_linker_available: boolean;
  printf_buffer_size: number;
  partition_max_sub_devices: number;
  partition_properties: PartitionProperty[];
  partition_affinity_domains: AffinityDomain[];
  partition_type_property: PartitionProperty | 'no_partition';
  partition_type_affinity_domain: AffinityDomain | 'not_applicable';
}

/** What `kernel.getInfo` answers for each descriptor. */
export interface KernelInfo {
  num_args: number;
  attributes: string;
  work_group_size: number;
  /** In SYCL's order; zeros if the kernel requires no size. */
  compile_work_group_size: number[];
  preferred_work_group_size_multiple: number;
  private_mem_size: number;
  /** What the kernel declares itself, without local accessors. */
  local_mem_size: number;
}

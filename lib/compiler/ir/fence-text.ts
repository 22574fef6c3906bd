// Fences that order a work-item's accesses for other work-groups too. OpenCL C's `mem_fence` covers only its own.

export type FenceOrder = 'acq_rel' | 'seq_cst';
export type FenceScope = 'device' | 'system';

const allMemory = 'CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE';

/** In OpenCL C 3.0 each scope and order is optional. */
const hasFeatures = (features: readonly string[]): string =>
  `__OPENCL_C_VERSION__ == 200 || (${features.map((name) => `defined(__opencl_c_atomic_${name})`).join(' && ')})`;

function scopedFence(order: FenceOrder, scope: FenceScope): string {
  const features = [
    scope === 'system' ? 'scope_all_devices' : 'scope_device',
    ...(order === 'seq_cst' ? ['order_seq_cst'] : []),
  ];
  const scopeName = scope === 'system' ? 'all_svm_devices' : 'device';
  return `#elif __OPENCL_C_VERSION__ >= 200 && (${hasFeatures(features)})
  atomic_work_item_fence(${allMemory}, memory_order_${order}, memory_scope_${scopeName});`;
}

/**
 * Defines the function `name` as the best that the compiler has. It goes by macros, since a vendor's GPU may be behind
 * another's compiler. NVIDIA's has no scopes, and takes its own assembly. PoCL's `mem_fence` does nothing on a CPU.
 */
export function fenceDefinition(name: string, order: FenceOrder, scope: FenceScope): string {
  const strongestFirst = new Set([
    scopedFence(order, scope),
    scopedFence(order, 'device'),
    scopedFence('acq_rel', 'device'),
  ]);
  return `static void ${name}(void) {
#if defined(__NV_CL_C_VERSION) || defined(cl_nv_pragma_unroll) || defined(__NVPTX__)
  __asm__ volatile("membar.${scope === 'system' ? 'sys' : 'gl'};" ::: "memory");
#elif defined(__x86_64__) || defined(__aarch64__)
  __atomic_thread_fence(__ATOMIC_${order.toUpperCase()});
${[...strongestFirst].join('\n')}
#else
  mem_fence(${allMemory});
#endif
}
`;
}

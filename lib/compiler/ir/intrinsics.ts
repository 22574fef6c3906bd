// Every operation that the IR calls and does not define, with what a pass must know of it.
import { type FenceOrder, type FenceScope, fenceDefinition } from './fence-text.js';

export interface Callee {
  readonly name: string;
  /** A call that has an effect is the whole value of its statement, and is never removed or moved. */
  readonly hasEffect: boolean;
  /**
   * Which work-items get the same result: those that pass the same `'operands'`, all of a `'group'`, all
   * `'lanes'` of a vector, or `'none'`.
   */
  readonly sameFor: 'operands' | 'group' | 'lanes' | 'none';
  /**
   * How vector code runs it: `'elementwise'` on whole vectors, `'laneByLane'`, `'acrossLanes'` as an operation
   * on the vector itself, or `'never'`.
   */
  readonly inVectors: 'elementwise' | 'laneByLane' | 'acrossLanes' | 'never';
  /** What a user would call it, where it keeps a kernel from being vector code. */
  readonly description?: string;
  /** Other work-items may rely on the order of the accesses around it. */
  readonly ordersMemory?: boolean;
  /** A branch that calls it is seldom taken. */
  readonly isRare?: boolean;
  /** The call gives a `bool`. */
  readonly isPredicate?: boolean;
  /**
   * The call loads or stores a vector. Its operands are a pointer, an index, the value to store, a mask and a stride. A
   * scalar index is the first lane's, and with it alone all lanes are neighbours. With a vector of indices, the stride
   * is an optional guess.
   */
  readonly accessesVectors?: boolean;
  /** The rough cost of a call, where that is more than an addition's. */
  readonly cost?: number;
  /** The `cl_khr_…` extensions that it needs. */
  readonly extensions?: readonly string[];
  /** Its OpenCL C, if no driver has it. */
  readonly definition?: (name: string) => string;
}

function family<const Name extends string>(
  names: readonly Name[],
  traits: Partial<Omit<Callee, 'name'>>,
): Record<Name, Callee> {
  const usual = { hasEffect: false, sameFor: 'operands', inVectors: 'elementwise' } as const;
  const entries = names.map((name): [string, Callee] => [name, { name, ...usual, ...traits }]);
  return Object.fromEntries(entries) as Record<Name, Callee>;
}

const atomicOperations = ['add', 'sub', 'min', 'max', 'and', 'or', 'xor', 'xchg', 'cmpxchg'] as const;
export type AtomicOperation = (typeof atomicOperations)[number];

const atomicsNamed = <Prefix extends string>(prefix: Prefix): `${Prefix}_${AtomicOperation}`[] =>
  atomicOperations.map((operation) => `${prefix}_${operation}` as const);

export const atomicTraits = {
  hasEffect: true,
  ordersMemory: true,
  sameFor: 'none',
  inVectors: 'laneByLane',
  cost: 60,
} as const;

const subGroupFolds = (['reduce', 'scan_inclusive', 'scan_exclusive'] as const).flatMap((kind) =>
  (['add', 'min', 'max'] as const).map((operation) => `sub_group_${kind}_${operation}` as const),
);

const synchronizing = { hasEffect: true, ordersMemory: true, sameFor: 'group' } as const;

const fence = <Order extends FenceOrder, Scope extends FenceScope>(order: Order, scope: Scope) =>
  family([`fence_${order}_${scope}`], {
    ...synchronizing,
    definition: (name) => fenceDefinition(name, order, scope),
  });

// prettier-ignore
export const intrinsics = {
  // OpenCL C's arithmetic.
  ...family(['abs', 'min', 'max', 'clamp', 'clz', 'popcount', 'mul_hi', 'rotate', 'upsample'], {}),
  ...family(['fabs', 'fmin', 'fmax', 'fdim', 'copysign', 'fma', 'mad', 'mix', 'step', 'degrees', 'radians'], {}),
  ...family(['floor', 'ceil', 'trunc', 'round', 'rint'], {}),
  ...family(['isnan', 'isinf', 'isfinite', 'signbit'], { isPredicate: true }),
  ...family(['sqrt', 'rsqrt', 'smoothstep', 'ldexp'], { cost: 10 }),
  ...family([
    'exp', 'exp2', 'exp10', 'expm1', 'log', 'log2', 'log10', 'log1p', 'pow', 'cbrt', 'hypot', 'fmod',
    'sin', 'cos', 'tan', 'sinpi', 'cospi', 'tanpi', 'asin', 'acos', 'atan', 'atan2',
    'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh', 'erf', 'erfc', 'tgamma', 'lgamma',
  ], { cost: 40 }),

  // The driver's view of the launch.
  ...family(['get_global_id', 'get_local_id', 'get_sub_group_id', 'get_sub_group_local_id', 'get_sub_group_size'],
    { sameFor: 'none', inVectors: 'never' }),
  ...family(['get_group_id', 'get_global_size', 'get_local_size', 'get_num_groups', 'get_work_dim',
    'get_num_sub_groups', 'get_max_sub_group_size'], { sameFor: 'group' }),

  // Synchronization. Barriers and fences cover local and global memory.
  ...family(['barrier', 'sub_group_barrier', 'mem_fence'], synchronizing),
  ...fence('acq_rel', 'device'), ...fence('seq_cst', 'device'), ...fence('acq_rel', 'system'), ...fence('seq_cst', 'system'),
  ...family(atomicsNamed('atomic'), atomicTraits),
  ...family(atomicsNamed('atom'), { ...atomicTraits, extensions: ['int64_base_atomics', 'int64_extended_atomics'] }),

  // All work-items of a sub-group must call these together, so they stay where they are.
  ...family([...subGroupFolds, 'sub_group_any', 'sub_group_all', 'sub_group_broadcast', 'sub_group_shuffle',
    'intel_sub_group_shuffle'], { hasEffect: true, sameFor: 'none', inVectors: 'never', extensions: ['subgroups'] }),

  ...family(['printf'], { hasEffect: true, inVectors: 'never', description: 'console.log' }),
  ...family(['read_imagef', 'read_imagei', 'read_imageui'], { inVectors: 'never', description: 'an image' }),
  ...family(['write_imagef', 'write_imagei', 'write_imageui'],
    { hasEffect: true, inVectors: 'never', description: 'an image' }),

  // What a work-item can ask of the others in its vector. `active_lanes` has a bit for each that is on.
  ...family(['lane_id', 'shuffle_lanes'], { sameFor: 'none', inVectors: 'acrossLanes' }),
  // `read_lane_in_turn` is `read_lane`, and marks a loop that runs once for each lane.
  ...family(['active_lanes', 'read_lane', 'read_lane_in_turn'], { sameFor: 'lanes', inVectors: 'acrossLanes' }),

  // What the vectorizer makes. emit/vector-library.ts defines them.
  ...family(['mask_bits', 'permute', '__builtin_expect'], {}),
  ...family(['load_lanes'], { accessesVectors: true }),
  ...family(['store_lanes'], { accessesVectors: true, hasEffect: true }),
  // These take a pointer, a record's index, a mask and a stride. Then the load takes its field and all that are read,
  // and the store takes each field with its value.
  ...family(['load_field'], { accessesVectors: true }),
  ...family(['store_fields'], { accessesVectors: true, hasEffect: true }),
};

export type IntrinsicName = keyof typeof intrinsics;

export const isIntrinsicName = (name: string): name is IntrinsicName => Object.hasOwn(intrinsics, name);

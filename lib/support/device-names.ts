// What kernels can name: the compiler and the host device must agree on it.
import { type Scalar, scalars } from './scalars.js';
import { elementTypeNamed } from './typed-arrays.js';

/** The group functions that take an array. */
export const jointFunctionNames = [
  'jointAnyOf',
  'jointAllOf',
  'jointNoneOf',
  'jointReduce',
  'jointInclusiveScan',
  'jointExclusiveScan',
] as const;

export const groupFunctionNames = [
  'groupBarrier',
  'groupBroadcast',
  'selectFromGroup',
  'shiftGroupLeft',
  'shiftGroupRight',
  'permuteGroupByXor',
  'anyOfGroup',
  'allOfGroup',
  'noneOfGroup',
  'reduceOverGroup',
  'inclusiveScanOverGroup',
  'exclusiveScanOverGroup',
  ...jointFunctionNames,
] as const;

export const deviceFunctionNames = [...groupFunctionNames, 'atomicRef', 'atomicFence'] as const;

export const memoryOrders = ['relaxed', 'acquire', 'release', 'acq_rel', 'seq_cst'] as const;
export const memoryScopes = ['work_item', 'sub_group', 'work_group', 'device', 'system'] as const;

/** For numbers, and for bigints. */
const identities = {
  plus: [0, 0n],
  multiplies: [1, 1n],
  minimum: [Infinity, 2n ** 63n - 1n],
  maximum: [-Infinity, -(2n ** 63n)],
  bit_and: [-1, -1n],
  bit_or: [0, 0n],
  bit_xor: [0, 0n],
  logical_and: [1, 1n],
  logical_or: [0, 0n],
} as const;

/** SYCL's function objects. */
export type OperatorName = keyof typeof identities;

export const operatorNames = Object.keys(identities) as OperatorName[];

export function identityOf(
  name: OperatorName,
  kind: 'number' | 'bigint' | 'boolean',
): number | bigint | boolean {
  const [number, bigint] = identities[name];
  return kind === 'bigint'
    ? bigint
    : kind === 'boolean' && name.startsWith('logical')
      ? number === 1
      : number;
}

/** The identity for an array's elements, where the extremes are those of its type. */
export function identityIn(name: OperatorName, { limits, bytes }: Scalar): number | bigint {
  if (!limits) return identities[name][0];
  const [least, greatest] = [BigInt(limits[0]), BigInt(limits[1]) - 1n];
  let identity: bigint = identities[name][1];
  if (name === 'minimum' || (name === 'bit_and' && least === 0n)) identity = greatest;
  if (name === 'maximum') identity = least;
  return bytes === 8 ? identity : Number(identity);
}

/** The same by an array's class. An ordinary array holds doubles. */
export function identityInClass(name: OperatorName, className: string): number | bigint {
  return identityIn(name, elementTypeNamed(className)?.scalar ?? scalars.double);
}

/** Whether an operator's results may be rounded, so that errors add up. A user's function has no name. */
export function mayRound(name: string | undefined): boolean {
  return name === undefined || name === 'plus' || name === 'multiplies';
}

/** Marks a capture list whose functions an algorithm calls more than once for an element. */
export const needsSameResults = Symbol('needsSameResults');

/** Marks the capture list of a kernel that does the same work with as many work-groups of a smaller power of two. */
export const takesSmallerGroups = Symbol('takesSmallerGroups');

/** What only some work-items have reached, if they give a joint function different arrays. */
export const withSameArrays = (name: string): string => `${name} with the same arrays`;

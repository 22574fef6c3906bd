// Checks a launch against all that a driver could refuse, so that the error is in plain words.
import type { KernelInfo } from '../../backend/info.js';
import { type Argument, type CompiledKernel, LocalMemory } from '../../backend/operations.js';
import { SyclError } from '../../support/errors.js';
import { endOfIds, formatSizes, productOf } from '../../support/sizes.js';
import type { DeviceState } from '../devices/device-state.js';

/** What a launch on one device must respect. Sizes are in SYCL's order. */
export interface LaunchLimits {
  readonly groupSize: number;
  readonly itemSizes: readonly number[];
  readonly requiredGroup: readonly number[] | undefined;
  /** What is left for local accessors. */
  readonly localBytes: number;
  readonly largestRange: number;
}

/** Without a kernel's own, they are the device's. */
export function launchLimits(device: DeviceState, info?: KernelInfo): LaunchLimits {
  return {
    groupSize: info?.work_group_size ?? device.info('max_work_group_size'),
    itemSizes: device.info('max_work_item_sizes'),
    requiredGroup: info?.compile_work_group_size.some((size) => size > 0)
      ? info.compile_work_group_size
      : undefined,
    localBytes: device.info('local_mem_size') - (info?.local_mem_size ?? 0),
    largestRange: 2 ** device.info('address_bits') - 1,
  };
}

function rangeError(name: string, problem: string): SyclError {
  return new SyclError('nd_range', `Kernel '${name}' cannot be launched: ${problem}.`);
}

/** Gives the number of work-items. */
export function checkRange(name: string, global: readonly number[], limits: LaunchLimits): number {
  const items = productOf(global);
  if (items <= limits.largestRange) return items;
  throw rangeError(name, `the range ${formatSizes(global)} is too large for the device's addresses`);
}

/** What a compiled kernel's driver is given for an offset. */
export function driverOffset(
  { name, thirdOffset }: CompiledKernel,
  global: readonly number[],
  offset: readonly number[],
  device: DeviceState,
): readonly number[] | undefined {
  if (!offset.some(Boolean)) return undefined;
  const limit = device.backend.offsetLimit;
  if (limit === 0) {
    throw new SyclError(
      'feature_not_supported',
      `The driver of ${device.name} takes no global offset. Pass it to kernel '${name}' as an argument.`,
    );
  }
  if (endOfIds(global, offset) > limit) {
    throw rangeError(
      name,
      `the offset ${formatSizes(offset)} is too large for the range ${formatSizes(global)}, as their sum ` +
        `can be at most ${limit} on this device`,
    );
  }
  if (thirdOffset === 'unknown' && offset.at(-3)) {
    throw new SyclError(
      'kernel_not_supported',
      `Kernel '${name}' was saved by an earlier sycl-node, or exported and adopted again, so it takes no offset ` +
        'in the first of three dimensions. Build it again from its source.',
    );
  }
  return offset;
}

export function checkGroup(name: string, local: readonly number[], limits: LaunchLimits): void {
  const itemSizes = limits.itemSizes;
  if (productOf(local) > limits.groupSize) {
    throw rangeError(
      name,
      `the local range ${formatSizes(local)} is too large, as its work-groups can have at most ` +
        `${limits.groupSize} work-items on this device`,
    );
  }
  for (let i = 1; i <= local.length; i++) {
    if ((local.at(-i) as number) <= (itemSizes.at(-i) as number)) continue;
    const limit = formatSizes(itemSizes.slice(-local.length));
    throw rangeError(
      name,
      `the local range ${formatSizes(local)} is too large for the device's limits ${limit}`,
    );
  }
}

/** The local range of a kernel that has `reqd_work_group_size`. */
export function requiredGroup(
  name: string,
  global: readonly number[],
  local: readonly number[] | undefined,
  required: readonly number[],
): readonly number[] {
  const group = required.slice(-global.length);
  const isMet = group.every((size, i) => (local ? local[i] === size : (global[i] as number) % size === 0));
  if (isMet && productOf(group) === productOf(required)) return group;
  const given = local
    ? `the local range is ${formatSizes(local)}`
    : `they do not divide ${formatSizes(global)}`;
  throw rangeError(name, `it requires work-groups of ${formatSizes(required)}, but ${given}`);
}

export function checkLocalMemory(
  name: string,
  args: readonly Argument[],
  hasGroups: boolean,
  limits: LaunchLimits,
): void {
  let bytes = 0;
  for (const argument of args) if (argument instanceof LocalMemory) bytes += argument.byteLength;
  if (bytes > 0 && !hasGroups) {
    throw new SyclError('kernel_argument', `Kernel '${name}' has a local accessor, so it needs an NdRange.`);
  }
  if (bytes <= limits.localBytes) return;
  throw new SyclError(
    'memory_allocation',
    `Kernel '${name}' needs ${bytes - limits.localBytes} bytes more local memory than the device's ` +
      `'local_mem_size': its local accessors take ${bytes}, and the limit for them is ${Math.max(0, limits.localBytes)}.`,
  );
}

/** Stands for the range of a single task. */
export const noRange = Symbol('single task');

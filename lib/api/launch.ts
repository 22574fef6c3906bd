// The action that runs a kernel. All that a driver could refuse is checked here first, in plain words.
import { type Argument, LocalMemory } from '../backend/operations.js';
import { SyclError } from '../support/errors.js';
import { lazy } from '../support/lazy.js';
import type { CommandGroup } from './command-group.js';
import { type LaunchLimits, openKernel } from './kernel.js';
import { argumentsFor } from './kernel-arguments.js';
import { NdRange, formatSizes, productOf, shapeOf, sizesOf } from './range.js';

function rangeError(name: string, problem: string): SyclError {
  return new SyclError('nd_range', `Kernel '${name}' cannot be launched: ${problem}.`);
}

/** Gives the number of work-items. */
export function checkRange(name: string, global: readonly number[], limits: LaunchLimits): number {
  const items = productOf(global);
  if (items <= limits.largestRange) return items;
  throw rangeError(name, `the range ${formatSizes(global)} is too large for the device's addresses`);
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
function requiredGroup(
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

export const lambda = lazy<typeof import('./lambda/launch.js')>('api/lambda/launch');

/** Stands for the range of a single task. */
export const noRange = Symbol('single task');

/** Takes a kernel and its arguments, or a capture list and a function. */
export function launch(group: CommandGroup, range: unknown, first: unknown, second: unknown): void {
  if (typeof second === 'function') lambda().launchFunction(group, range, first, second);
  else launchCompiled(group, range === noRange ? 1 : range, first, second);
}

function launchCompiled(group: CommandGroup, range: unknown, kernel: unknown, values: unknown = []): void {
  group.requireNoAction();
  const shape = range instanceof NdRange ? shapeOf(range) : undefined;
  const global = shape?.global ?? sizesOf(range, 'The range', 'nd_range');
  const state = openKernel(kernel);
  const { compiled } = state;
  const { name } = compiled;
  const { target } = group.queue;
  if (state.context !== target.context) {
    throw new SyclError(
      'invalid',
      `Kernel '${name}' belongs to another context. Build it for queue.context.`,
    );
  }

  if (shape?.subGroupSize !== undefined) {
    throw new SyclError(
      'kernel_not_supported',
      `Kernel '${name}' is compiled already, so its sub-group size is fixed. Only a TypeScript kernel takes subGroupSize.`,
    );
  }

  const limits = state.limitsOn(target.device);
  const items = checkRange(name, global, limits);
  const local = limits.requiredGroup
    ? requiredGroup(name, global, shape?.local, limits.requiredGroup)
    : shape?.local;
  if (local) checkGroup(name, local, limits);
  const args = argumentsFor(group, compiled, values);
  checkLocalMemory(name, args, shape !== undefined, limits);

  group.use(state.resource);
  group.alignment = compiled.alignment;
  group.runOnDevice(
    'kernel',
    name,
    items > 0 ? { kind: 'kernel', kernel: compiled, global, local, args } : undefined,
  );
}

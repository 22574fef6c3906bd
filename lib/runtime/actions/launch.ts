// The action that runs a compiled kernel.
import type { KernelOperation } from '../../backend/operations.js';
import { SyclError } from '../../support/errors.js';
import { ndShapeOf, sizesOf } from '../../support/sizes.js';
import { dynamicOf } from '../memory/dynamic-value.js';
import type { CommandGroup } from '../submit/command-group.js';
import type { Repeatable } from '../submit/recording.js';
import { argumentFor, argumentsFor } from './kernel-arguments.js';
import { openKernel } from './kernel-state.js';
import { checkGroup, checkLocalMemory, checkRange, driverOffset, requiredGroup } from './launch-limits.js';

export function launchCompiled(
  group: CommandGroup,
  range: unknown,
  kernel: unknown,
  values: unknown = [],
): void {
  group.requireNoAction();
  const shape = ndShapeOf(range);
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
  const offset = shape?.offset && driverOffset(compiled, global, shape.offset, target.device);
  const local = limits.requiredGroup
    ? requiredGroup(name, global, shape?.local, limits.requiredGroup)
    : shape?.local;
  if (local) checkGroup(name, local, limits);
  const args = argumentsFor(group, compiled, values);
  checkLocalMemory(name, args, shape !== undefined, limits);

  group.use(state.resource);
  group.alignment = compiled.alignment;
  const operation: KernelOperation = { kind: 'kernel', kernel: compiled, global, local, offset, args };
  group.runOnDevice('kernel', name, items > 0 ? operation : undefined);
  if (group.recorded && items > 0) group.recorded.repeatable = repeatableOf(operation, values as unknown[]);
}

/** Undefined unless an argument is a dynamic parameter. */
function repeatableOf(operation: KernelOperation, given: readonly unknown[]): Repeatable | undefined {
  const { kernel, args: recorded } = operation;
  const parameters = given.flatMap((value) => dynamicOf(value) ?? []);
  if (parameters.length === 0) return undefined;
  const values = given.map((value) => dynamicOf(value) && value);
  const describe = (group: CommandGroup): void => {
    const args = recorded.map((fixed, i) => (values[i] ? argumentFor(group, kernel, i, values) : fixed));
    group.runOnDevice('kernel', kernel.name, { ...operation, args });
  };
  return { parameters, isVolatile: true, describe };
}

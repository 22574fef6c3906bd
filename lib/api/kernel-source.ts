import { unwrap } from './accessor.js';
import { CommandGroup } from './command-group.js';
import type { Handler } from './handler.js';
import type { CaptureList, Captured, ItemOf, Shape } from './kernel-types.js';
import { lambda } from './launch.js';
import { Queue, openQueue } from './queue.js';
import type { NdRange } from './range.js';

/**
 * The OpenCL C that a TypeScript kernel becomes on a queue's device. Nothing is built or run. Pass the handler
 * if the kernel captures accessors, and no range for a single task.
 */
export function kernelSource<R extends Shape | NdRange, C extends CaptureList<C>>(
  where: Queue | Handler,
  range: R,
  captures: C,
  kernel: (item: ItemOf<R>, captures: Captured<C>) => unknown,
): string;
export function kernelSource<C extends CaptureList<C>>(
  where: Queue | Handler,
  range: undefined,
  captures: C,
  kernel: (captures: Captured<C>) => unknown,
): string;
export function kernelSource(
  where: Queue | Handler,
  range: unknown,
  captures: unknown,
  kernel: unknown,
): string {
  const group = where instanceof Queue ? new CommandGroup(openQueue(where)) : unwrap.handler(where);
  return lambda().sourceOf(group, range, captures, kernel);
}

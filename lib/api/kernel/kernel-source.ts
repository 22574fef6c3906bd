import { CommandGroup, openGroup } from '../../runtime/submit/command-group.js';
import { openQueue } from '../../runtime/submit/queue-state.js';
import type { Handler } from '../queue/handler.js';
import { Queue } from '../queue/queue.js';
import type { CaptureList, Captured, ItemOf, Shape } from './kernel-types.js';
import { functionLauncher } from './launch.js';
import type { NdRange } from './range.js';

/**
 * The OpenCL C that a TypeScript kernel becomes on a queue's device. Nothing is built or run. Pass the handler
 * if the kernel captures accessors, and no range for a single task.
 */
export function kernelSource<R extends Shape | NdRange>(
  where: Queue | Handler,
  range: R,
  kernel: (item: ItemOf<R>) => unknown,
): string;
export function kernelSource(where: Queue | Handler, range: undefined, kernel: () => unknown): string;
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
  first: unknown,
  second?: unknown,
): string {
  const group = where instanceof Queue ? new CommandGroup(openQueue(where)) : openGroup(where);
  return functionLauncher().sourceOf(group, range, first, second);
}

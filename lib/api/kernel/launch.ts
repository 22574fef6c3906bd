// Chooses between the two kinds of kernel.
import { launchCompiled } from '../../runtime/actions/launch.js';
import { noRange } from '../../runtime/actions/launch-limits.js';
import type { CommandGroup } from '../../runtime/submit/command-group.js';
import { lazy } from '../../support/lazy.js';

/** The compiler and the host device's interpreter load with the first TypeScript kernel. */
export const functionLauncher =
  lazy<typeof import('../../runtime/launch-function.js')>('runtime/launch-function');

/** Whether the arguments after a range start with a function that has no capture list. */
export const isClosure = (first: unknown, second: unknown): boolean =>
  typeof first === 'function' && typeof second !== 'function';

/** Takes a kernel and its arguments, a capture list and a function, or a function alone. */
export function launch(group: CommandGroup, range: unknown, first: unknown, second: unknown): void {
  if (typeof second === 'function' || typeof first === 'function')
    functionLauncher().launchFunction(group, range, first, second);
  else launchCompiled(group, range === noRange ? 1 : range, first, second);
}

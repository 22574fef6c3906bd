// What a host task is given, and the checks of what users pass for one.
import { describeHostTask } from '../../runtime/actions/host-task.js';
import type { CommandGroup } from '../../runtime/submit/command-group.js';
import { checkFlag, checkFunction, checkOptions } from '../../support/checks.js';
import type { HostArray } from '../../support/typed-arrays.js';
import type { Accessor } from '../memory/accessor.js';
import type { ImageAccessor } from '../memory/image-accessor.js';

/** A function that runs on the JS thread as a command. It is done when its promise, if any, settles. */
export type HostTask = (interop: InteropHandle) => unknown;

/** For `handler.hostTask`. */
export interface HostTaskOptions {
  /** The task's accessors are made current on the device, for `interop.getNativeMem`, and have no `.data`. */
  native?: boolean;
}

/** A host task's way to the driver. Its handles are borrowed, for as long as the task runs. */
export interface InteropHandle {
  /** The `cl_mem` of a buffer or an image, or its Level Zero address or handle. The task must be `{ native: true }`. */
  getNativeMem(accessor: Accessor<HostArray> | ImageAccessor): bigint;
  /** What the task enqueues there is done before its dependants start. */
  getNativeQueue(): bigint;
  getNativeDevice(): bigint;
  getNativeContext(): bigint;
}

export function hostTask(group: CommandGroup, task: HostTask, options?: HostTaskOptions): void {
  checkFunction(task, 'A host task');
  const isNative = checkFlag(checkOptions(options, ['native'], 'hostTask').native, 'native');
  describeHostTask(group, task, isNative);
  Error.captureStackTrace((group.origin = {}), hostTask);
}

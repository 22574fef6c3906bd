import { noRange } from '../../runtime/actions/launch-limits.js';
import { copy, fill, memAdvise, prefetch, updateHost } from '../../runtime/actions/memory-actions.js';
import { type CommandGroup, HandlerLink } from '../../runtime/submit/command-group.js';
import { checkInternal, type internal } from '../../support/checks.js';
import type { HostArray, TypedArray } from '../../support/typed-arrays.js';
import type { Kernel, KernelArgument } from '../kernel/kernel.js';
import type { CaptureList, Captured, FillValue, ItemOf, Shape } from '../kernel/kernel-types.js';
import { launch } from '../kernel/launch.js';
import type { NdRange, RangeLike } from '../kernel/range.js';
import type { Accessor } from '../memory/accessor.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import { type Events, commandsOf } from './event.js';
import { type HostTask, type HostTaskOptions, hostTask } from './host-task.js';

/** USM, an ordinary typed array or an accessor. */
export type MemoryOperand<T extends HostArray = TypedArray> = UsmPointer<T> | Accessor<T>;

/** Describes one command: its dependencies, its accessors and at most one action. */
export class Handler {
  readonly #group: CommandGroup;

  /** @internal */
  constructor(key: typeof internal, group: CommandGroup) {
    checkInternal(key, 'Handler', 'queue.submit() passes one to its callback.');
    this.#group = group;
    new HandlerLink(this, group);
  }

  /** Makes the command follow events of any queue. */
  dependsOn(events: Events): void {
    this.#group.dependOn(commandsOf(events));
  }

  /** Runs a kernel once for each point of a range. */
  parallelFor(range: RangeLike | NdRange, kernel: Kernel, args?: readonly KernelArgument[]): void;
  /** Runs a function on the device, once for each point of a range. It sees nothing but what it captures. */
  parallelFor<R extends Shape | NdRange, C extends CaptureList<C>>(
    range: R,
    captures: C,
    kernel: (item: ItemOf<R>, captures: Captured<C>) => unknown,
  ): void;
  parallelFor(range: unknown, first: unknown, second?: unknown): void {
    launch(this.#group, range, first, second);
  }

  /** Runs a kernel once. */
  singleTask(kernel: Kernel, args?: readonly KernelArgument[]): void;
  /** Runs a function on the device, once. */
  singleTask<C extends CaptureList<C>>(captures: C, kernel: (captures: Captured<C>) => unknown): void;
  singleTask(first: unknown, second?: unknown): void {
    launch(this.#group, noRange, first, second);
  }

  /** Runs a function on the JS thread. There, each of the group's accessors has `.data`. */
  hostTask(task: HostTask, options?: HostTaskOptions): void {
    hostTask(this.#group, task, options);
  }

  /** Copies all of the source's bytes. */
  memcpy(destination: MemoryOperand<HostArray>, source: MemoryOperand<HostArray>): void {
    copy(this.#group, destination, source, 'memcpy');
  }

  /** Copies all of the source's elements. The order is the reverse of `memcpy`'s. */
  copy<T extends HostArray>(source: MemoryOperand<T>, destination: MemoryOperand<T>): void {
    copy(this.#group, destination, source, 'copy');
  }

  /** Sets every element. */
  fill<T extends HostArray = TypedArray>(destination: MemoryOperand<T>, value: FillValue<T>): void {
    fill(this.#group, destination, value, 'fill');
  }

  /** Sets every byte. */
  memset(destination: MemoryOperand<HostArray>, byte: number): void {
    fill(this.#group, destination, byte, 'memset');
  }

  /** Hints that the queue's device will soon use some USM. */
  prefetch(pointer: UsmPointer<HostArray>): void {
    prefetch(this.#group, pointer);
  }

  /** Passes a backend's own hint about some USM. */
  memAdvise(pointer: UsmPointer<HostArray>, advice: number): void {
    memAdvise(this.#group, pointer, advice);
  }

  /** Brings an accessor's elements to the buffer's host array. */
  updateHost(accessor: Accessor<HostArray>): void {
    updateHost(this.#group, accessor);
  }
}

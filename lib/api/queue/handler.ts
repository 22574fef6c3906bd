import { noRange } from '../../runtime/actions/launch-limits.js';
import { copy, fill, memAdvise, prefetch, updateHost } from '../../runtime/actions/memory-actions.js';
import { dynamicOf } from '../../runtime/memory/dynamic-value.js';
import { bindPlaceholder, imageClaimOf, localClaimOf, requirementOf } from '../../runtime/submit/claims.js';
import { type CommandGroup, HandlerLink } from '../../runtime/submit/command-group.js';
import { checkInternal, type internal } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { type HostArray, type TypedArray, byteLengthOf, isHostArray } from '../../support/typed-arrays.js';
import type { DynamicParameter } from '../graph/dynamic-parameter.js';
import { type ExecutableGraph, executeGraph } from '../graph/executable-graph.js';
import type { Kernel, KernelArgument } from '../kernel/kernel.js';
import type { CaptureList, Captured, FillValue, ItemOf, Shape } from '../kernel/kernel-types.js';
import { isClosure, launch } from '../kernel/launch.js';
import type { NdRange, RangeLike } from '../kernel/range.js';
import { type Accessor, BufferAccessor } from '../memory/accessor.js';
import { Buffer } from '../memory/buffer.js';
import { DevicePointer, type UsmPointer } from '../memory/device-pointer.js';
import { Event, type Events, allEvents, commandsOf, eventsAmong } from './event.js';
import { type HostTask, type HostTaskOptions, hostTask } from './host-task.js';

/** USM, an ordinary typed array, an accessor, a whole buffer, or a dynamic parameter with USM. */
export type MemoryOperand<T extends HostArray = TypedArray> =
  UsmPointer<T> | Accessor<T> | Buffer<T> | DynamicParameter<UsmPointer<T>>;

type CountUnit = 'bytes' | 'elements';

function startOf(operand: unknown, count: number, unit: CountUnit, call: string): unknown {
  if (dynamicOf(operand))
    throw new SyclError('invalid', `${call} takes no count with a dynamic parameter. Give that a subarray.`);
  const isAccessor = operand instanceof BufferAccessor || operand instanceof Buffer;
  if (!isAccessor && !isHostArray(operand) && !(operand instanceof DevicePointer)) return operand;
  const bytes = isAccessor
    ? operand.byteSize
    : operand instanceof DevicePointer
      ? operand.byteLength
      : byteLengthOf(operand);
  const length = isAccessor ? operand.size : operand.length;
  const elements = unit === 'bytes' ? count / (bytes / length) : count;
  if (length === 0 || elements >= length) return operand;
  if (!isAccessor && Number.isInteger(elements) && elements >= 0) return operand.subarray(0, elements);
  const remedy = isAccessor ? 'Use an accessor with a range' : 'Pass a subarray';
  throw new SyclError('invalid', `${call} cannot take ${count} ${unit} of this memory. ${remedy}.`);
}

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
  dependsOn(events: Events): void;
  dependsOn(events: Events, ...more: unknown[]): void {
    this.#group.dependOn(commandsOf(allEvents('dependsOn', events, more)));
  }

  /** Makes a placeholder accessor part of this command group. Call it before the action that uses the accessor. */
  require(accessor: Accessor<HostArray>): void;
  require(...accessors: unknown[]): void {
    const group = this.#group;
    group.requireOpen();
    for (const accessor of accessors.length > 0 ? accessors : [undefined]) {
      bindPlaceholder(accessor, group);
      if (!(requirementOf(accessor, group) ?? imageClaimOf(accessor, group) ?? localClaimOf(accessor, group)))
        throw mismatch('invalid', 'The argument of require', 'an accessor', accessor);
    }
  }

  /** Runs a kernel once for each point of a range. */
  parallelFor(range: RangeLike | NdRange, kernel: Kernel, args?: readonly KernelArgument[]): void;
  /** Runs a function on the device, once for each point of a range. It sees the variables around it, as they are now. */
  parallelFor<R extends Shape | NdRange>(range: R, kernel: (item: ItemOf<R>) => unknown): void;
  /** The same with a capture list, which is quicker to submit and needs no inspector. */
  parallelFor<R extends Shape | NdRange, C extends CaptureList<C>>(
    range: R,
    captures: C,
    kernel: (item: ItemOf<R>, captures: Captured<C>) => unknown,
  ): void;
  parallelFor(range: unknown, first: unknown, second?: unknown, ...rest: unknown[]): void {
    this.#follow('parallelFor', isClosure(first, second) && second !== undefined ? [second, ...rest] : rest);
    launch(this.#group, range, first, second);
  }

  /** Runs a kernel once. */
  singleTask(kernel: Kernel, args?: readonly KernelArgument[]): void;
  /** Runs a function on the device, once. */
  singleTask(kernel: () => unknown): void;
  singleTask<C extends CaptureList<C>>(captures: C, kernel: (captures: Captured<C>) => unknown): void;
  singleTask(first: unknown, second?: unknown, ...rest: unknown[]): void {
    this.#follow('singleTask', isClosure(first, second) && second !== undefined ? [second, ...rest] : rest);
    launch(this.#group, noRange, first, second);
  }

  /** Runs a function on the JS thread. There, each of the group's accessors has `.data`. */
  hostTask(task: HostTask, options?: HostTaskOptions): void;
  hostTask(task: HostTask, ...rest: unknown[]): void {
    const hasOptions = !(rest[0] instanceof Event || Array.isArray(rest[0]));
    this.#follow('hostTask', hasOptions ? rest.slice(1) : rest);
    hostTask(this.#group, task, hasOptions ? (rest[0] as HostTaskOptions | undefined) : undefined);
  }

  /** Copies the source's bytes, by default all. */
  memcpy(destination: MemoryOperand<HostArray>, source: MemoryOperand<HostArray>, bytes?: number): void;
  memcpy(destination: unknown, source: unknown, ...rest: unknown[]): void {
    copy(this.#group, destination, this.#counted('memcpy', source, 'bytes', rest), 'memcpy');
  }

  /** Copies the source's elements, by default all. The order is the reverse of `memcpy`'s. */
  copy<T extends HostArray>(source: MemoryOperand<T>, destination: MemoryOperand<T>, count?: number): void;
  copy(source: unknown, destination: unknown, ...rest: unknown[]): void {
    copy(this.#group, destination, this.#counted('copy', source, 'elements', rest), 'copy');
  }

  /** Sets every element, or the first `count`. */
  fill<T extends HostArray = TypedArray>(
    destination: MemoryOperand<T>,
    value: FillValue<T> | DynamicParameter<number | bigint>,
    count?: number,
  ): void;
  fill(destination: unknown, value: unknown, ...rest: unknown[]): void {
    fill(this.#group, this.#counted('fill', destination, 'elements', rest), value, 'fill');
  }

  /** Sets every byte, or the first `bytes`. */
  memset(destination: MemoryOperand<HostArray>, byte: number | DynamicParameter, bytes?: number): void;
  memset(destination: unknown, byte: unknown, ...rest: unknown[]): void {
    fill(this.#group, this.#counted('memset', destination, 'bytes', rest), byte, 'memset');
  }

  /** Hints that the queue's device will soon use some USM. */
  prefetch(pointer: UsmPointer<HostArray>, bytes?: number): void;
  prefetch(pointer: unknown, ...rest: unknown[]): void {
    // A hint about more than SYCL's count of bytes does no harm.
    this.#follow('prefetch', typeof rest[0] === 'number' ? rest.slice(1) : rest);
    prefetch(this.#group, pointer);
  }

  /** Passes a backend's own hint about some USM. */
  memAdvise(pointer: UsmPointer<HostArray>, advice: number): void;
  /** The same with SYCL's count of bytes, which changes nothing. */
  memAdvise(pointer: UsmPointer<HostArray>, bytes: number, advice: number): void;
  memAdvise(pointer: unknown, ...rest: unknown[]): void {
    // In SYCL a count of bytes comes before the advice.
    const [advice, ...events] = typeof rest[1] === 'number' ? rest.slice(1) : rest;
    this.#follow('memAdvise', events);
    memAdvise(this.#group, pointer, advice);
  }

  /** Brings an accessor's elements, or all of a buffer's, to the buffer's host array. */
  updateHost(accessor: Accessor<HostArray> | Buffer<HostArray>): void;
  updateHost(accessor: unknown, ...rest: unknown[]): void {
    this.#follow('updateHost', rest);
    updateHost(this.#group, accessor);
  }

  /** Runs all commands of a graph, with the present values of its dynamic parameters. */
  executeGraph(graph: ExecutableGraph): void;
  executeGraph(graph: unknown, ...rest: unknown[]): void {
    this.#follow('executeGraph', rest);
    executeGraph(this.#group, graph);
  }

  /** The queue's shortcuts take events last, so users pass them here too. */
  #follow(call: string, rest: readonly unknown[]): void {
    if (rest.length > 0) this.#group.dependOn(commandsOf(eventsAmong(`handler.${call}`, rest)));
  }

  /** In SYCL a count comes next. Gives as much of the operand as that names. */
  #counted(call: string, operand: unknown, unit: CountUnit, rest: readonly unknown[]): unknown {
    const [count, ...events] = rest;
    const isCounted = typeof count === 'number' || typeof count === 'bigint';
    this.#follow(call, isCounted ? events : rest);
    return isCounted ? startOf(operand, Number(count), unit, call) : operand;
  }
}

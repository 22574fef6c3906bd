import type { BackendName } from '../../backend/info.js';
import { latestId } from '../../graph/command.js';
import type { AsyncHandler } from '../../graph/queue-timeline.js';
import { retireAll } from '../../graph/scheduler.js';
import { waitSync, whenDrained } from '../../graph/waiting.js';
import { noRange } from '../../runtime/actions/launch-limits.js';
import { copy, fill, memAdvise, prefetch, updateHost } from '../../runtime/actions/memory-actions.js';
import { openContext } from '../../runtime/devices/context-state.js';
import { deviceState } from '../../runtime/devices/device-state.js';
import { NativeQueues } from '../../runtime/devices/native-queues.js';
import { bindPlaceholder } from '../../runtime/submit/claims.js';
import { CommandGroup } from '../../runtime/submit/command-group.js';
import { reportQueue } from '../../runtime/submit/delivery.js';
import { QueueState } from '../../runtime/submit/queue-state.js';
import { recordingError } from '../../runtime/submit/recording.js';
import {
  checkFlag,
  checkFunction,
  checkOptions,
  internal,
  isPlainObject,
  refuseAsync,
} from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import type { HostArray, TypedArray } from '../../support/typed-arrays.js';
import { warnOfUnused } from '../../support/unused.js';
import type { DynamicParameter } from '../graph/dynamic-parameter.js';
import { type ExecutableGraph, executeGraph } from '../graph/executable-graph.js';
import type { Kernel, KernelArgument } from '../kernel/kernel.js';
import type { CaptureList, Captured, FillValue, ItemOf, Shape } from '../kernel/kernel-types.js';
import { isClosure, launch } from '../kernel/launch.js';
import type { NdRange, RangeLike } from '../kernel/range.js';
import type { Accessor } from '../memory/accessor.js';
import type { Buffer } from '../memory/buffer.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import { Context, checkAsyncHandler, defaultContext } from '../platform/context.js';
import { Device, deviceFor, isDevice } from '../platform/device.js';
import { type DeviceSelector, defaultSelector, selectAmong } from '../platform/selectors.js';
import { Event, type Events, allEvents, commandsOf, eventsAmong } from './event.js';
import { Handler, type MemoryOperand } from './handler.js';
import { type HostTask, hostTask } from './host-task.js';

/** For `new Queue`. */
export interface QueueOptions {
  /** By default, the one that the platform's queues share. */
  context?: Context;
  /** Each command follows the one before. Otherwise only accessors and events order them. */
  inOrder?: boolean;
  /** Lets events answer `getProfilingInfo`. */
  enableProfiling?: boolean;
  /** Takes the asynchronous errors, which waits would otherwise throw. */
  asyncHandler?: AsyncHandler;
  /** TypeScript kernels check every index, and one that is out of bounds is an asynchronous `'accessor'` error. */
  checkBounds?: boolean;
  /** TypeScript kernels do all their arithmetic in doubles, as JavaScript does. It needs the aspect `'fp64'`. */
  exactNumbers?: boolean;
  /** Makes `Math.random` in its kernels give the same numbers in every run, and on every device. */
  seed?: number | bigint;
}

const optionNames = [
  'context',
  'inOrder',
  'enableProfiling',
  'asyncHandler',
  'checkBounds',
  'exactNumbers',
  'seed',
] as const;

/** In SYCL a count comes where these calls take their events. */
function uncounted(call: string, dependsOn: unknown, more: readonly unknown[]): Events {
  if (typeof dependsOn !== 'number' && typeof dependsOn !== 'bigint')
    return allEvents(call, dependsOn as Events | undefined, more);
  throw new SyclError(
    'invalid',
    `queue.${call} takes no count: its last arguments must be events. For a part of the memory, pass a subarray.`,
  );
}

function seedFrom(seed: unknown): bigint | undefined {
  if (seed === undefined || typeof seed === 'bigint') return seed;
  if (Number.isInteger(seed)) return BigInt(seed as number);
  throw mismatch('invalid', 'The seed', 'a whole number or a bigint', seed);
}

function chooseDevice(choice: unknown, context: Context | undefined): Device {
  if (isDevice(choice)) return choice;
  if (choice !== undefined && typeof choice !== 'function') {
    throw mismatch('invalid', 'The first argument of Queue', 'a Device, a selector or options', choice);
  }
  const selector = (choice ?? defaultSelector) as DeviceSelector;
  return context === undefined
    ? Device.select(selector)
    : selectAmong(openContext(context).devices.map(deviceFor), selector);
}

function create(first: unknown, second: unknown): [QueueState, Context] {
  const [choice, given] = isPlainObject(first) && second === undefined ? [undefined, first] : [first, second];
  if (given instanceof Context)
    throw new SyclError('invalid', "A queue's context is an option: new Queue(device, { context }).");
  const options = checkOptions(given as QueueOptions | undefined, optionNames, 'Queue');
  const inOrder = checkFlag(options.inOrder, 'inOrder');
  const profiling = checkFlag(options.enableProfiling, 'enableProfiling');
  const checksBounds = checkFlag(options.checkBounds, 'checkBounds');
  const hasExactNumbers = checkFlag(options.exactNumbers, 'exactNumbers');
  const seed = seedFrom(options.seed);
  const ownHandler = checkAsyncHandler(options.asyncHandler);
  const device = chooseDevice(choice, options.context);
  if (profiling && !device.has('queue_profiling')) {
    throw new SyclError(
      'feature_not_supported',
      `${device.name} cannot time commands. Drop enableProfiling.`,
    );
  }
  if (hasExactNumbers && !device.has('fp64')) {
    throw new SyclError(
      'feature_not_supported',
      `${device.name} has no doubles. Drop exactNumbers, or use the host device.`,
    );
  }
  const context = options.context === undefined ? defaultContext(device) : options.context;
  const state = openContext(context);
  const target = state.targetFor(deviceState(device));
  const natives = new NativeQueues(target.context, target.device, inOrder, profiling);
  return [
    new QueueState(target, natives, ownHandler ?? state.asyncHandler, checksBounds, hasExactNumbers, seed),
    context,
  ];
}

function callWithHandler(describe: (handler: Handler) => void, group: CommandGroup): void {
  const result: unknown = describe(new Handler(internal, group));
  refuseAsync(result, 'The callback of submit must not be async. Await first, or use a host task.');
}

/** As in SYCL, a shortcut requires the placeholder accessors among its operands. */
function required(operand: unknown, group: CommandGroup): unknown {
  bindPlaceholder(operand, group);
  return operand;
}

/** Takes commands for one device. No method that submits ever waits for other work. */
export class Queue {
  readonly #state: QueueState;
  readonly #context: Context;

  constructor(deviceOrSelector?: Device | DeviceSelector, options?: QueueOptions);
  constructor(options: QueueOptions);
  /** @internal */
  constructor(key: typeof internal, state: QueueState, context: Context);
  constructor(first?: unknown, second?: unknown, third?: Context) {
    if (first !== internal) warnOfUnused('new Queue', third);
    [this.#state, this.#context] =
      first === internal ? [second as QueueState, third as Context] : create(first, second);
    attachState(this, this.#state).resource.closeWhenCollected(this);
  }

  get device(): Device {
    return deviceFor(this.#state.target.device);
  }

  get context(): Context {
    return this.#context;
  }

  get backend(): BackendName {
    return this.device.backend;
  }

  get isInOrder(): boolean {
    return this.#state.timeline.isInOrder;
  }

  /** Whether its submits become the nodes of a command graph. */
  get isRecording(): boolean {
    return this.#state.recorder !== undefined;
  }

  /** Calls `describe` at once, then submits the command. If it throws, nothing is submitted. */
  submit(describe: (handler: Handler) => void, dependsOn?: Events): Event;
  /** If this queue refuses the command with a `SyclError`, `describe` is called again for the secondary one. */
  submit(describe: (handler: Handler) => void, secondary: Queue, dependsOn?: Events): Event;
  submit(describe: (handler: Handler) => void, ...rest: unknown[]): Event {
    checkFunction(describe, 'The argument of submit');
    const describeTo = (group: CommandGroup): void => callWithHandler(describe, group);
    if (rest.length === 0) return this.#submit(undefined, describeTo);
    const secondary = rest.find((each) => each instanceof Queue);
    const events = eventsAmong(
      'submit',
      rest.filter((each) => each !== secondary),
    );
    try {
      return this.#submit(events, describeTo);
    } catch (error) {
      if (!secondary || !(error instanceof SyclError)) throw error;
      return secondary.#submit(events, describeTo);
    }
  }

  /** Runs a kernel once for each point of a range. */
  parallelFor(
    range: RangeLike | NdRange,
    kernel: Kernel,
    args?: readonly KernelArgument[],
    dependsOn?: Events,
  ): Event;
  /** Runs a function on the device, once for each point of a range. It sees the variables around it, as they are now. */
  parallelFor<R extends Shape | NdRange>(
    range: R,
    kernel: (item: ItemOf<R>) => unknown,
    dependsOn?: Events,
  ): Event;
  /** The same with a capture list, which is quicker to submit and needs no inspector. */
  parallelFor<R extends Shape | NdRange, C extends CaptureList<C>>(
    range: R,
    captures: C,
    kernel: (item: ItemOf<R>, captures: Captured<C>) => unknown,
    dependsOn?: Events,
  ): Event;
  parallelFor(
    range: unknown,
    first: unknown,
    second?: unknown,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    if (isClosure(first, second))
      return this.#launchClosure('parallelFor', range, first, [second, dependsOn, ...more]);
    return this.#submit(allEvents('parallelFor', dependsOn, more), (group) =>
      launch(group, range, first, second),
    );
  }

  /** Runs a kernel once. */
  singleTask(kernel: Kernel, args?: readonly KernelArgument[], dependsOn?: Events): Event;
  /** Runs a function on the device, once. */
  singleTask(kernel: () => unknown, dependsOn?: Events): Event;
  singleTask<C extends CaptureList<C>>(
    captures: C,
    kernel: (captures: Captured<C>) => unknown,
    dependsOn?: Events,
  ): Event;
  singleTask(first: unknown, second?: unknown, dependsOn?: Events, ...more: Events[]): Event {
    if (isClosure(first, second))
      return this.#launchClosure('singleTask', noRange, first, [second, dependsOn, ...more]);
    return this.#submit(allEvents('singleTask', dependsOn, more), (group) =>
      launch(group, noRange, first, second),
    );
  }

  /** Runs a function on the JS thread. */
  hostTask(task: HostTask, dependsOn?: Events, ...more: Events[]): Event {
    return this.#submit(allEvents('hostTask', dependsOn, more), (group) => hostTask(group, task));
  }

  /** Copies all of the source's bytes. An accessor must be a placeholder, here and in `copy`, `fill` and `memset`. */
  memcpy(
    destination: MemoryOperand<HostArray>,
    source: MemoryOperand<HostArray>,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    return this.#submit(uncounted('memcpy', dependsOn, more), (group) =>
      copy(group, required(destination, group), required(source, group), 'memcpy'),
    );
  }

  /** Copies all of the source's elements. The order is the reverse of `memcpy`'s. */
  copy<T extends HostArray>(
    source: MemoryOperand<T>,
    destination: MemoryOperand<T>,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    return this.#submit(uncounted('copy', dependsOn, more), (group) =>
      copy(group, required(destination, group), required(source, group), 'copy'),
    );
  }

  /** Sets every element. */
  fill<T extends HostArray = TypedArray>(
    destination: MemoryOperand<T>,
    value: FillValue<T> | DynamicParameter<number | bigint>,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    return this.#submit(uncounted('fill', dependsOn, more), (group) =>
      fill(group, required(destination, group), value, 'fill'),
    );
  }

  /** Sets every byte. */
  memset(
    destination: MemoryOperand<HostArray>,
    byte: number | DynamicParameter,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    return this.#submit(uncounted('memset', dependsOn, more), (group) =>
      fill(group, required(destination, group), byte, 'memset'),
    );
  }

  /** Brings the elements of a buffer, or of a placeholder accessor, to the buffer's host array. */
  updateHost(
    elements: Accessor<HostArray> | Buffer<HostArray>,
    dependsOn?: Events,
    ...more: Events[]
  ): Event {
    return this.#submit(allEvents('updateHost', dependsOn, more), (group) =>
      updateHost(group, required(elements, group)),
    );
  }

  /** Runs all commands of a graph, with the present values of its dynamic parameters. */
  executeGraph(graph: ExecutableGraph, dependsOn?: Events, ...more: Events[]): Event {
    return this.#submit(allEvents('executeGraph', dependsOn, more), (group) => executeGraph(group, graph));
  }

  /** Hints that the device will soon use some USM. */
  prefetch(pointer: UsmPointer<HostArray>, dependsOn?: Events, ...more: Events[]): Event {
    return this.#submit(uncounted('prefetch', dependsOn, more), (group) => prefetch(group, pointer));
  }

  /** Passes a backend's own hint about some USM. */
  memAdvise(pointer: UsmPointer<HostArray>, advice: number, dependsOn?: Events, ...more: Events[]): Event {
    return this.#submit(uncounted('memAdvise', dependsOn, more), (group) =>
      memAdvise(group, pointer, advice),
    );
  }

  /** Resolves when all that has been submitted has ended. Without a handler, it rejects with their errors. */
  wait(): Promise<void>;
  wait(extra?: unknown): Promise<void> {
    warnOfUnused('queue.wait', extra);
    return this.#wait(false);
  }

  waitSync(): void;
  waitSync(extra?: unknown): void {
    warnOfUnused('queue.waitSync', extra);
    this.#waitSync(false);
  }

  /** Waits, then hands the errors to the handler. */
  waitAndThrow(): Promise<void> {
    return this.#wait(true);
  }

  waitAndThrowSync(): void {
    this.#waitSync(true);
  }

  /** Hands the errors so far to the handler, or without one throws them. It does not wait. */
  throwAsynchronous(): void {
    retireAll();
    reportQueue(this.#state.timeline, Infinity, true);
  }

  /** Takes no more commands, waits for those that it has, and delivers their errors. */
  dispose(): Promise<void> {
    this.#state.recorder?.stop(this.#state);
    this.#state.resource.close();
    return this.#wait(true);
  }

  disposeSync(): void {
    waitSync(this.#state.timeline.pending());
    this.#state.recorder?.stop(this.#state);
    this.#state.resource.close();
    reportQueue(this.#state.timeline, Infinity, true);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    this.disposeSync();
  }

  #launchClosure(call: string, range: unknown, kernel: unknown, [dependsOn, ...more]: unknown[]): Event {
    const events = allEvents(
      call,
      dependsOn as Events | undefined,
      more.filter((each) => each !== undefined),
    );
    return this.#submit(events, (group) => launch(group, range, kernel, undefined));
  }

  #submit(dependsOn: Events | undefined, describe: (group: CommandGroup) => void): Event {
    const group = new CommandGroup(this.#state, this.#state.recorder);
    try {
      if (dependsOn !== undefined) group.dependOn(commandsOf(dependsOn));
      describe(group);
      return new Event(internal, group.submit());
    } finally {
      group.close();
    }
  }

  async #wait(usesHandler: boolean): Promise<void> {
    const { timeline } = this.#state;
    this.#refuseWhileRecording();
    const upTo = latestId();
    if (timeline.oldest) await new Promise<void>((resolve) => whenDrained(timeline, resolve));
    reportQueue(timeline, upTo, usesHandler);
  }

  #refuseWhileRecording(): void {
    if (this.isRecording) throw recordingError('A queue cannot be waited for');
  }

  #waitSync(usesHandler: boolean): void {
    this.#refuseWhileRecording();
    waitSync(this.#state.timeline.pending());
    reportQueue(this.#state.timeline, Infinity, usesHandler);
  }

  static {
    showAs(this, 'Queue', (queue) => ({
      device: queue.device.name,
      inOrder: queue.isInOrder,
      disposed: queue.#state.resource.isClosed,
    }));
  }
}

import type { Shape } from '../api/kernel/kernel-types.js';
import type { IdLike, RangeLike } from '../api/kernel/range.js';
import type { Buffer } from '../api/memory/buffer.js';
import type { UsmPointer } from '../api/memory/device-pointer.js';
import { type DeviceSelector, defaultSelector } from '../api/platform/selectors.js';
import { Event, type Events, commandsOf } from '../api/queue/event.js';
import type { Queue } from '../api/queue/queue.js';
import { CommandGroup } from '../runtime/submit/command-group.js';
import { openQueue } from '../runtime/submit/queue-state.js';
import { checkFunction, checkInternal, checkOptions, internal, isCount } from '../support/checks.js';
import type { OperatorName } from '../support/device-names.js';
import { SyclError, mismatch } from '../support/errors.js';
import { showAs } from '../support/inspect.js';
import { type HostArray, type TypedArray, isSameElement } from '../support/typed-arrays.js';
import { spreadingSelector } from './local-device.js';
import type { Part } from './message.js';
import { type Operand, operandOf } from './operands.js';
import { largestUserTag } from './ordering.js';
import { reducerFor, typeOnly } from './reducers.js';
import { submitMessage } from './submit-message.js';
import type { Traffic } from './traffic.js';

/** Some elements of a buffer, which travel row after row. */
export interface BufferRegion<T extends HostArray = HostArray> {
  buffer: Buffer<T, Shape>;
  offset?: IdLike;
  /** By default, all from the offset on. */
  range?: RangeLike;
}

/** What a message reads or writes. */
export type MessageData<T extends HostArray = HostArray> = UsmPointer<T> | Buffer<T, Shape> | BufferRegion<T>;

/** The last argument of each message. */
export interface MessageOptions {
  dependsOn?: Events;
  /** From 0, the default, to 32767. A send matches a receive of its tag. Collectives match by their order alone. */
  tag?: number;
}

const optionNames = ['dependsOn', 'tag'] as const;

/** `many` has the elements of `one` that many times. */
function requireMultiple(
  call: string,
  [one, many]: [Operand, Operand],
  names: [string, string],
  times: number,
): void {
  if (!isSameElement(one.element, many.element)) {
    throw new SyclError(
      'invalid',
      `${call} does not convert: its ${names[0]} is of ${one.element.name}, and its ${names[1]} of ${many.element.name}.`,
    );
  }
  if (many.bytes === one.bytes * times) return;
  const [length, given] = [one.bytes / one.element.bytes, many.bytes / many.element.bytes];
  const reason = times === 1 ? `as its ${names[0]} has` : `${length} for each of ${times} ranks`;
  throw new SyclError(
    'invalid',
    `The ${names[1]} of ${call} must have the length ${length * times}, ${reason}, but has ${given}.`,
  );
}

/** All the ranks of a job. Each message is a command of a queue, and none blocks. */
export class World {
  readonly #traffic: Traffic;

  /** @internal */
  constructor(key: typeof internal, traffic: Traffic) {
    checkInternal(key, 'World', 'Use await init().');
    this.#traffic = traffic;
  }

  /** This process's number, from 0. */
  get rank(): number {
    return this.#traffic.transport.rank;
  }

  get size(): number {
    return this.#traffic.transport.size;
  }

  /** Its number among the ranks of its machine. */
  get localRank(): number {
    return this.#traffic.transport.localRank;
  }

  /** Spreads a machine's ranks over the devices that a selector likes best. */
  localDeviceSelector(selector: DeviceSelector = defaultSelector): DeviceSelector {
    return spreadingSelector(checkFunction(selector, 'A selector'), this.localRank);
  }

  /** A rank of `null` is nobody, as at a grid's edge. */
  send(queue: Queue, data: MessageData, to: number | null, options?: MessageOptions): Event {
    return this.#submit('send', queue, options, (group) => this.#sending(group, data, to));
  }

  /** A shorter message leaves the rest of the data as it is, and a longer one is an asynchronous error. */
  receive(queue: Queue, data: MessageData, from: number | null, options?: MessageOptions): Event {
    return this.#submit('receive', queue, options, (group) => this.#receiving(group, data, from));
  }

  /** Both at once, so that ranks can swap data whatever their order. */
  sendReceive(
    queue: Queue,
    data: MessageData,
    to: number | null,
    into: MessageData,
    from: number | null,
    options?: MessageOptions,
  ): Event {
    return this.#submit('sendReceive', queue, options, (group) => [
      ...this.#sending(group, data, to),
      ...this.#receiving(group, into, from),
    ]);
  }

  /** Gives every rank the root's data. */
  broadcast(queue: Queue, data: MessageData, root: number, options?: MessageOptions): Event {
    return this.#submit('broadcast', queue, options, (group) => {
      const peer = this.#checkRank(root, 'The root');
      const output = operandOf(
        group,
        data,
        peer === this.rank ? 'read' : 'overwritten',
        'The data of broadcast',
      );
      return [{ call: 'broadcast', peer, bytes: output.bytes, reducer: typeOnly(output.element), output }];
    });
  }

  /** Combines all ranks' inputs, element by element. The output may be the input. */
  allReduce<T extends TypedArray>(
    queue: Queue,
    input: MessageData<T>,
    output: MessageData<T>,
    operator: OperatorName,
    options?: MessageOptions,
  ): Event {
    return this.#submit('allReduce', queue, options, (group) => {
      const from = operandOf(group, input, 'read', 'The input of allReduce');
      const to = operandOf(group, output, 'overwritten', 'The output of allReduce');
      requireMultiple('allReduce', [from, to], ['input', 'output'], 1);
      const reducer = reducerFor(from.element, operator);
      return [{ call: 'allReduce', peer: 0, bytes: from.bytes, reducer, input: from, output: to }];
    });
  }

  /** Gives each rank its part of the root's input. The others' input is not used. */
  scatter<T extends HostArray>(
    queue: Queue,
    input: MessageData<T> | null,
    output: MessageData<T>,
    root: number,
    options?: MessageOptions,
  ): Event {
    return this.#submit('scatter', queue, options, (group) => {
      const peer = this.#checkRank(root, 'The root');
      const from = peer === this.rank ? operandOf(group, input, 'read', 'The input of scatter') : undefined;
      const to = operandOf(group, output, 'overwritten', 'The output of scatter');
      if (from) requireMultiple('scatter', [to, from], ['output', 'input'], this.size);
      return [
        { call: 'scatter', peer, bytes: to.bytes, reducer: typeOnly(to.element), input: from, output: to },
      ];
    });
  }

  /** Gives the root all ranks' inputs, one after another. The others' output is not used. */
  gather<T extends HostArray>(
    queue: Queue,
    input: MessageData<T>,
    output: MessageData<T> | null,
    root: number,
    options?: MessageOptions,
  ): Event {
    return this.#submit('gather', queue, options, (group) =>
      this.#gathering(group, 'gather', input, output, this.#checkRank(root, 'The root')),
    );
  }

  /** The same for every rank. */
  allGather<T extends HostArray>(
    queue: Queue,
    input: MessageData<T>,
    output: MessageData<T>,
    options?: MessageOptions,
  ): Event {
    return this.#submit('allGather', queue, options, (group) =>
      this.#gathering(group, 'allGather', input, output, 0),
    );
  }

  /** Ends when every rank's has started. Like any command, it follows only its own dependencies. */
  barrier(queue: Queue, options?: MessageOptions): Event {
    return this.#submit('barrier', queue, options, () => [{ call: 'barrier', peer: 0, bytes: 0 }]);
  }

  #checkRank(rank: unknown, subject: string, orElse = ''): number {
    if (isCount(rank) && rank < this.size) return rank;
    throw mismatch('invalid', subject, `a rank from 0 to ${this.size - 1}${orElse}`, rank);
  }

  #sending(group: CommandGroup, data: unknown, to: unknown): Part[] {
    if (to === null) return [];
    const peer = this.#checkRank(to, 'The destination', ', or null');
    const input = operandOf(group, data, 'read', 'The data to send');
    return [{ call: 'send', peer, bytes: input.bytes, input }];
  }

  #receiving(group: CommandGroup, data: unknown, from: unknown): Part[] {
    if (from === null) return [];
    const peer = this.#checkRank(from, 'The source', ', or null');
    const output = operandOf(group, data, 'updated', 'The data to receive into');
    return [{ call: 'receive', peer, bytes: output.bytes, output }];
  }

  #gathering(
    group: CommandGroup,
    call: 'gather' | 'allGather',
    input: unknown,
    output: unknown,
    peer: number,
  ): Part[] {
    const from = operandOf(group, input, 'read', `The input of ${call}`);
    const hasOutput = call === 'allGather' || peer === this.rank;
    const to = hasOutput ? operandOf(group, output, 'overwritten', `The output of ${call}`) : undefined;
    if (to) requireMultiple(call, [from, to], ['input', 'output'], this.size);
    return [{ call, peer, bytes: from.bytes, reducer: typeOnly(from.element), input: from, output: to }];
  }

  #submit(
    call: string,
    queue: unknown,
    options: MessageOptions | undefined,
    describe: (group: CommandGroup) => Part[],
  ): Event {
    const state = openQueue(queue);
    this.#traffic.transport.requireOpen();
    if (state.recorder) {
      throw new SyclError(
        'invalid',
        `A command graph cannot record a message. Submit the ${call} between two graphs.`,
      );
    }
    if (options instanceof Event || Array.isArray(options))
      throw new SyclError('invalid', `${call} takes its events as an option: { dependsOn }.`);
    const { dependsOn, tag = 0 } = checkOptions(options, optionNames, call);
    if (!isCount(tag) || tag > largestUserTag)
      throw mismatch('invalid', 'The tag', `a whole number from 0 to ${largestUserTag}`, tag);
    this.#traffic.keepUp();
    const group = new CommandGroup(state);
    try {
      if (dependsOn !== undefined) group.dependOn(commandsOf(dependsOn));
      return new Event(internal, submitMessage(group, this.#traffic, describe(group), tag));
    } finally {
      group.close();
    }
  }

  static {
    showAs(this, 'World', ({ rank, size, localRank }) => ({ rank, size, localRank }));
  }
}

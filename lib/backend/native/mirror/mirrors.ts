// Host and shared USM where the driver has none: a JavaScript array, and a buffer that mirrors it on the device.
import { contiguous, endOf } from '../../../support/region.js';
import { isDetached } from '../../../support/typed-arrays.js';
import type { BackendEvent, SharedMemory } from '../../contract.js';
import { type Argument, type Operation, type Parameter, Span } from '../../operations.js';
import type { Handle } from '../addon.js';
import { NativeEvent } from '../event.js';
import type { PinnedMemory } from '../memory.js';
import type { NativeQueue } from '../queue.js';
import { replays } from '../replay/load.js';
import { EmulatedMemory } from '../shared-memory.js';
import { DeferredEvent, DeferredEvents, arrivalsOf } from './deferred-event.js';
import { type HostSide, allocateHostSide } from './host-side.js';
import { Residency, type Use } from './residency.js';

/** As an operand it is copied around its command. `onDevice` is the same buffer with no such copies. */
class MirroredUsm extends EmulatedMemory {
  readonly residency: Residency;
  #isDetached = false;

  constructor(
    readonly onDevice: EmulatedMemory,
    override readonly host: PinnedMemory,
    bytes: number,
    private readonly mirrors: Mirrors,
    private readonly detachHost: HostSide['detach'],
  ) {
    super(onDevice.handle, onDevice.hasAddress, 0, host, onDevice.turn);
    this.residency = new Residency(onDevice, host, bytes);
  }

  alias(): () => void {
    return this.mirrors.suspend();
  }

  readonly detach = (buffer: ArrayBuffer): void => {
    if (isDetached(buffer)) return;
    this.#isDetached = true;
    this.detachHost(buffer);
  };

  override release(): void {
    // An array that was transferred away lives on, and is owed its results.
    if (!this.#isDetached) this.residency.lastUser?.recall();
    this.residency.memories.close();
  }
}

/** The same operation on the device's side of each mirror. It adds to `uses` what it needs of them. */
export function onDeviceSide(operation: Operation, uses: Use[]): Operation {
  const use = (span: Span, needsContents: boolean, isWritten: boolean): Span => {
    const { memory, offset, byteLength, part, isReadOnly } = span;
    if (!(memory instanceof MirroredUsm)) return span;
    uses.push({ residency: memory.residency, region: span.region, needsContents, isWritten });
    return new Span(memory.onDevice, offset, byteLength, part, isReadOnly);
  };
  switch (operation.kind) {
    case 'kernel': {
      const useArgument = (argument: Argument, index: number): Argument => {
        if (!(argument instanceof Span)) return argument;
        const { isConst } = operation.kernel.parameters[index] as Parameter;
        return use(argument, true, !isConst && !argument.isReadOnly);
      };
      return { ...operation, args: operation.args.map(useArgument) };
    }
    case 'sequence':
      return { ...operation, steps: operation.steps.map((step) => onDeviceSide(step, uses)) };
    case 'replay':
      return replays().onDeviceSide(operation, uses);
    case 'copy':
      return { ...operation, from: use(operation.from, true, false), to: use(operation.to, false, true) };
    case 'fill':
      return { ...operation, to: use(operation.to, false, true) };
    default:
      return operation;
  }
}

/** Each byte once, however many arguments reach it. */
function uploadsFor(uses: readonly Use[]): Operation[] {
  const needed = uses.filter(({ needsContents }) => needsContents);
  const uploadedUpTo = new Map<Residency, number>();
  return needed
    .sort((a, b) => a.region.offset - b.region.offset)
    .flatMap(({ residency, region }) => {
      const start = Math.max(region.offset, uploadedUpTo.get(residency) ?? 0);
      const end = Math.max(start, endOf(region));
      uploadedUpTo.set(residency, end);
      return residency.uploadsFor(contiguous(start, end - start));
    });
}

function withUploads(operation: Operation, uploads: Operation[]): Operation {
  if (operation.kind === 'replay') return replays().withUploads(operation, uploads);
  return { kind: 'sequence', steps: [...uploads, operation] };
}

/** A native marker whose waits have all ended would wait for its whole queue, so one is made only for its times. */
function start(
  queue: NativeQueue,
  operation: Operation,
  waits: NativeEvent[],
  hasDependencies: boolean,
): NativeEvent {
  const isIdle = operation.kind === 'marker' && hasDependencies && waits.every(({ hasEnded }) => hasEnded);
  return isIdle && !queue.isProfiling ? NativeEvent.ended(queue) : queue.start(operation, waits);
}

const isDeferred = (event: BackendEvent | undefined): event is DeferredEvent =>
  event instanceof DeferredEvent && !event.hasEnded;

/** The mirrors of one context, once it has any. All of its commands then start here. */
export class Mirrors {
  readonly #events = new DeferredEvents();
  #suspensions = 0;

  /** `allocate` makes the driver's buffer. */
  create(allocate: () => Handle, hasAddress: boolean, bytes: number): SharedMemory {
    const { buffer, memory: host, needsBuffer, detach } = allocateHostSide(bytes);
    let onDevice: EmulatedMemory;
    try {
      onDevice = new EmulatedMemory(allocate(), hasAddress, bytes);
    } catch (error) {
      host.release();
      throw error;
    }
    const memory = new MirroredUsm(onDevice, host, bytes, this, detach);
    return { memory, buffer, needsBuffer, detach: memory.detach };
  }

  enqueue(queue: NativeQueue, operation: Operation, waits: readonly BackendEvent[]): BackendEvent {
    const uses: Use[] = [];
    const direct = onDeviceSide(operation, uses);
    const residencies = [...new Set(uses.map(({ residency }) => residency))];
    const predecessors = [...new Set([...waits, ...residencies.map(({ lastUser }) => lastUser)])].filter(
      isDeferred,
    );
    if (queue.isExported || this.#suspensions > 0) {
      return start(
        queue,
        operation,
        [...new Set([...waits, ...predecessors])].flatMap(arrivalsOf),
        waits.length > 0,
      );
    }
    const uploads = uploadsFor(uses);
    const nativeWaits = [
      ...waits.map((event) => (event instanceof DeferredEvent ? event.onDevice : (event as NativeEvent))),
      ...residencies.flatMap(({ downloads }) => downloads),
    ];
    const whole = uploads.length > 0 ? withUploads(direct, uploads) : direct;
    const started = start(queue, whole, nativeWaits, waits.length > 0);
    if (uses.length === 0 && predecessors.length === 0) return started;

    const written = uses.filter(({ isWritten }) => isWritten);
    const event = new DeferredEvent(started, queue, written, predecessors, this.#events);
    for (const use of uses) use.residency.record(use, event);
    // With nothing left on the device, there is nothing to gain by putting it off.
    if (uses.length === 0 && predecessors.every(({ isRecalled }) => isRecalled)) event.recall();
    return event;
  }

  /** For other code that will wait for the queue: what has been submitted ends with its results on the host. */
  catchUp(queue: NativeQueue): void {
    const pending = [...this.#events.pending].filter((event) => event.queue === queue).flatMap(arrivalsOf);
    if (pending.length > 0) queue.start({ kind: 'marker' }, pending).abandon();
  }

  /** Until the result is called, the host's arrays are up to date after every command. */
  suspend(): () => void {
    this.#suspensions++;
    for (const event of this.#events.unrecalled) event.recall();
    return () => void this.#suspensions--;
  }
}

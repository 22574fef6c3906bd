import { SyclError } from '../../support/errors.js';
import type { BackendDevice, BackendEvent } from '../contract.js';
import type { ContextInterop, HeldEvent } from '../interop.js';
import { type Handle, addon, callDriver } from '../native/addon.js';
import { NativeEvent } from '../native/event.js';
import { NativeMemory } from '../native/memory.js';
import type { Memory, Span } from '../operations.js';
import type { OpenClContext } from './context.js';
import type { OpenClDevice } from './device.js';
import { type ForeignKind, adopt, askForeign } from './foreign.js';
import { OpenClProgram, SingleKernelProgram } from './program.js';
import { queryNumber } from './query.js';
import { OpenClQueue } from './queue.js';

const contextQueries = { queue: 0x1090, memory: 0x1106, program: 0x1161, kernel: 0x1193, event: 0x11d4 };
const queries = {
  queueDevice: 0x1091,
  queueProperties: 0x1093,
  memoryType: 0x1100,
  memorySize: 0x1102,
  programDevices: 0x1163,
  binaryType: 0x1184,
  kernelProgram: 0x1194,
  commandType: 0x11d1,
};
const bufferType = 0x10f0n;
const userCommand = 0x1204n;
const executableBinary = 4;

function heldObject(handle: Handle): HeldEvent {
  return { native: () => addon().nativeHandle(handle), release: () => addon().release(handle) };
}

export class OpenClInterop implements ContextInterop {
  constructor(private readonly context: OpenClContext) {}

  adoptQueue(
    handle: bigint,
    deviceOf: (handle: bigint) => BackendDevice,
  ): ReturnType<ContextInterop['adoptQueue']> {
    this.#requireOwn('queue', handle);
    const device = deviceOf(askForeign('queue', handle, queries.queueDevice)[0]) as OpenClDevice;
    const properties = Number(askForeign('queue', handle, queries.queueProperties)[0]);
    const [inOrder, profiling] = [(properties & 1) === 0, (properties & 2) !== 0];
    const queue = new OpenClQueue(this.#adopt('queue', handle), this.context, device, inOrder, profiling);
    return { queue, device, inOrder, profiling };
  }

  adoptBuffer(handle: bigint): { memory: Memory; byteSize: number } {
    this.#requireOwn('memory', handle);
    if (askForeign('memory', handle, queries.memoryType)[0] !== bufferType) {
      throw new SyclError('invalid', 'The cl_mem is an image or a pipe, not a buffer.');
    }
    const byteSize = Number(askForeign('memory', handle, queries.memorySize)[0]);
    return { memory: new NativeMemory(this.#adopt('memory', handle), false), byteSize };
  }

  adoptProgram(
    handle: bigint,
    candidates: readonly BackendDevice[],
  ): ReturnType<ContextInterop['adoptProgram']> {
    this.#requireOwn('program', handle);
    const own = askForeign('program', handle, queries.programDevices);
    const program = new OpenClProgram(this.#adopt('program', handle), '');
    const devices = (candidates as readonly OpenClDevice[]).filter(
      (device) =>
        own.includes(device.native()) &&
        queryNumber(program.handle, queries.binaryType, device.handle) === executableBinary,
    );
    if (devices.length > 0) return { program, devices };
    program.release();
    throw new SyclError('invalid', 'The cl_program is not built. Call clBuildProgram first.');
  }

  adoptKernel(
    handle: bigint,
    candidates: readonly BackendDevice[],
  ): ReturnType<ContextInterop['adoptKernel']> {
    this.#requireOwn('kernel', handle);
    const { program, devices } = this.adoptProgram(
      askForeign('kernel', handle, queries.kernelProgram)[0],
      candidates,
    );
    try {
      return { program: new SingleKernelProgram(program, this.#adopt('kernel', handle)), devices };
    } catch (error) {
      program.release();
      throw error;
    }
  }

  adoptEvent(handle: bigint): ReturnType<ContextInterop['adoptEvent']> {
    this.#requireOwn('event', handle);
    const isUserEvent = askForeign('event', handle, queries.commandType)[0] === userCommand;
    const object = this.#adopt('event', handle);
    const held = heldObject(object);
    try {
      const pending = callDriver('event', (native) => native.followEvent(this.context.handle, object));
      // No queue waits for it natively: some drivers never end a command that follows a failed event.
      return {
        held,
        event: new NativeEvent(pending, { context: undefined, isProfiling: false }),
        isUserEvent,
      };
    } catch (error) {
      held.release();
      throw error;
    }
  }

  holdEvent(event: BackendEvent): HeldEvent {
    return heldObject(this.#adopt('event', addon().nativeEvent((event as NativeEvent).handle)));
  }

  createSignal(): HeldEvent & { signal(): void } {
    const handle = callDriver('event', (native) => native.createSignal(this.context.handle));
    return { ...heldObject(handle), signal: () => addon().signalEvent(handle) };
  }

  memoryAt({ memory, offset, byteLength }: Span, device: OpenClDevice): HeldEvent {
    const { handle } = memory as NativeMemory;
    if (offset === 0) return { ...heldObject(handle), release: () => undefined };
    const alignment = device.info('mem_base_addr_align') / 8;
    if (offset % alignment !== 0) {
      throw new SyclError(
        'feature_not_supported',
        `A sub-buffer has a cl_mem only at a multiple of ${alignment} bytes, and this one is at byte ${offset}. ` +
          'Use an accessor of the whole buffer with an offset.',
      );
    }
    return heldObject(callDriver('invalid', (native) => native.slice(handle, offset, byteLength)));
  }

  addressOf(memory: Memory): bigint | undefined {
    const { hasAddress, handle } = memory as NativeMemory;
    return hasAddress ? addon().nativeHandle(handle) : undefined;
  }

  #requireOwn(kind: keyof typeof contextQueries, handle: bigint): void {
    const own = this.context.native();
    if (askForeign(kind, handle, contextQueries[kind])[0] === own) return;
    throw new SyclError(
      'invalid',
      `The native ${kind} belongs to another context. Adopt that one with makeContext.`,
    );
  }

  #adopt(kind: ForeignKind, handle: bigint): Handle {
    return adopt(this.context.handle, kind, handle);
  }
}

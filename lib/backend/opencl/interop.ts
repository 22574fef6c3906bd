import { SyclError } from '../../support/errors.js';
import type { ContextInterop, Foreign, HeldEvent } from '../interop.js';
import { type Handle, callDriver } from '../native/addon.js';
import { type ForeignKind, NativeInterop, adopt, heldObject, requireBytes } from '../native/interop.js';
import { NativeMemory } from '../native/memory.js';
import { SingleKernelProgram } from '../native/program.js';
import { NativeQueue } from '../native/queue.js';
import type { Span } from '../operations.js';
import type { OpenClContext } from './context.js';
import type { OpenClDevice } from './device.js';
import { askForeign } from './foreign.js';
import { shapeOfForeign } from './images.js';
import { OpenClKernel, OpenClProgram } from './program.js';
import { queryNumber } from './query.js';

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

export class OpenClInterop extends NativeInterop implements ContextInterop {
  constructor(private readonly context: OpenClContext) {
    super(context.handle);
  }

  adoptQueue({ handle, devices }: Foreign): ReturnType<ContextInterop['adoptQueue']> {
    this.#requireOwn('queue', handle);
    const [own] = askForeign('queue', handle, queries.queueDevice);
    const device = (devices as readonly OpenClDevice[]).find((each) => each.native() === own);
    if (!device) throw new SyclError('invalid', "The native queue's device is not a device of this context.");
    const properties = Number(askForeign('queue', handle, queries.queueProperties)[0]);
    const [inOrder, profiling] = [(properties & 1) === 0, (properties & 2) !== 0];
    const queue = new NativeQueue(this.#adopt('queue', handle), this.context, device, inOrder, profiling);
    return { queue, device, inOrder, profiling };
  }

  adoptBuffer({ handle, devices }: Foreign, neededBytes: number): ReturnType<ContextInterop['adoptBuffer']> {
    this.#requireOwn('memory', handle);
    if (askForeign('memory', handle, queries.memoryType)[0] !== bufferType) {
      throw new SyclError('invalid', 'The cl_mem is an image or a pipe, not a buffer.');
    }
    const byteSize = Number(askForeign('memory', handle, queries.memorySize)[0]);
    requireBytes(neededBytes, byteSize);
    const memory = new NativeMemory(this.#adopt('memory', handle), false);
    return { memory, byteSize, device: devices[0] as OpenClDevice };
  }

  adoptImage({ handle, devices }: Foreign): ReturnType<ContextInterop['adoptImage']> {
    this.#requireOwn('memory', handle);
    const shape = shapeOfForeign(handle);
    const device = devices.find((each) => each.has('image')) as OpenClDevice;
    return { memory: new NativeMemory(this.#adopt('memory', handle), false), shape, device };
  }

  adoptProgram({ handle, devices: candidates }: Foreign): ReturnType<ContextInterop['adoptProgram']> {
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

  adoptKernel(foreign: Foreign): ReturnType<ContextInterop['adoptKernel']> {
    this.#requireOwn('kernel', foreign.handle);
    const [handle] = askForeign('kernel', foreign.handle, queries.kernelProgram);
    const { program, devices } = this.adoptProgram({ ...foreign, handle });
    try {
      const kernel = new OpenClKernel(this.#adopt('kernel', foreign.handle));
      return { program: new SingleKernelProgram(program, kernel.name, kernel), devices };
    } catch (error) {
      program.release();
      throw error;
    }
  }

  adoptEvent({ handle }: Foreign): ReturnType<ContextInterop['adoptEvent']> {
    this.#requireOwn('event', handle);
    const isUserEvent = askForeign('event', handle, queries.commandType)[0] === userCommand;
    return { ...this.follow(this.#adopt('event', handle)), isUserEvent };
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

// Level Zero counts no references, and most of its objects cannot be asked whose they are. An adopted one is
// borrowed until every check has passed, so that a refusal never destroys it.
import { SyclError } from '../../support/errors.js';
import type { BackendProgram } from '../contract.js';
import type { ContextInterop, Foreign, HeldEvent } from '../interop.js';
import { type Handle, addon } from '../native/addon.js';
import { type ForeignKind, NativeInterop, adopt, requireBytes } from '../native/interop.js';
import { NativeMemory } from '../native/memory.js';
import { SingleKernelProgram } from '../native/program.js';
import { NativeQueue } from '../native/queue.js';
import type { Span } from '../operations.js';
import type { LevelZeroContext } from './context.js';
import type { LevelZeroDevice } from './device.js';
import { type KernelFacts, type MemoryFacts, factsOf } from './facts.js';
import { LevelZeroKernel, LevelZeroProgram } from './program.js';

type Adopted<Name extends keyof ContextInterop> = ReturnType<ContextInterop[Name]>;

function onlyDevice({ devices }: Foreign, kind: string): LevelZeroDevice {
  if (devices.length === 1) return devices[0] as LevelZeroDevice;
  throw new SyclError(
    'invalid',
    `Level Zero does not tell which of the context's devices a ${kind} is for. Name it with the option 'device'.`,
  );
}

export class LevelZeroInterop extends NativeInterop implements ContextInterop {
  constructor(private readonly context: LevelZeroContext) {
    super(context.handle);
  }

  adoptQueue(foreign: Foreign): Adopted<'adoptQueue'> {
    const device = onlyDevice(foreign, 'command list');
    const queue = this.#adopt(
      'queue',
      foreign,
      (list) => new NativeQueue(list, this.context, device, false, false),
    );
    return { queue, device, inOrder: false, profiling: false };
  }

  adoptBuffer(foreign: Foreign, neededBytes: number): Adopted<'adoptBuffer'> {
    return this.#adopt('memory', foreign, (memory) => {
      const facts = factsOf<MemoryFacts>(memory);
      const owner = BigInt(facts.device);
      const device = foreign.devices.find((each) => owner === 0n || each.native() === owner);
      if (!device) throw new SyclError('invalid', "The memory belongs to none of the context's devices.");
      if (foreign.isTransferred && !facts.isWhole) {
        throw new SyclError('invalid', "Only the start of an allocation can have the ownership 'transfer'.");
      }
      requireBytes(neededBytes, facts.size);
      return { memory: new NativeMemory(memory, true), byteSize: facts.size, device };
    });
  }

  adoptProgram(foreign: Foreign): Adopted<'adoptProgram'> {
    return this.#adoptCode('program', foreign, (module) => new LevelZeroProgram(module, ''));
  }

  adoptKernel(foreign: Foreign): Adopted<'adoptKernel'> {
    return this.#adoptCode(
      'kernel',
      foreign,
      (kernel) =>
        new SingleKernelProgram(undefined, factsOf<KernelFacts>(kernel).name, new LevelZeroKernel(kernel)),
    );
  }

  // Nothing tells whether a device or the host will signal it.
  adoptEvent({ handle, isTransferred }: Foreign): Adopted<'adoptEvent'> {
    const object = adopt(this.context.handle, 'event', handle);
    const followed = this.follow(object);
    if (isTransferred) addon().takeOwnership(object);
    return { ...followed, isUserEvent: true };
  }

  adoptImage(): never {
    throw new SyclError(
      'feature_not_supported',
      "Level Zero does not tell an image's format or size, so only OpenCL images can be adopted.",
    );
  }

  memoryAt({ memory, offset }: Span): HeldEvent {
    const address = addon().nativeHandle((memory as NativeMemory).handle) + BigInt(offset);
    return { native: () => address, release: () => undefined };
  }

  #adoptCode(
    kind: 'program' | 'kernel',
    foreign: Foreign,
    wrap: (handle: Handle) => BackendProgram,
  ): Adopted<'adoptProgram'> {
    const device = onlyDevice(foreign, kind === 'program' ? 'module' : kind);
    return { program: this.#adopt(kind, foreign, wrap), devices: [device] };
  }

  #adopt<T>(kind: ForeignKind, { handle, devices, isTransferred }: Foreign, wrap: (object: Handle) => T): T {
    const object = adopt(this.context.handle, kind, handle, devices as readonly LevelZeroDevice[]);
    try {
      const wrapper = wrap(object);
      if (isTransferred) addon().takeOwnership(object);
      return wrapper;
    } catch (error) {
      addon().release(object);
      throw error;
    }
  }
}

// The part of the backend contract that deals in a driver's own handles.
import type { ImageShape } from '../support/image-formats.js';
import type {
  BackendContext,
  BackendDevice,
  BackendEvent,
  BackendProgram,
  BackendQueue,
} from './contract.js';
import type { Memory, Span } from './operations.js';

export interface HasNative {
  /** The driver's handle, borrowed. */
  native(): bigint;
}

/** An event for others to use. It stays valid until its release, also after its command has ended. */
export interface HeldEvent extends HasNative {
  release(): void;
}

/** A handle that other code made. */
export interface Foreign {
  readonly handle: bigint;
  /** The devices that the handle may be for. */
  readonly devices: readonly BackendDevice[];
  /** Whether its release destroys it. A driver that counts references has no use for this. */
  readonly isTransferred: boolean;
}

export interface PlatformInterop {
  /** Undefined unless the handle is a sub-device of this platform. */
  parentOf(handle: bigint): bigint | undefined;
  /** The sub-device, with its siblings if they are known. */
  adoptSubDevice(handle: bigint): BackendDevice[];
  /** Undefined if the driver does not tell. */
  devicesOfContext(handle: bigint): bigint[] | undefined;
  adoptContext(foreign: Foreign): BackendContext;
}

/** Each `adopt…` throws if the object is known to belong to another context. */
export interface ContextInterop {
  adoptQueue(foreign: Foreign): {
    queue: BackendQueue;
    device: BackendDevice;
    inOrder: boolean;
    profiling: boolean;
  };
  /** `device` is one that can reach the memory. */
  adoptBuffer(
    foreign: Foreign,
    neededBytes: number,
  ): { memory: Memory; byteSize: number; device: BackendDevice };
  adoptImage(foreign: Foreign): { memory: Memory; shape: ImageShape; device: BackendDevice };
  /** The program must be built for at least one of the devices; those are returned. */
  adoptProgram(foreign: Foreign): { program: BackendProgram; devices: BackendDevice[] };
  /** The same for a kernel, as a program that has only that one. */
  adoptKernel(foreign: Foreign): { program: BackendProgram; devices: BackendDevice[] };
  /** `isUserEvent`: it may end when someone says so, and not by a device's work. */
  adoptEvent(foreign: Foreign): { held: HeldEvent; event: BackendEvent; isUserEvent: boolean };
  /** For an event of this context that has not ended. */
  holdEvent(event: BackendEvent): HeldEvent;
  /** An event that stands in for a command that has none of its own. */
  createSignal(): HeldEvent & { signal(): void };
  /** The driver's object for the memory from a span's start. */
  memoryAt(span: Span, device: BackendDevice): HasNative & { release(): void };
  /** Undefined for USM that is emulated, and so has none. */
  addressOf(memory: Memory): bigint | undefined;
}

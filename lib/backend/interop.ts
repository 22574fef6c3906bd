// The part of the backend contract that deals in a driver's own handles.
// What is adopted holds one reference of its own, until its release.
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

export interface PlatformInterop {
  /** Undefined if the device is another platform's. `parent` is set for a sub-device. */
  describeDevice(handle: bigint): { parent: bigint | undefined } | undefined;
  adoptSubDevice(handle: bigint): BackendDevice;
  devicesOfContext(handle: bigint): bigint[];
  adoptContext(handle: bigint): BackendContext;
}

/** Each `adopt…` throws if the object belongs to another context. */
export interface ContextInterop {
  /** `deviceOf` finds the device with a handle. */
  adoptQueue(
    handle: bigint,
    deviceOf: (handle: bigint) => BackendDevice,
  ): { queue: BackendQueue; device: BackendDevice; inOrder: boolean; profiling: boolean };
  adoptBuffer(handle: bigint): { memory: Memory; byteSize: number };
  /** The program must be built for at least one of the devices; those are returned. */
  adoptProgram(
    handle: bigint,
    devices: readonly BackendDevice[],
  ): { program: BackendProgram; devices: BackendDevice[] };
  /** The same for a kernel, as a program that has only that one. */
  adoptKernel(
    handle: bigint,
    devices: readonly BackendDevice[],
  ): { program: BackendProgram; devices: BackendDevice[] };
  /** `isUserEvent`: it ends when someone says so, and not by a device's work. */
  adoptEvent(handle: bigint): { held: HeldEvent; event: BackendEvent; isUserEvent: boolean };
  /** For an event of this context that has not ended. */
  holdEvent(event: BackendEvent): HeldEvent;
  /** An event that stands in for a command that has none of its own. */
  createSignal(): HeldEvent & { signal(): void };
  /** The driver's object for the memory from a span's start. */
  memoryAt(span: Span, device: BackendDevice): HasNative & { release(): void };
  /** Undefined for USM that is emulated, and so has none. */
  addressOf(memory: Memory): bigint | undefined;
}

// What every backend provides. The layers above know no driver.
// All of it runs on the JS thread, and every failure is a SyclError.
import type { SyclError } from '../support/errors.js';
import type { ImageShape, SamplerModes } from '../support/image-formats.js';
import type {
  AffinityDomain,
  Aspect,
  BackendName,
  DriverDeviceInfo,
  KernelInfo,
  PlatformInfo,
} from './info.js';
import type { ContextInterop, HasNative, PlatformInterop } from './interop.js';
import type { HostMemory, Memory, Operation } from './operations.js';
import type { Quirk } from './quirks.js';

export interface Discovery {
  readonly backend: BackendName;
  /** The loader that was opened, if any. */
  readonly library: string | undefined;
  /** Why the backend has no platforms, if known. */
  readonly problem: string | undefined;
  readonly platforms: readonly BackendPlatform[];
  /** The installed drivers whose library does not load, each with the reason. It may be slow. */
  brokenDrivers(): string[];
}

export interface BackendPlatform extends HasNative {
  readonly backend: BackendName;
  /** Undefined for an unknown descriptor. */
  info<K extends keyof PlatformInfo>(descriptor: K): PlatformInfo[K] | undefined;
  readonly interop: PlatformInterop;
  devices(): BackendDevice[];
  createContext(devices: readonly BackendDevice[]): BackendContext;
}

/** How to split a device: compute units for each part, a list of such counts, or a level of memory. */
export type Partition =
  { equally: number } | { counts: readonly number[] } | { affinityDomain: AffinityDomain };

/** What a binary depends on. */
export interface Origin {
  readonly backend: string;
  readonly platform: string;
  readonly device: string;
  readonly driver: string;
}

export interface BackendDevice extends HasNative {
  readonly origin: Origin;
  /** The portable form of programs that its driver takes, if any. */
  readonly intermediate: 'spirv' | 'spir' | undefined;
  /** Set if its driver neither compiles source nor links: the device's name to an offline compiler. */
  readonly offlineTarget?: string;
  /** How many values `memAdvise` takes, from 0. With none, it has nothing to pass on. */
  readonly adviceCount: number;
  /** How far the global ids of a launch with an offset may reach, or 0 if the driver takes no offset. */
  readonly offsetLimit: number;
  readonly quirks: ReadonlySet<Quirk>;
  /** Undefined for an unknown descriptor. */
  info<K extends keyof DriverDeviceInfo>(descriptor: K): DriverDeviceInfo[K] | undefined;
  has(aspect: Aspect): boolean;
  partition(how: Partition): BackendDevice[];
}

export type UsmKind = 'host' | 'device' | 'shared';

/** USM that the host can reach. */
export interface SharedMemory {
  readonly memory: Memory;
  /** The backend keeps no reference to it, so that it can be collected. */
  readonly buffer: ArrayBuffer;
  /** The bytes go when the buffer does, so a command must keep it. */
  readonly needsBuffer: boolean;
  /** Detaches the buffer, leaving `memory` intact for the commands that still use it. */
  readonly detach: (buffer: ArrayBuffer) => void;
}

/**
 * The commands on memories that share one of these run in turn, because the copies around one would overwrite what
 * another writes to other elements at the same time.
 */
export interface Turn {
  lastUse?: BackendEvent;
}

export interface BackendSampler {
  /** What a kernel is given. */
  readonly argument: Uint8Array;
  release(): void;
}

export interface BackendImages {
  /** Whether the driver has such images at all, whatever their size. */
  supports(device: BackendDevice, shape: ImageShape): boolean;
  /** An image can be copied only whole, to or from the host's memory. */
  allocate(device: BackendDevice, shape: ImageShape): Memory;
  /** The same, but kernels get four channels, of which the extra ones hold what OpenCL reads for missing ones. */
  allocateWidened(device: BackendDevice, shape: ImageShape): Memory;
  createSampler(device: BackendDevice, modes: SamplerModes): BackendSampler;
}

/** A context outlives its release for as long as something made from it lives. */
export interface BackendContext extends HasNative {
  readonly interop: ContextInterop;
  readonly images?: BackendImages;
  createQueue(device: BackendDevice, options: { inOrder: boolean; profiling: boolean }): BackendQueue;
  /** The device's own storage for a buffer. */
  allocateBuffer(device: BackendDevice, bytes: number): Memory;
  allocateDevice(device: BackendDevice, bytes: number): Memory;
  /** Filled with zeros. */
  allocateShared(device: BackendDevice, bytes: number, kind: 'host' | 'shared'): SharedMemory;
  /** Whether kernels and the host can both work on `share`d memory, with no copy between them. */
  sharesHostMemory(device: BackendDevice): boolean;
  share(host: HostMemory): Memory;
  /** Device memory that is copied from `host` before each command, and back after it. The host device needs none. */
  mirror?(device: BackendDevice, host: HostMemory, bytes: number, turn: Turn): Memory;
  /** For each feature that has fallbacks, the one in use, in words. */
  mechanisms(device: BackendDevice): Record<string, string>;
  build(request: BuildRequest): Task<BackendProgram>;
  release(): void;
}

/** Slow work, described once and then run either off the JS thread or on it. */
export interface Task<T> {
  run(): Promise<T>;
  runSync(): T;
}

export type ProgramInput =
  | { readonly format: 'source'; readonly text: string }
  | { readonly format: 'spirv' | 'spir'; readonly bytes: Uint8Array }
  /** One for each device. */
  | { readonly format: 'binaries'; readonly binaries: readonly Uint8Array[] }
  /** What `bitcode()` gave. `cacheName` is that of a program that was made of it before, or empty. */
  | { readonly format: 'bitcode'; readonly bytes: Uint8Array; readonly cacheName: string }
  | { readonly format: 'objects'; readonly programs: readonly BackendProgram[] };

export interface BuildRequest {
  readonly input: ProgramInput;
  readonly devices: readonly BackendDevice[];
  readonly flags: readonly string[];
  readonly compileOnly: boolean;
  /** The build is there to find out whether the driver crashes, so nothing is to be foreseen. */
  readonly isTrial?: boolean;
}

/** A kernel's parameter in the driver's words, with typedefs unresolved. */
export interface DeclaredParameter {
  readonly name: string;
  readonly type: string;
  readonly space: 'global' | 'constant' | 'local' | 'private';
  readonly isConst: boolean;
  /** Set for an image, such as to `'read_only'`. */
  readonly imageAccess?: string | undefined;
}

export interface BackendProgram extends HasNative {
  readonly log: string;
  kernelNames(): string[];
  /** The kernel is released with the program. */
  createKernel(name: string): BackendKernel;
  /** Empty if the driver has none. */
  binary(device: BackendDevice): Task<Uint8Array>;
  /** Where a binary is slow to make: what the first device has before any kernel is compiled. */
  bitcode?(): Uint8Array | undefined;
  /** What the driver's own cache calls it. */
  readonly cacheName?: string | undefined;
  /** Empty unless it was made of OpenCL C. */
  source?(): string;
  release(): void;
}

export interface BackendKernel extends HasNative {
  /** Undefined if the driver does not know them. */
  declaredParameters(): DeclaredParameter[] | undefined;
  info(device: BackendDevice): KernelInfo;
}

export interface BackendQueue extends HasNative {
  readonly context: BackendContext;
  /**
   * Starts an operation once `waits`, all of this context, have ended. It does not block.
   * If it throws, nothing is left running. The caller keeps the operands alive until the event ends.
   */
  enqueue(operation: Operation, waits: readonly BackendEvent[]): BackendEvent;
  /** Other code uses the driver's queue too. Asking for its native handle says the same. */
  expectForeignCalls?(): void;
  release(): void;
}

/** How far a command has come. */
export type EventStatus = 'submitted' | 'running' | 'complete';

/** Nanoseconds on the clock of whatever ran the command. */
export interface Times {
  readonly submit: bigint;
  readonly start: bigint;
  readonly end: bigint;
  /** The same for all times of one clock; undefined for the host's. */
  readonly clock?: object | undefined;
}

export interface BackendEvent {
  /** The context whose queues can wait for this event. */
  readonly context: BackendContext | undefined;
  /** Once this returns 'complete' the event holds nothing native, and `error` and `times` are final. */
  poll(): EventStatus;
  /** Blocks until `poll` returns 'complete'. */
  wait(): void;
  /** Calls back from the event loop when a poll is worthwhile. A driver may fail to, so poll anyway. */
  watch(callback: () => void): void;
  /**
   * Set if results can stay on the device until the host wants to see the command end. This says that it does, as
   * `wait` and `watch` do too. Without it, `poll` may never return 'complete'.
   */
  recall?(): void;
  /** After a poll: the device is done with the command and its operands, and only a recall is missing. */
  readonly isParked?: boolean;
  readonly error: SyclError | undefined;
  readonly times: Times | undefined;
}

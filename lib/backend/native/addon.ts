// The addon's functions, and its loading on first use. Objects and events are small integers.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers';

import { type ErrorCode, SyclError, messageOf } from '../../support/errors.js';

export type Handle = number;

export interface NativeBuildRequest {
  input: number;
  payloads: readonly Uint8Array[];
  objects: Handle[];
  devices: Handle[];
  options: string;
  compileOnly: boolean;
}

export interface NativeDiscovery {
  library: string;
  problem: string;
  platforms: Handle[];
}

export interface MpiWorld {
  readonly rank: number;
  readonly size: number;
  readonly localRank: number;
  readonly largestTag: number;
}

/** The id of a message that has ended, or 0 for none. For one that failed, also its fault's number and MPI's words. */
export type MessageOutcome = number | [number, number, string];

export interface Addon {
  prepareExit(): void;
  readonly needsExitCode: boolean;
  noteExitCode(code: number): void;
  takeTokens(): number[];

  discoverOpenCl(library: string): NativeDiscovery;
  discoverLevelZero(library: string): NativeDiscovery;
  devices(platform: Handle): Handle[];
  partition(device: Handle, properties: number[]): Handle[];
  createContext(platform: Handle, devices: Handle[]): Handle;
  createQueue(context: Handle, device: Handle, outOfOrder: boolean, profiling: boolean): Handle;
  query(object: Handle, name: number, device?: Handle, index?: number): Buffer | undefined;
  nativeHandle(object: Handle): bigint;
  release(object: Handle): void;

  /** From the innermost to the global object. Undefined where V8 does not export what that needs. */
  scopesOf(fn: object): Record<string, unknown>[] | undefined;

  canHoldStores(): boolean;
  pin(array: ArrayBufferView, byteLength: number, holdStore: boolean): Handle;
  allocate(context: Handle, storage: number, bytes: number, device: Handle): Handle;
  allocateOnHost(bytes: number): Handle;
  share(context: Handle, host: Handle): Handle;
  slice(memory: Handle, offset: number, bytes: number): Handle;
  expose(memory: Handle, bytes: number): [ArrayBuffer, Handle] | undefined;
  withdraw(buffer: ArrayBuffer, exposure?: Handle): void;
  preferHugePages(memory: Handle): void;
  adjustExternalMemory(change: number): void;

  createImage(
    context: Handle,
    device: Handle,
    format: readonly number[],
    size: readonly number[],
    bytes: number,
    layers: number,
  ): Handle;
  createSampler(context: Handle, device: Handle, modes: readonly number[]): Handle;
  imageFormats(context: Handle, dimensions: number, isArray: boolean): Buffer;

  useBlock(words: Float64Array): void;
  enqueue(): Handle;
  record(commands: number): Handle;
  /** Gives a step's number and an event for each command that has one. An error may have the number as `step`. */
  replay(recording: Handle, commands: number): number[];
  runOnHost(): void;
  pollEvent(event: Handle, keep: boolean): number;
  waitForEvent(event: Handle): number;
  waitBriefly(event: Handle): boolean;
  watchEvent(event: Handle, token: number): void;
  eventTimes(event: Handle): [bigint, bigint, bigint];
  statusName(event: Handle, status: number): string;
  releaseEvent(event: Handle): void;

  holdEvent(event: Handle): Handle;
  queryForeignOpenCl(kind: number, handle: bigint, name: number): Buffer | undefined;
  adopt(owner: Handle, kind: number, handle: bigint, devices: Handle[]): Handle;
  takeOwnership(adopted: Handle): void;
  expectForeignCalls(context: Handle, queue?: Handle): void;
  createSignal(context: Handle): Handle;
  signalEvent(held: Handle): void;
  followEvent(context: Handle, held: Handle): Handle;

  startBuild(context: Handle, request: NativeBuildRequest, token?: number): Handle;
  startBinary(program: Handle, device: Handle, token?: number): Handle;
  sha256(bytes: Uint8Array): Buffer | undefined;
  jobLog(job: Handle): string;
  jobResult(job: Handle): Handle | Buffer;
  createKernel(program: Handle, name: string): Handle;

  mpiVersion(library: string): string;
  startMpi(library: string): void;
  mpiWorld(): MpiWorld;
  postMessage(isBesideKernels: boolean): void;
  takeMessage(): MessageOutcome;
  pollMessages(yieldsFirst: boolean): MessageOutcome;
  watchMessages(token: number): void;
  waitForMessages(microseconds: number): void;
  finalizeMpi(): void;

  setEnvironment(name: string, value: string): void;
  forbidsCode(path: string): boolean;
  libraryProblem(name: string): string;
  driverStackBytes(): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= load());
}

export function packageFolder(): string {
  return dirname(createRequire(import.meta.url).resolve('sycl-node/package.json'));
}

let isOffMainThread: boolean | undefined;

export function isWorker(): boolean {
  return (isOffMainThread ??= !process.getBuiltinModule('node:worker_threads').isMainThread);
}

/** Any listener may still change the code, and only the event's emitter knows when the last has run. */
function reportExitCode(native: Addon): void {
  const emit = process.emit.bind(process) as (name: string, ...args: unknown[]) => boolean;
  const emitAndReport = (name: string, ...args: unknown[]): boolean => {
    try {
      return emit(name, ...args);
    } finally {
      if (name === 'exit') native.noteExitCode(Number(process.exitCode ?? args[0] ?? 0));
    }
  };
  process.emit = emitAndReport as typeof process.emit;
}

function load(): Addon {
  const require = createRequire(import.meta.url);
  let native: Addon;
  try {
    const find = require('node-gyp-build') as (folder: string) => { start(wake: () => void): Addon };
    native = find(packageFolder()).start(() => deliver(native.takeTokens()));
  } catch (cause) {
    throw new SyclError(
      'platform',
      `The native addon did not load. Build it with "npm rebuild sycl-node". ${messageOf(cause)}`,
      { cause },
    );
  }
  process.on('exit', () => native.prepareExit());
  if (native.needsExitCode && !isWorker()) reportExitCode(native);
  return native;
}

const expected = new Map<number, () => void>();
let lastToken = 0;

/** A token that another thread posts in order to have `callback` run on this one. */
export function expectToken(callback: () => void): number {
  expected.set(++lastToken, callback);
  if (lastToken % 4096 === 0) {
    // A loop that never yields would otherwise pile up the tokens of events that polling has retired.
    const wanted = addon()
      .takeTokens()
      .filter((token) => expected.has(token));
    if (wanted.length > 0) setImmediate(deliver, wanted);
  }
  return lastToken;
}

export function forgetToken(token: number): void {
  expected.delete(token);
}

function deliver(tokens: number[]): void {
  for (const token of tokens) {
    const callback = expected.get(token);
    expected.delete(token);
    callback?.();
  }
}

const codesByPattern: [RegExp, ErrorCode][] = [
  [/ALLOCATION|OUT_OF_(HOST|DEVICE)_MEMORY|(BUFFER|UNSUPPORTED)_SIZE/, 'memory_allocation'],
  [/WORK_GROUP|WORK_ITEM|WORK_DIMENSION|GLOBAL_WORK|_DIMENSION/, 'nd_range'],
  [/^CL_.*_ARG|KERNEL_ARG/, 'kernel_argument'],
  [/(PROGRAM|BUILD|LINK)_FAILURE|_OPTIONS|BINARY/, 'build'],
  [/COMPILER_NOT|LINKER_NOT|IMAGE_FORMAT/, 'feature_not_supported'],
  [/PARTITION/, 'invalid'],
];

export function driverError(message: string, nativeCode: string | undefined, fallback: ErrorCode): SyclError {
  const code = codesByPattern.find(([pattern]) => pattern.test(nativeCode ?? ''))?.[1] ?? fallback;
  return new SyclError(code, message, { nativeCode });
}

/** What the addon threw, as a SyclError. */
export function translate(error: unknown, fallback: ErrorCode = 'runtime'): SyclError {
  if (error instanceof SyclError) return error;
  return driverError(`${messageOf(error)}.`, (error as { nativeCode?: string }).nativeCode, fallback);
}

export function callDriver<T>(fallback: ErrorCode, call: (native: Addon) => T): T {
  try {
    return call(addon());
  } catch (error) {
    throw translate(error, fallback);
  }
}

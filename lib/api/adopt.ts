// Objects over handles that other code made. Each retains its handle, and releases it when it is disposed.
import type { BackendDevice, BackendProgram } from '../backend/contract.js';
import type { BackendName } from '../backend/info.js';
import { Command } from '../graph/command.js';
import { submitForeign } from '../graph/submit.js';
import { makeExecutable } from '../program/executable.js';
import { runStepsSync } from '../program/steps.js';
import { checkChoice, checkOptions, checkString, internal } from '../support/checks.js';
import { SyclError, mismatch } from '../support/errors.js';
import { type TypedArray, type TypedArrayClass, checkArrayClass } from '../support/typed-arrays.js';
import { Buffer } from './buffer.js';
import { DeviceLocation } from './buffer-locations.js';
import { BufferStorage } from './buffer-storage.js';
import { BufferView } from './buffer-view.js';
import { Context, type ContextOptions, ContextState, checkAsyncHandler, openContext } from './context.js';
import { Device, Platform, backendPlatform, deviceState, makeFamily, subDevices } from './device.js';
import { Event } from './event.js';
import { type Kernel, ownBundle } from './kernel.js';
import { KernelBundle, targetOf } from './kernel-bundle.js';
import { Queue } from './queue.js';
import { QueueState } from './queue-state.js';
import { type RangeLike, formatSizes, productOf, sizesOf } from './range.js';
import { NativeQueues } from './target.js';

export interface AdoptOptions {
  /** OpenCL counts references, so it ignores this: the caller always keeps its own. */
  ownership?: 'keep' | 'transfer';
}

export interface AdoptBufferOptions extends AdoptOptions {
  /** By default, all of the memory in one dimension. */
  range?: RangeLike;
  name?: string;
}

function checkHandle(backend: unknown, handle: unknown): void {
  checkChoice(backend, ['opencl', 'level_zero', 'host'], 'The backend');
  if (typeof handle !== 'bigint' || handle < 4096n || handle >= 2n ** 64n) {
    throw mismatch('invalid', 'The handle', 'a bigint that holds a pointer', handle);
  }
}

function checkAdoptOptions<T extends AdoptOptions>(
  options: T | undefined,
  more: readonly (keyof T & string)[],
  subject: string,
): Partial<T> {
  const checked = checkOptions(options, ['ownership', ...more], subject);
  checkChoice(checked.ownership ?? 'keep', ['keep', 'transfer'], 'ownership');
  return checked;
}

function platformsOf(backend: BackendName, handle: bigint): [Platform, ...Platform[]] {
  checkHandle(backend, handle);
  const [first, ...rest] = Platform.getPlatforms().filter((platform) => platform.backend === backend);
  if (!first)
    throw new SyclError('backend_mismatch', `There is no visible platform of the backend '${backend}'.`);
  return [first, ...rest];
}

function contextFor(backend: BackendName, handle: bigint, context: Context): ContextState {
  checkHandle(backend, handle);
  const state = openContext(context);
  if (context.backend === backend) return state;
  throw new SyclError('backend_mismatch', `The context's backend is '${context.backend}', not '${backend}'.`);
}

function unknownHandle(kind: string): SyclError {
  return new SyclError(
    'invalid',
    `The handle is no ${kind} that is visible here. Check ONEAPI_DEVICE_SELECTOR.`,
  );
}

function hasHandle(handle: bigint): (device: Device) => boolean {
  return (device) => deviceState(device).backend.native() === handle;
}

export function makePlatform(backend: BackendName, handle: bigint): Platform {
  const platform = platformsOf(backend, handle).find((each) => backendPlatform(each).native() === handle);
  if (!platform) throw unknownHandle('platform');
  return platform;
}

/** The same object as the one that `Device.getDevices` or `createSubDevices` gave, if there is one. */
export function makeDevice(backend: BackendName, handle: bigint): Device {
  const platforms = platformsOf(backend, handle);
  const known = [...Device.getDevices(), ...subDevices].find(hasHandle(handle));
  if (known) return known;
  for (const platform of platforms) {
    const { interop } = backendPlatform(platform);
    const parent = interop.describeDevice(handle)?.parent;
    if (parent === undefined) continue;
    const parentDevice = makeDevice(backend, parent);
    return makeFamily([interop.adoptSubDevice(handle)], platform, parentDevice)[0] as Device;
  }
  throw unknownHandle('device');
}

export function makeContext(
  backend: BackendName,
  handle: bigint,
  options?: AdoptOptions & ContextOptions,
): Context {
  const asyncHandler = checkAsyncHandler(
    checkAdoptOptions(options, ['asyncHandler'], 'makeContext').asyncHandler,
  );
  const handles = backendPlatform(platformsOf(backend, handle)[0]).interop.devicesOfContext(handle);
  const devices = handles.map((each) => makeDevice(backend, each)) as [Device, ...Device[]];
  const adopted = backendPlatform(devices[0].platform).interop.adoptContext(handle);
  return new Context(internal, new ContextState(adopted, devices, asyncHandler));
}

/** It is in order and profiled if the native queue is. */
export function makeQueue(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptOptions & ContextOptions,
): Queue {
  const state = contextFor(backend, handle, context);
  const ownHandler = checkAsyncHandler(
    checkAdoptOptions(options, ['asyncHandler'], 'makeQueue').asyncHandler,
  );
  const targetWith = (device: bigint): ReturnType<ContextState['targetFor']> =>
    state.targetFor(makeDevice(backend, device));
  const { queue, device, inOrder, profiling } = state.backend.interop.adoptQueue(
    handle,
    (each) => targetWith(each).backend,
  );
  const target = targetWith(device.native());
  const natives = new NativeQueues(target, inOrder, profiling, queue);
  return new Queue(internal, new QueueState(natives, ownHandler ?? state.asyncHandler), context);
}

export function makeEvent(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptOptions,
): Event {
  const state = contextFor(backend, handle, context);
  checkAdoptOptions(options, [], 'makeEvent');
  const { held, event, isUserEvent } = state.backend.interop.adoptEvent(handle);
  const command = new Command(undefined);
  submitForeign(command, event, isUserEvent);
  return new Event(internal, command, held);
}

function bundleOver(
  context: Context,
  adopted: { program: BackendProgram; devices: BackendDevice[] },
): KernelBundle {
  const state = openContext(context);
  const devices = state.devices.filter((device) => adopted.devices.includes(deviceState(device).backend));
  const scope = { context, state, devices };
  const executable = runStepsSync(makeExecutable(adopted.program, targetOf(scope), []));
  return new KernelBundle(internal, scope, { state: 'executable', ...executable });
}

function backendDevices({ devices }: ContextState): BackendDevice[] {
  return devices.map((device) => deviceState(device).backend);
}

/** The program must be built; with `-cl-kernel-arg-info`, its kernels' arguments are checked. */
export function makeKernelBundle(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptOptions,
): KernelBundle {
  const state = contextFor(backend, handle, context);
  checkAdoptOptions(options, [], 'makeKernelBundle');
  return bundleOver(context, state.backend.interop.adoptProgram(handle, backendDevices(state)));
}

/** Each launch sets all of its arguments. */
export function makeKernel(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptOptions,
): Kernel {
  const state = contextFor(backend, handle, context);
  checkAdoptOptions(options, [], 'makeKernel');
  const bundle = bundleOver(context, state.backend.interop.adoptKernel(handle, backendDevices(state)));
  return ownBundle(bundle.getKernel(bundle.kernelNames[0] as string));
}

/** The memory belongs to the buffer until `dispose`, which leaves the final contents in it. */
export function makeBuffer<T extends TypedArray>(
  backend: BackendName,
  handle: bigint,
  type: TypedArrayClass<T>,
  context: Context,
  options?: AdoptBufferOptions,
): Buffer<T> {
  const state = contextFor(backend, handle, context);
  const element = checkArrayClass(type, 'The third argument of makeBuffer');
  const { range, name = `0x${handle.toString(16)}` } = checkAdoptOptions(
    options,
    ['range', 'name'],
    'makeBuffer',
  );
  const wanted = range === undefined ? undefined : sizesOf(range, "A buffer's range");
  checkString(name, 'name');

  const { memory, byteSize } = state.backend.interop.adoptBuffer(handle);
  const sizes = wanted ?? [Math.floor(byteSize / element.bytes)];
  const usedBytes = productOf(sizes) * element.bytes;
  if (usedBytes > byteSize) {
    memory.release();
    throw new SyclError(
      'invalid',
      `The range ${formatSizes(sizes)} needs ${usedBytes} bytes, but there are ${byteSize}.`,
    );
  }
  const home = new DeviceLocation(state.targetFor(state.devices[0]), memory);
  return new Buffer<T>(
    internal,
    new BufferView(new BufferStorage(name, element, usedBytes, home), element, sizes, 0),
  );
}

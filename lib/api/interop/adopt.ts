// Objects over handles that other code made.
import type { BackendDevice, BackendProgram } from '../../backend/contract.js';
import type { BackendName } from '../../backend/info.js';
import type { Foreign } from '../../backend/interop.js';
import { submitForeign } from '../../graph/submit.js';
import { makeExecutable } from '../../program/executable.js';
import { runStepsSync } from '../../program/steps.js';
import { ContextState, openContext } from '../../runtime/devices/context-state.js';
import type { DeviceContext } from '../../runtime/devices/device-context.js';
import { deviceState } from '../../runtime/devices/device-state.js';
import { NativeQueues } from '../../runtime/devices/native-queues.js';
import { DeviceLocation } from '../../runtime/memory/buffer-locations.js';
import { BufferStorage } from '../../runtime/memory/buffer-storage.js';
import { BufferView } from '../../runtime/memory/buffer-view.js';
import { QueueState } from '../../runtime/submit/queue-state.js';
import { checkChoice, checkOptions, checkString, internal } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { productOf, sizesOf } from '../../support/sizes.js';
import { type HostArray, type TypedArrayClass, checkArrayClass } from '../../support/typed-arrays.js';
import { type Kernel, ownBundle } from '../kernel/kernel.js';
import { KernelBundle, targetOf } from '../kernel/kernel-bundle.js';
import type { RangeLike } from '../kernel/range.js';
import { Buffer } from '../memory/buffer.js';
import { UnsampledImage, imageView } from '../memory/image.js';
import { Context, type ContextOptions, checkAsyncHandler, checkDevices } from '../platform/context.js';
import { Device, Platform, backendPlatform, makeFamily, subDevices } from '../platform/device.js';
import { Event } from '../queue/event.js';
import { Queue } from '../queue/queue.js';
import { asAdopted } from './exported-kernels.js';

/** For every `make…` function. */
export interface AdoptOptions {
  /**
   * Whether the caller keeps a Level Zero handle, as it does by default, or the new object destroys it.
   * OpenCL counts references, so it ignores this: the caller always keeps its own.
   */
  ownership?: 'keep' | 'transfer';
}

/** For `makeContext`. */
export interface AdoptContextOptions extends AdoptOptions, ContextOptions {
  /** Level Zero does not tell a context's devices. By default they are those of its only platform. */
  devices?: readonly Device[];
}

/** For adopting an object that belongs to one device. */
export interface AdoptForDeviceOptions extends AdoptOptions {
  /** Level Zero does not tell an object's device, so name it if the context has several. */
  device?: Device;
}

/** For `makeBuffer` and `makeImage`. */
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

function foreignIn(
  state: ContextState,
  handle: bigint,
  { ownership, device }: AdoptForDeviceOptions,
): Foreign {
  const devices = device === undefined ? state.devices : checkDevices(device, 'device').map(deviceState);
  return {
    handle,
    devices: devices.map((each) => state.targetFor(each).backend),
    isTransferred: ownership === 'transfer',
  };
}

function targetWith({ targets }: ContextState, device: BackendDevice): DeviceContext {
  return [...targets.values()].find(({ backend }) => backend === device) as DeviceContext;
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

/** The platform that has this handle. */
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
    const parent = interop.parentOf(handle);
    if (parent === undefined) continue;
    const parentDevice = makeDevice(backend, parent);
    return makeFamily(interop.adoptSubDevice(handle), platform, parentDevice).find(
      hasHandle(handle),
    ) as Device;
  }
  throw unknownHandle('device');
}

function devicesOfContext(backend: BackendName, handle: bigint, given: unknown): [Device, ...Device[]] {
  const [platform, ...others] = platformsOf(backend, handle);
  const told = backendPlatform(platform).interop.devicesOfContext(handle);
  if (told) return told.map((each) => makeDevice(backend, each)) as [Device, ...Device[]];
  if (given === undefined && others.length > 0) {
    throw new SyclError(
      'invalid',
      "There are several Level Zero platforms. Name the context's with the option 'devices'.",
    );
  }
  const devices = checkDevices(given ?? platform.getDevices(), 'devices');
  if (devices.every((device) => device.backend === backend && device.platform === devices[0].platform))
    return devices;
  throw new SyclError('backend_mismatch', `The devices must be of one platform of the backend '${backend}'.`);
}

/** A new context over a driver's, with USM and kernels of its own. */
export function makeContext(backend: BackendName, handle: bigint, options?: AdoptContextOptions): Context {
  const checked = checkAdoptOptions(options, ['asyncHandler', 'devices'], 'makeContext');
  const asyncHandler = checkAsyncHandler(checked.asyncHandler);
  const devices = devicesOfContext(backend, handle, checked.devices);
  const adopted = backendPlatform(devices[0].platform).interop.adoptContext({
    handle,
    devices: devices.map((device) => deviceState(device).backend),
    isTransferred: checked.ownership === 'transfer',
  });
  return new Context(internal, new ContextState(adopted, devices.map(deviceState), asyncHandler));
}

/** A queue over a driver's, in order and profiled if an OpenCL queue is. For Level Zero, the handle is an immediate command list. */
export function makeQueue(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptForDeviceOptions & ContextOptions,
): Queue {
  const state = contextFor(backend, handle, context);
  const checked = checkAdoptOptions(options, ['asyncHandler', 'device'], 'makeQueue');
  const ownHandler = checkAsyncHandler(checked.asyncHandler);
  const { queue, device, inOrder, profiling } = state.backend.interop.adoptQueue(
    foreignIn(state, handle, checked),
  );
  const target = targetWith(state, device);
  const natives = new NativeQueues(target.context, target.device, inOrder, profiling, queue);
  return new Queue(internal, new QueueState(target, natives, ownHandler ?? state.asyncHandler), context);
}

/** An event that completes with a driver's. It keeps the process alive until then. */
export function makeEvent(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptOptions,
): Event {
  const state = contextFor(backend, handle, context);
  const foreign = foreignIn(state, handle, checkAdoptOptions(options, [], 'makeEvent'));
  const { held, event, isUserEvent } = state.backend.interop.adoptEvent(foreign);
  return new Event(internal, submitForeign(event, isUserEvent), held);
}

function bundleOver(
  context: Context,
  adopted: { program: BackendProgram; devices: BackendDevice[] },
): KernelBundle {
  const state = openContext(context);
  const devices = context.devices.filter((device) => adopted.devices.includes(deviceState(device).backend));
  const scope = { context, state, devices };
  const executable = runStepsSync(makeExecutable(adopted.program, targetOf(scope), []));
  const kernels = new Map(Array.from(executable.kernels, ([name, kernel]) => [name, asAdopted(kernel)]));
  return new KernelBundle(internal, scope, { state: 'executable', ...executable, kernels });
}

/** The program must be built; with `-cl-kernel-arg-info`, its kernels' arguments are checked. */
export function makeKernelBundle(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptForDeviceOptions,
): KernelBundle {
  const state = contextFor(backend, handle, context);
  const foreign = foreignIn(state, handle, checkAdoptOptions(options, ['device'], 'makeKernelBundle'));
  return bundleOver(context, state.backend.interop.adoptProgram(foreign));
}

/** Each launch sets all of its arguments. */
export function makeKernel(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: AdoptForDeviceOptions,
): Kernel {
  const state = contextFor(backend, handle, context);
  const foreign = foreignIn(state, handle, checkAdoptOptions(options, ['device'], 'makeKernel'));
  const bundle = bundleOver(context, state.backend.interop.adoptKernel(foreign));
  return ownBundle(bundle.getKernel(bundle.kernelNames[0] as string));
}

/** The memory belongs to the buffer until `dispose`, which leaves the final contents in it. */
export function makeBuffer<T extends HostArray>(
  backend: BackendName,
  handle: bigint,
  type: TypedArrayClass<T>,
  context: Context,
  options?: AdoptBufferOptions,
): Buffer<T> {
  const state = contextFor(backend, handle, context);
  const element = checkArrayClass(type, 'The third argument of makeBuffer');
  const checked = checkAdoptOptions(options, ['range', 'name'], 'makeBuffer');
  const { range, name = `0x${handle.toString(16)}` } = checked;
  const wanted = range === undefined ? undefined : sizesOf(range, "A buffer's range");
  checkString(name, 'name');

  const { memory, byteSize, device } = state.backend.interop.adoptBuffer(
    foreignIn(state, handle, checked),
    productOf(wanted ?? [0]) * element.bytes,
  );
  const sizes = wanted ?? [Math.floor(byteSize / element.bytes)];
  const usedBytes = productOf(sizes) * element.bytes;
  const home = new DeviceLocation(targetWith(state, device), memory);
  return new Buffer<T>(
    internal,
    new BufferView(new BufferStorage(name, element, usedBytes, home), element, sizes, 0),
  );
}

/** An image over an OpenCL `cl_mem`, which has the final contents once the image is disposed. */
export function makeImage(
  backend: BackendName,
  handle: bigint,
  context: Context,
  options?: Omit<AdoptBufferOptions, 'range'>,
): UnsampledImage {
  const state = contextFor(backend, handle, context);
  const checked = checkAdoptOptions(options, ['name'], 'makeImage');
  const name = checkString(checked.name ?? `0x${handle.toString(16)}`, 'name');
  const { memory, shape, device } = state.backend.interop.adoptImage(foreignIn(state, handle, checked));
  return new UnsampledImage(
    internal,
    imageView(shape, new DeviceLocation(targetWith(state, device), memory), name),
  );
}

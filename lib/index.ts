// The public surface, and nothing else.
/// <reference lib="esnext.disposable" preserve="true" />
export { Accessor, LocalAccessor } from './api/accessor.js';
export {
  type AdoptBufferOptions,
  type AdoptContextOptions,
  type AdoptForDeviceOptions,
  type AdoptOptions,
  makeBuffer,
  makeContext,
  makeDevice,
  makeEvent,
  makeImage,
  makeKernel,
  makeKernelBundle,
  makePlatform,
  makeQueue,
} from './api/adopt.js';
export { DevicePointer, type UsmPointer } from './api/allocation.js';
export { Buffer, type BufferOptions } from './api/buffer.js';
export { type AsyncHandler, Context, type ContextOptions } from './api/context.js';
export { Device, type DeviceInfo, Platform } from './api/device.js';
export {
  type AtomicOptions,
  type AtomicRef,
  allOfGroup,
  anyOfGroup,
  atomicFence,
  atomicRef,
  deviceFunction,
  exclusiveScanOverGroup,
  groupBarrier,
  groupBroadcast,
  inclusiveScanOverGroup,
  noneOfGroup,
  permuteGroupByXor,
  reduceOverGroup,
  selectFromGroup,
  shiftGroupLeft,
  shiftGroupRight,
} from './api/device-functions.js';
export { Event, type Events, type ProfilingDescriptor } from './api/event.js';
export { filterSelector } from './api/filter-selector.js';
export { Handler, type MemoryOperand } from './api/handler.js';
export { HostAccessor } from './api/host-accessor.js';
export type { HostTask, HostTaskOptions } from './api/host-task.js';
export { type ImageFormat, type ImageOptions, SampledImage, UnsampledImage } from './api/image.js';
export type { ImageAccessOptions, ImageAccessor } from './api/image-accessor.js';
export type { InteropHandle } from './api/native-task.js';
export { getNative } from './api/get-native.js';
export { Kernel, type KernelParameter } from './api/kernel.js';
export type { KernelArgument } from './api/kernel-arguments.js';
export { type BuildOptions, type BundleState, KernelBundle } from './api/kernel-bundle.js';
export { kernelSource } from './api/kernel-source.js';
export type {
  Captured,
  DeviceArray,
  DeviceImage,
  Group,
  NdItem,
  Operator,
  ReadonlyDeviceArray,
  Reducer,
  SubGroup,
} from './api/kernel-types.js';
export { type Reduction, type ReductionOptions, reduction } from './api/reduction.js';
export { Queue, type QueueOptions } from './api/queue.js';
export { Id, type IdLike, NdRange, type NdRangeOptions, Range, type RangeLike } from './api/range.js';
export type { AccessMode, AccessOptions } from './api/requirement.js';
export { Sampler } from './api/sampler.js';
export {
  type DeviceSelector,
  acceleratorSelector,
  aspectSelector,
  cpuSelector,
  defaultSelector,
  fpgaEmulatorSelector,
  fpgaSelector,
  gpuSelector,
} from './api/selectors.js';
export { type Struct, type StructValue, struct } from './api/struct.js';
export { Trace, type TracedCommand, type TracedEdge, type TracedTransfer, startTrace } from './api/trace.js';
export { free, getPointerDevice, getPointerType, mallocDevice, mallocHost, mallocShared } from './api/usm.js';
export type { EventStatus, Partition } from './backend/contract.js';
export type { Aspect, BackendName, DeviceType, KernelInfo, PlatformInfo } from './backend/info.js';
export { type ErrorCode, SyclError } from './support/errors.js';
export { math } from './support/math.js';
export type { StructArray } from './support/struct-array.js';
export type { HostArray, TypedArray, TypedArrayClass } from './support/typed-arrays.js';

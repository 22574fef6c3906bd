// The public surface, and nothing else.
/// <reference lib="esnext.disposable" preserve="true" />
export { CommandGraph, type FinalizeOptions } from './api/graph/command-graph.js';
export { DynamicParameter, dynamicParameter } from './api/graph/dynamic-parameter.js';
export { ExecutableGraph } from './api/graph/executable-graph.js';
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
} from './api/interop/adopt.js';
export { getNative } from './api/interop/get-native.js';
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
  jointAllOf,
  jointAnyOf,
  jointExclusiveScan,
  jointInclusiveScan,
  jointNoneOf,
  jointReduce,
  noneOfGroup,
  permuteGroupByXor,
  reduceOverGroup,
  selectFromGroup,
  shiftGroupLeft,
  shiftGroupRight,
} from './api/kernel/device-functions.js';
export { Kernel, type KernelParameter, type KernelArgument } from './api/kernel/kernel.js';
export { type BuildOptions, type BundleState, KernelBundle } from './api/kernel/kernel-bundle.js';
export { kernelSource } from './api/kernel/kernel-source.js';
export type {
  Captured,
  DeviceArray,
  DeviceImage,
  KernelArray,
  Operator,
  ReadonlyDeviceArray,
  ReadonlyKernelArray,
  Reducer,
} from './api/kernel/kernel-types.js';
export { Id, type IdLike, NdRange, type NdRangeOptions, Range, type RangeLike } from './api/kernel/range.js';
export {
  type Reduction,
  type ReductionOptions,
  type SpanReduction,
  reduction,
} from './api/kernel/reduction.js';
export { Accessor, LocalAccessor, type AccessOptions } from './api/memory/accessor.js';
export { Buffer, type BufferOptions } from './api/memory/buffer.js';
export { DevicePointer, type UsmPointer } from './api/memory/device-pointer.js';
export { HostAccessor } from './api/memory/host-accessor.js';
export { type ImageFormat, type ImageOptions, SampledImage, UnsampledImage } from './api/memory/image.js';
export type { ImageAccessOptions, ImageAccessor } from './api/memory/image-accessor.js';
export { Sampler } from './api/memory/sampler.js';
export { type Struct, type StructValue, type Vec, struct, vec } from './api/memory/struct.js';
export {
  free,
  getPointerDevice,
  getPointerType,
  mallocDevice,
  mallocHost,
  mallocShared,
} from './api/memory/usm.js';
export { Context, type ContextOptions } from './api/platform/context.js';
export { Device, type DeviceInfo, Platform } from './api/platform/device.js';
export { filterSelector } from './api/platform/filter-selector.js';
export {
  type DeviceSelector,
  acceleratorSelector,
  aspectSelector,
  cpuSelector,
  defaultSelector,
  fpgaEmulatorSelector,
  fpgaSelector,
  gpuSelector,
} from './api/platform/selectors.js';
export { Event, type Events, type ProfilingDescriptor } from './api/queue/event.js';
export { Handler, type MemoryOperand } from './api/queue/handler.js';
export type { HostTask, HostTaskOptions, InteropHandle } from './api/queue/host-task.js';
export { Queue, type QueueOptions } from './api/queue/queue.js';
export {
  Trace,
  type TracedCommand,
  type TracedEdge,
  type TracedTransfer,
  startTrace,
} from './api/queue/trace.js';
export type { EventStatus, Partition } from './backend/contract.js';
export type {
  Aspect,
  BackendName,
  DeviceType,
  KernelInfo,
  MemoryOrder,
  MemoryScope,
  PlatformInfo,
} from './backend/info.js';
export type { AsyncHandler } from './graph/queue-timeline.js';
export type { AccessMode } from './runtime/memory/requirement.js';
export { type ErrorCode, SyclError } from './support/errors.js';
export { math } from './support/math.js';
export type { StructArray } from './support/struct-array.js';
export type { HostArray, TypedArray, TypedArrayClass } from './support/typed-arrays.js';
export type { Group, NdItem, SubGroup } from './support/work-items.js';

// Commands as data: what the API asks a backend's queue to do.
import { type Region, contiguous } from '../support/region.js';
import type { Scalar } from '../support/scalars.js';
import type { BackendKernel } from './contract.js';

export interface Memory {
  /** For host and shared USM: commands will also reach its bytes through `pinned`, until the result is called. */
  alias?(pinned: HostMemory): (() => void) | undefined;
  release(): void;
}

/** A JavaScript array's bytes, held in place. Any backend can copy to and from them. */
export interface HostMemory extends Memory {
  /** The largest power of two that divides the address, up to `widestAlignment`. */
  readonly alignment: number;
}

/** The alignment of OpenCL C's widest type. Memory from a driver always has it. */
export const widestAlignment = 128;

/** The part of some memory that an operation uses. */
export class Span {
  constructor(
    /** For an accessor, it is known only once the whole command group is. */
    public memory: Memory | undefined,
    /** Where a kernel's pointer points. */
    readonly offset: number,
    readonly byteLength: number,
    /** What may be touched, from the start of the memory, if not all of the span. */
    readonly part: Region | undefined = undefined,
    readonly isReadOnly = false,
  ) {}

  get region(): Region {
    return this.part ?? contiguous(this.offset, this.byteLength);
  }
}

export function spanOver(memory: Memory, region: Region): Span {
  return new Span(memory, region.offset, 0, region);
}

export class LocalMemory {
  constructor(readonly byteLength: number) {}
}

export interface Parameter {
  readonly name: string;
  /** As it is written in OpenCL C. */
  readonly type: string;
  /** 'unknown' where there is no signature; 'opaque' for images, samplers and other handles. */
  readonly kind: 'scalar' | 'vector' | 'struct' | 'pointer' | 'local' | 'opaque' | 'unknown';
  /** Of the value or of what is pointed at. Undefined for structs and void. */
  readonly scalar: Scalar | undefined;
  readonly lanes: number;
  /** Of a value; 0 if unknown. */
  readonly byteSize: number;
  readonly isConst: boolean;
  /** Of an opaque one, if it is known: `'sampler_t'`, or such as `'read_only image2d_t'`. */
  readonly handleType?: string | undefined;
}

/**
 * Whether a kernel can tell that a plain range was launched in parts: it cannot ('free'), it cannot as
 * long as the third dimension's offset carries the whole size ('sized'), or it might ('fixed').
 */
export type Geometry = 'free' | 'sized' | 'fixed';

/**
 * What a kernel takes the third dimension's offset for. One that takes it for the whole size cannot see it otherwise.
 * Older saved binaries do not say, nor does a handle.
 */
export type ThirdOffset = 'offset' | 'size' | 'unknown';

/**
 * How a kernel fares where four channels stand in for fewer. It may be able to tell, by the border's alpha or the
 * order of channels ('seen'). It may not ('unseen'). Or it may not, and also leaves the extra channels alone ('kept').
 */
export type Widening = 'seen' | 'unseen' | 'kept';

export interface CompiledKernel {
  /** As its source has it. */
  readonly name: string;
  /** Set if the driver has renamed it. */
  readonly driverName?: string | undefined;
  readonly backend: BackendKernel;
  readonly parameters: readonly Parameter[];
  /** What the kernel may assume of the start of a buffer. */
  readonly alignment: number;
  readonly geometry: Geometry;
  /** By default `'offset'`. */
  readonly thirdOffset?: ThirdOffset | undefined;
  /** By default `'seen'`. It leaves aside the samplers that are arguments. */
  readonly widening?: Widening | undefined;
  /** Of the private arrays of one work-item, as far as they are known. */
  readonly privateBytes?: number | undefined;
  /** In SYCL's order, where it is known better than the driver knows it. */
  readonly requiredGroup?: readonly number[] | undefined;
}

/** A struct by value, with the addresses of USM in it. A driver must be told what the kernel reaches that way. */
export class PointerStruct {
  constructor(
    readonly bytes: Uint8Array,
    readonly reached: readonly Memory[],
  ) {}
}

/** A number or bigint is written as its parameter's scalar type. */
export type Argument = number | bigint | Uint8Array | Span | LocalMemory | PointerStruct | null;

export interface KernelOperation {
  readonly kind: 'kernel';
  readonly kernel: CompiledKernel;
  /** In SYCL's order, and never empty. */
  readonly global: readonly number[];
  /** Left to the backend if undefined. */
  readonly local: readonly number[] | undefined;
  /** The first global id, if it is not all zeros. */
  readonly offset?: readonly number[] | undefined;
  readonly args: readonly Argument[];
}

/** Copies all of `from`, in order, to the start of `to`. */
export interface CopyOperation {
  readonly kind: 'copy';
  readonly to: Span;
  readonly from: Span;
}

export interface FillOperation {
  readonly kind: 'fill';
  readonly to: Span;
  readonly pattern: Uint8Array;
}

/** Where the host device's memory is. There is no buffer once it has been collected. */
export type BytesOf = (memory: Memory) => {
  readonly buffer: ArrayBuffer | undefined;
  readonly byteOffset: number;
};

/** For the host device alone. */
export interface FunctionOperation {
  readonly kind: 'function';
  run(bytesOf: BytesOf): void;
}

/** One place in a command list. */
export interface ListStep {
  /** Undefined for an open step, which each replay fills in. It is never a replay itself. */
  readonly operation: Operation | undefined;
  /** What an error calls it, such as `Node 3 (kernel 'blur')`. */
  readonly label: string;
}

/** Steps that run one after another, any number of times. The backend keeps here what it prepares for them. */
export class CommandList {
  /** Made at the first replay, when all kernels have been built. */
  prepared: { release(): void } | undefined = undefined;

  constructor(readonly steps: readonly ListStep[]) {}

  /** Call once no replay is pending. The steps' operands must live until then. */
  release(): void {
    this.prepared?.release();
  }
}

/** All replays of one list go to one device and context, though not to one queue, and each follows the one before. */
export interface ReplayOperation {
  readonly kind: 'replay';
  readonly list: CommandList;
  /** One for each open step, in their order. A marker leaves its step out. */
  readonly fillings: readonly Operation[];
}

export function stepsOf({ list, fillings }: ReplayOperation): Operation[] {
  let next = 0;
  return list.steps.map(({ operation }) => operation ?? (fillings[next++] as Operation));
}

export type Operation =
  | FunctionOperation
  | ReplayOperation
  /** One after another. */
  | { readonly kind: 'sequence'; readonly steps: readonly Operation[] }
  | KernelOperation
  | CopyOperation
  | FillOperation
  | { readonly kind: 'prefetch'; readonly target: Span }
  | { readonly kind: 'advise'; readonly target: Span; readonly advice: number }
  | { readonly kind: 'marker' };

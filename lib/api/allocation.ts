// USM allocations, and how to find the one that a value points into.
import type { SharedMemory, UsmKind } from '../backend/contract.js';
import { pin } from '../backend/index.js';
import type { HostMemory, Memory } from '../backend/operations.js';
import { checkInternal, clampIndex, internal } from '../support/checks.js';
import { mismatch } from '../support/errors.js';
import { Resource } from '../support/resource.js';
import {
  type ElementType,
  type HostArray,
  type TypedArray,
  type TypedArrayClass,
  bufferOf,
  byteLengthOf,
  byteOffsetOf,
  checkStableArray,
  elementTypeOf,
} from '../support/typed-arrays.js';
import { showAs } from './inspect.js';
import type { Target } from './target.js';

export class Allocation {
  readonly resource = new Resource('This USM allocation has been freed.', () => this.memory.release());

  constructor(
    readonly kind: UsmKind,
    readonly memory: Memory,
    readonly byteLength: number,
    readonly target: Target,
    /** For host and shared USM. It must not lead to the ArrayBuffer, which is what gets collected. */
    readonly host?: Pick<SharedMemory, 'detach' | 'needsBuffer'>,
  ) {}
}

/** Some elements of an allocation. */
export interface UsmView {
  readonly allocation: Allocation;
  readonly element: ElementType;
  readonly byteOffset: number;
  readonly byteLength: number;
  /** What all views of the allocation share, and whose collection frees it. */
  readonly anchor: object;
}

export const allocationsByBuffer = new WeakMap<ArrayBufferLike, Allocation>();

let devicePointerView: (value: unknown) => UsmView | undefined;

/** Undefined unless the value is USM. The allocation may have been freed. */
export function usmViewOf(value: unknown): UsmView | undefined {
  const element = elementTypeOf(value);
  if (!element) return devicePointerView(value);
  const array = value as HostArray;
  const anchor = bufferOf(array);
  const allocation = allocationsByBuffer.get(anchor);
  if (!allocation) return undefined;
  const byteLength = byteLengthOf(array);
  if (byteLength === 0 && !allocation.resource.isClosed) checkStableArray(array, 'This USM array');
  return { allocation, element, byteOffset: byteOffsetOf(array), byteLength, anchor };
}

export function openUsm(pointer: unknown, subject: string): UsmView {
  const view = usmViewOf(pointer);
  if (!view)
    throw mismatch('invalid', subject, 'USM, from mallocShared, mallocHost or mallocDevice', pointer);
  view.allocation.resource.requireOpen();
  return view;
}

/** Holds any typed array's bytes in place until the release, even if they are USM and get freed. */
export function pinArray(array: HostArray, subject: string): HostMemory {
  const owner = allocationsByBuffer.get(bufferOf(array))?.resource;
  owner?.requireOpen();
  checkStableArray(array, subject);
  const memory = pin(array, () => owner?.release());
  owner?.retain();
  return memory;
}

/** Memory on a device. The host cannot read it: copy it with `queue.memcpy`. */
export class DevicePointer<T extends HostArray = TypedArray> {
  readonly #view: UsmView;
  /** Only tells the compiler the element type. */
  declare protected readonly elements?: T;

  /** @internal */
  constructor(key: typeof internal, view: UsmView) {
    checkInternal(key, 'DevicePointer', 'Use mallocDevice().');
    this.#view = view;
  }

  /** The class that it was allocated with, such as `Float32Array`. */
  get arrayType(): TypedArrayClass<T> {
    return this.#view.element.view as unknown as TypedArrayClass<T>;
  }

  /** The number of elements; 0 once it is freed. */
  get length(): number {
    return this.byteLength / this.#view.element.bytes;
  }

  get byteLength(): number {
    return this.#view.allocation.resource.isClosed ? 0 : this.#view.byteLength;
  }

  /** A pointer to some of the same elements. Indices work as a typed array's do. */
  subarray(begin = 0, end: number = this.length): DevicePointer<T> {
    const view = this.#view;
    view.allocation.resource.requireOpen();
    const first = clampIndex(begin, this.length, 'begin');
    const count = Math.max(0, clampIndex(end, this.length, 'end') - first);
    const { bytes } = view.element;
    return new DevicePointer(internal, {
      ...view,
      byteOffset: view.byteOffset + first * bytes,
      byteLength: count * bytes,
    });
  }

  /** Frees the whole allocation, as `free` does, but may be called twice. */
  dispose(): void {
    this.#view.allocation.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    devicePointerView = (value) =>
      typeof value === 'object' && value !== null && #view in value ? value.#view : undefined;
    showAs(this, 'DevicePointer', (pointer) => ({
      type: pointer.#view.element.name,
      length: pointer.length,
      device: pointer.#view.allocation.target.device.name,
    }));
  }
}

/** Any USM: an array from `mallocShared` or `mallocHost`, or a `DevicePointer`. */
export type UsmPointer<T extends HostArray = TypedArray> = T | DevicePointer<T>;

import { UsmView } from '../../runtime/memory/allocation.js';
import { checkInternal, clampIndex, internal } from '../../support/checks.js';
import { attachState } from '../../support/hidden-state.js';
import { refuseIndexing } from '../../support/indexing.js';
import { showAs } from '../../support/inspect.js';
import type { HostArray, TypedArray, TypedArrayClass } from '../../support/typed-arrays.js';
import type { ElementOf } from '../kernel/kernel-types.js';

/** Memory on a device. The host cannot read it: copy it with `queue.memcpy`. */
export class DevicePointer<T extends HostArray = TypedArray> {
  readonly #view: UsmView;
  /** Only tells the compiler the element type. */
  declare protected readonly elements?: T;
  /** In a kernel, an element. */
  [index: number]: ElementOf<T>;

  /** @internal */
  constructor(key: typeof internal, view: UsmView) {
    checkInternal(key, 'DevicePointer', 'Use mallocDevice().');
    this.#view = attachState(this, view);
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
    const { allocation, element, byteOffset, anchor } = view;
    const part = new UsmView(
      allocation,
      element,
      byteOffset + first * element.bytes,
      count * element.bytes,
      anchor,
    );
    return new DevicePointer(internal, part);
  }

  /** Frees the whole allocation, as `free` does, but may be called twice. */
  dispose(): void {
    this.#view.allocation.resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    refuseIndexing(
      this,
      'Only a kernel can index device memory. Use queue.copy, or allocate with mallocShared.',
    );
    showAs(this, 'DevicePointer', (pointer) => ({
      type: pointer.#view.element.name,
      length: pointer.length,
      device: pointer.#view.allocation.target.device.name,
    }));
  }
}

/** Any USM: an array from `mallocShared` or `mallocHost`, or a `DevicePointer`. */
export type UsmPointer<T extends HostArray = TypedArray> = T | DevicePointer<T>;

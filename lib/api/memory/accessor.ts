import { LocalMemory } from '../../backend/operations.js';
import { openBuffer } from '../../runtime/memory/buffer-view.js';
import { Placeholder } from '../../runtime/memory/placeholder.js';
import { type AccessMode, Requirement } from '../../runtime/memory/requirement.js';
import { BufferClaim, LocalClaim } from '../../runtime/submit/claims.js';
import { openGroup } from '../../runtime/submit/command-group.js';
import { isObject, isPlainObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { onIndexing, refuseIndexing } from '../../support/indexing.js';
import { showAs } from '../../support/inspect.js';
import { bytesIn } from '../../support/region.js';
import { productOf, sizesOf } from '../../support/sizes.js';
import {
  type HostArray,
  type TypedArray,
  type TypedArrayClass,
  checkArrayClass,
} from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { Indexed, Shape } from '../kernel/kernel-types.js';
import { Id, type IdLike, Range, type RangeLike } from '../kernel/range.js';
import type { Handler } from '../queue/handler.js';
import type { Buffer } from './buffer.js';

/** Which elements of a buffer an accessor claims. */
export interface AccessOptions {
  /** How many elements, in each dimension. By default, all from the offset on. */
  range?: RangeLike;
  offset?: IdLike;
  /** The present contents of the range are not needed, so they are not moved. */
  noInit?: boolean;
}

/** What `Accessor` and `HostAccessor` share: some elements of a buffer. */
export abstract class BufferAccessor<T extends HostArray, Mode extends AccessMode> {
  readonly #requirement: Requirement;
  readonly #whenAvailable: string;
  readonly #holder: Pick<Requirement, 'data'>;

  /** @internal */
  constructor(
    requirement: Requirement,
    whenAvailable: string,
    holder: Pick<Requirement, 'data'> = requirement,
  ) {
    this.#holder = holder;
    this.#requirement = requirement;
    this.#whenAvailable = whenAvailable;
  }

  get mode(): Mode {
    return this.#requirement.mode as Mode;
  }

  get range(): Range {
    return new Range(this.#requirement.selection.range);
  }

  get offset(): Id {
    return new Id(this.#requirement.selection.offset);
  }

  /** The number of elements in its range. */
  get size(): number {
    return productOf(this.#requirement.selection.range);
  }

  get byteSize(): number {
    return bytesIn(this.#requirement.region);
  }

  /** The elements of its range, row after row. Index 0 is at its offset. */
  get data(): T {
    const [{ data }, { view }] = [this.#holder, this.#requirement];
    if (data) return data as T;
    throw new SyclError(
      'invalid',
      `The data of this accessor of buffer '${view.storage.name}' is there only ${this.#whenAvailable}.`,
    );
  }

  /** `data`, where one index names one of its elements. */
  #indexed(): Record<number, unknown> {
    const { data, size } = this;
    if (this.#requirement.selection.range.length === 1 && data.length === size) return data;
    throw new SyclError(
      'invalid',
      'This accessor cannot be indexed. Index its .data, which has its elements row after row.',
    );
  }

  static {
    onIndexing<BufferAccessor<HostArray, AccessMode>>(this, {
      get: (accessor, index) => accessor.#indexed()[index],
      set(accessor, index, value) {
        if (accessor.mode === 'read')
          throw new SyclError(
            'accessor',
            "A write to a 'read' accessor or its .data is lost. Give it the mode 'read_write'.",
          );
        accessor.#indexed()[index] = value;
      },
    });
    showAs(this, 'Accessor', (accessor) => {
      const { view, mode, selection } = accessor.#requirement;
      return { buffer: view.storage.name, mode, range: selection.range, offset: selection.offset };
    });
  }
}

/** A command's claim on a buffer. It orders the command, and brings the data to where it runs. */
export class Accessor<
  T extends HostArray = TypedArray,
  Mode extends AccessMode = AccessMode,
  S extends Shape = number,
> extends BufferAccessor<T, Mode> {
  /** Keeps TypeScript from taking another kind of accessor for this one. */
  declare private readonly isOfBuffer: true;
  /** In a kernel, an element or a row. */
  [index: number]: Indexed<T, Mode, S>;

  readonly #isPlaceholder: boolean;

  /** With `null` for the handler it is a placeholder, which any number of command groups can `require`. */
  constructor(buffer: Buffer<T, S>, handler: Handler | null, mode?: Mode, options?: AccessOptions) {
    const view = openBuffer(buffer);
    if (handler !== null && !(isObject(handler) && !isPlainObject(handler)))
      throw mismatch(
        'invalid',
        'The handler',
        'what queue.submit passes to its callback, or null for a placeholder',
        handler,
      );
    const group = handler === null ? undefined : openGroup(handler);
    const requirement = new Requirement(view, mode, options);
    const placeholder = group ? undefined : new Placeholder(requirement, buffer);
    super(
      requirement,
      group ? 'while the host task of its command group runs' : 'while a host task that requires it runs',
      placeholder,
    );
    this.#isPlaceholder = !group;
    new BufferClaim(this, group ?? (placeholder as Placeholder), requirement);
    group?.require(requirement);
  }

  /** Whether it was made outside any command group. */
  get isPlaceholder(): boolean {
    return this.#isPlaceholder;
  }

  /** The size of its first dimension. */
  get length(): number {
    return this.range.get(0);
  }

  /** In a kernel, a part of its first dimension. */
  subarray(begin?: number, end?: number): this;
  subarray(): this {
    throw new SyclError(
      'invalid',
      "Only a kernel can call an accessor's subarray. Give the accessor a range, or use its .data.",
    );
  }
}

/** Memory that the work-items of one work-group share, for an ND-range kernel's `local` pointer. */
export class LocalAccessor<T extends HostArray = TypedArray, S extends Shape = number> {
  readonly #state: LocalClaim;
  /** Only tells the compiler the element type. */
  declare protected readonly elements?: T;
  /** In a kernel, an element or a row. */
  [index: number]: Indexed<T, 'read_write', S>;

  constructor(type: TypedArrayClass<T>, range: S, handler: Handler) {
    warnOfExtra('LocalAccessor', arguments.length, 3);
    const element = checkArrayClass(type, 'The first argument of LocalAccessor');
    const sizes = sizesOf(range, "A local accessor's range");
    const group = openGroup(handler);
    // Drivers refuse a size of 0.
    const memory = new LocalMemory(Math.max(1, productOf(sizes)) * element.bytes);
    this.#state = attachState(this, new LocalClaim(group, element, sizes, memory));
  }

  get range(): Range {
    return new Range(this.#state.range);
  }

  /** The size of its first dimension. */
  get length(): number {
    return this.#state.range[0] as number;
  }

  get size(): number {
    return productOf(this.#state.range);
  }

  get byteSize(): number {
    return this.size * this.#state.element.bytes;
  }

  /** In a kernel, a part of its first dimension. */
  subarray(begin?: number, end?: number): this;
  subarray(): this {
    throw new SyclError('invalid', "Only a kernel can call a LocalAccessor's subarray.");
  }

  static {
    refuseIndexing(this, 'Only a kernel can index a LocalAccessor.');
    showAs(this, 'LocalAccessor', (accessor) => ({
      type: accessor.#state.element.name,
      range: accessor.#state.range,
    }));
  }
}

import type { Command } from '../../graph/command.js';
import { whenDone } from '../../graph/scheduler.js';
import { waitSync } from '../../graph/waiting.js';
import { BufferStorage } from '../../runtime/memory/buffer-storage.js';
import { BufferView, openBuffer } from '../../runtime/memory/buffer-view.js';
import { type AccessMode, Requirement } from '../../runtime/memory/requirement.js';
import { submitWriteBack } from '../../runtime/memory/write-back.js';
import { contentsError } from '../../runtime/submit/delivery.js';
import { checkFlag, checkOptions, checkString, internal, isPlainObject } from '../../support/checks.js';
import { SyclError, mismatch, withArticle } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { refuseIndexing } from '../../support/indexing.js';
import { showAs } from '../../support/inspect.js';
import { isContiguous } from '../../support/region.js';
import { formatSizes, productOf, sizesOf } from '../../support/sizes.js';
import {
  type HostArray,
  type TypedArray,
  type TypedArrayClass,
  byteLengthOf,
  checkArrayClass,
  checkStableArray,
  elementTypeOf,
  isHostArray,
  isSameElement,
} from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { Shape } from '../kernel/kernel-types.js';
import { type IdLike, Range, type RangeLike } from '../kernel/range.js';
import type { Handler } from '../queue/handler.js';
import { type AccessOptions, Accessor } from './accessor.js';
import { type HostAccessor, requestHostAccessor } from './host-accessor.js';

/** For `new Buffer`. */
export interface BufferOptions {
  /** Whether `dispose` leaves the contents in the host array. If false, that array is never changed. */
  writeBack?: boolean;
  /** The host array stays the working storage, even after `setFinalData`. */
  useHostPtr?: boolean;
  /** For error messages and traces. */
  name?: string;
}

const optionNames = ['writeBack', 'useHostPtr', 'name'] as const;
let bufferCount = 0;

function createView(source: unknown, range: unknown, name: unknown): BufferView {
  const array = isHostArray(source) ? source : undefined;
  if (!array && typeof source !== 'function') {
    throw mismatch('invalid', 'The first argument of Buffer', 'a typed array or its class', source);
  }
  const element = elementTypeOf(array) ?? checkArrayClass(source, 'The first argument of Buffer');
  const length = array ? byteLengthOf(array) / element.bytes : Infinity;
  if (array) checkStableArray(array, 'The host array of a buffer');
  const sizes = sizesOf(array && range === undefined ? length : range, "A buffer's range");
  const byteSize = productOf(sizes) * element.bytes;
  if (productOf(sizes) > length) {
    throw new SyclError(
      'invalid',
      `The range ${formatSizes(sizes)} has ${productOf(sizes)} elements, but the host array has only ${length}.`,
    );
  }
  if (!Number.isSafeInteger(byteSize)) {
    throw new SyclError('memory_allocation', `A buffer of ${byteSize} bytes is over the limit of 2^53.`);
  }
  const label = name === undefined ? `#${++bufferCount}` : checkString(name, 'name');
  return new BufferView(new BufferStorage(label, element, byteSize, array), element, sizes, 0);
}

/** Elements that belong to no device: they move to wherever an accessor asks for them. */
export class Buffer<T extends HostArray = TypedArray, S extends Shape = number> {
  readonly #view: BufferView;
  /** A view keeps its root from being collected. */
  readonly #root: Buffer<HostArray>;
  #usesHostPointer = false;
  #finalData: HostArray | undefined;
  #disposal: Command | undefined;

  /** Over a host array, which belongs to the buffer until it is disposed. */
  constructor(data: T, range?: S, options?: BufferOptions);
  constructor(data: T, options: BufferOptions);
  /** With storage of its own, which starts as zeros. */
  constructor(type: TypedArrayClass<T>, range: S, options?: BufferOptions);
  /** @internal */
  constructor(key: typeof internal, view: BufferView, root?: Buffer<HostArray>);
  constructor(source: unknown, second?: unknown, third?: unknown) {
    if (source === internal) {
      this.#view = attachState(this, second as BufferView);
      this.#root = (third as Buffer<HostArray> | undefined) ?? this;
      if (!third) this.#view.storage.resource.closeWhenCollected(this);
      return;
    }
    const [range, given] =
      isPlainObject(second) && third === undefined ? [undefined, second] : [second, third];
    const options = checkOptions(given as BufferOptions | undefined, optionNames, 'Buffer');
    const writeBack = checkFlag(options.writeBack, 'writeBack', true);
    this.#usesHostPointer = checkFlag(options.useHostPtr, 'useHostPtr');
    if (this.#usesHostPointer && !(writeBack && isHostArray(source))) {
      throw new SyclError(
        'invalid',
        'useHostPtr needs a host array that may be changed, so not writeBack: false.',
      );
    }
    this.#view = attachState(this, createView(source, range, options.name));
    this.#root = this;
    const { storage } = this.#view;
    this.#finalData = writeBack ? storage.user?.array : undefined;
    storage.mayChangeUserArray = writeBack;
    storage.resource.closeWhenCollected(this);
  }

  get range(): Range {
    return new Range(this.#view.range);
  }

  /** The class of its elements' array, such as `Float32Array`. */
  get arrayType(): TypedArrayClass<T> {
    return this.#view.element.view as unknown as TypedArrayClass<T>;
  }

  /** The number of elements. */
  get size(): number {
    return productOf(this.#view.range);
  }

  get byteSize(): number {
    return this.#view.byteSize;
  }

  /** A view of some contiguous elements. A kernel gets a pointer to the first of them. */
  subBuffer(offset: IdLike, range: RangeLike): Buffer<T, S> {
    warnOfExtra('subBuffer', arguments.length, 2);
    const view = openBuffer(this);
    const selection = view.select(sizesOf(offset, 'The offset'), sizesOf(range, 'The range'));
    if (!isContiguous(selection.region)) {
      throw new SyclError(
        'invalid',
        `A sub-buffer must be contiguous, but the range ${formatSizes(selection.range)} leaves gaps in ` +
          `${formatSizes(view.range)}. Use an accessor with a range instead.`,
      );
    }
    const part = new BufferView(view.storage, view.element, selection.range, selection.region.offset);
    return new Buffer<T, S>(internal, part, this.#root);
  }

  /** A view of the same bytes as other elements, or in another shape. */
  reinterpret<U extends HostArray, R extends Shape = S>(type: TypedArrayClass<U>, range?: R): Buffer<U, R> {
    warnOfExtra('reinterpret', arguments.length, 2);
    const { storage, byteOffset, byteSize, ...view } = openBuffer(this);
    const element = checkArrayClass(type, 'The first argument of reinterpret');
    const natural =
      element.bytes === view.element.bytes ? view.range : [Math.floor(byteSize / element.bytes)];
    const sizes = range === undefined ? natural : sizesOf(range, 'The range');
    if (productOf(sizes) * element.bytes !== byteSize || byteOffset % element.bytes !== 0) {
      throw new SyclError(
        'invalid',
        `The ${byteSize} bytes at byte ${byteOffset} of buffer '${storage.name}' are not a whole, aligned ` +
          `${element.name} of range ${formatSizes(sizes)}.`,
      );
    }
    return new Buffer<U, R>(internal, new BufferView(storage, element, sizes, byteOffset), this.#root);
  }

  /** Names the array that `dispose` writes to; with null, it writes nothing. */
  setFinalData(array: T | null): void {
    const { storage, element, byteSize } = openBuffer(this);
    if (array !== null && (!isSameElement(elementTypeOf(array), element) || byteLengthOf(array) < byteSize)) {
      throw mismatch(
        'invalid',
        'The final data',
        `null or ${withArticle(element.name)} of at least ${this.size}`,
        array,
      );
    }
    if (array) checkStableArray(array, 'The final data');
    this.#finalData = array ?? undefined;
    if (this.#root === this)
      storage.mayChangeUserArray = this.#usesHostPointer || array === storage.user?.array;
  }

  /** Claims elements for the command group that `handler` describes; `null` makes a placeholder. The default mode is `'read_write'`. */
  getAccess<Mode extends AccessMode = 'read_write'>(
    handler: Handler | null,
    mode?: Mode,
    options?: AccessOptions,
  ): Accessor<T, Mode, S> {
    warnOfExtra('getAccess', arguments.length, 3);
    return new Accessor<T, Mode, S>(this, handler, mode, options);
  }

  /** Resolves when the commands that conflict have ended and the elements are on the host. */
  getHostAccess<Mode extends AccessMode = 'read_write'>(
    mode?: Mode,
    options?: AccessOptions,
  ): Promise<HostAccessor<T, Mode>> {
    warnOfExtra('getHostAccess', arguments.length, 2);
    return new Promise<HostAccessor<HostArray>>((resolve, reject) => {
      requestHostAccessor(new Requirement(this.#view, mode, options), false, { resolve, reject });
    }) as Promise<HostAccessor<T, Mode>>;
  }

  getHostAccessSync<Mode extends AccessMode = 'read_write'>(
    mode?: Mode,
    options?: AccessOptions,
  ): HostAccessor<T, Mode> {
    warnOfExtra('getHostAccessSync', arguments.length, 2);
    const outcome: { accessor?: HostAccessor<HostArray>; error?: Error } = {};
    requestHostAccessor(new Requirement(this.#view, mode, options), true, {
      resolve: (accessor) => (outcome.accessor = accessor),
      reject: (error) => (outcome.error = error),
    });
    if (outcome.error) throw outcome.error;
    return outcome.accessor as HostAccessor<T, Mode>;
  }

  /** Waits for its commands, writes back and frees. Disposing a view leaves its root alone. */
  dispose(): Promise<void> {
    return new Promise((resolve, reject) => {
      const { command, isFirst } = this.#startDisposal(false);
      if (!command) return resolve();
      whenDone(command, () => {
        if (isFirst && command.failure) reject(contentsError(command.failure, this.#view.storage.name));
        else resolve();
      });
    });
  }

  disposeSync(): void {
    const { command, isFirst } = this.#startDisposal(true);
    if (command) waitSync([command]);
    if (isFirst && command?.failure) throw contentsError(command.failure, this.#view.storage.name);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    this.disposeSync();
  }

  #startDisposal(isBlocking: boolean): { command: Command | undefined; isFirst: boolean } {
    const view = this.#view;
    if (view.isDisposed || view.storage.resource.isClosed) {
      return { command: this.#disposal ?? this.#root.#disposal, isFirst: false };
    }
    this.#disposal = submitWriteBack(view, this.#finalData, isBlocking);
    this.#finalData = undefined;
    view.isDisposed = true;
    if (this.#root === this) view.storage.resource.close();
    return { command: this.#disposal, isFirst: true };
  }

  static {
    refuseIndexing(this, 'A Buffer cannot be indexed. Use (await buffer.getHostAccess()).data.');
    showAs(this, 'Buffer', (buffer) => {
      const { storage, element, range, isDisposed } = buffer.#view;
      return {
        name: storage.name,
        type: element.name,
        range,
        disposed: isDisposed || storage.resource.isClosed,
      };
    });
  }
}

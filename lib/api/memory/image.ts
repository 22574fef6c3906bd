// Images. Each is a buffer of channels, for which devices allocate their own kind of memory.
import { DeviceLocation } from '../../runtime/memory/buffer-locations.js';
import { BufferStorage } from '../../runtime/memory/buffer-storage.js';
import { BufferView } from '../../runtime/memory/buffer-view.js';
import { modesOf } from '../../runtime/memory/by-value.js';
import type { AccessMode } from '../../runtime/memory/requirement.js';
import {
  checkChoice,
  checkFlag,
  checkOptions,
  checkString,
  internal,
  isCount,
} from '../../support/checks.js';
import { SyclError, mismatch, withArticle } from '../../support/errors.js';
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  formatAliases,
  formatNames,
  imageFormats,
  pixelsIn,
} from '../../support/image-formats.js';
import { refuseIndexing } from '../../support/indexing.js';
import { showAs } from '../../support/inspect.js';
import { formatSizes, sizesOf } from '../../support/sizes.js';
import {
  type ElementType,
  type TypedArray,
  allocateArrayBuffer,
  byteLengthOf,
  checkStableArray,
  elementTypeNamed,
  elementTypeOf,
  viewOf,
} from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { RangeLike } from '../kernel/range.js';
import type { Handler } from '../queue/handler.js';
import { Buffer } from './buffer.js';
import type { HostAccessor } from './host-accessor.js';
import { type ImageAccessOptions, ImageAccessor, checkImageOptions } from './image-accessor.js';
import type { Sampler } from './sampler.js';

/** The order and type of a pixel's channels. */
export type ImageFormat = FormatName | keyof typeof formatAliases;

/** For `new UnsampledImage`. */
export interface ImageOptions {
  /** Whether `dispose` leaves the contents in the host array. If false, that array is never changed. */
  writeBack?: boolean;
  /** For error messages and traces. */
  name?: string;
  /** Makes it an array of this many 1D or 2D images, for a compiled kernel's `image1d_array_t` or `image2d_array_t`. */
  arraySize?: number;
}

let imageCount = 0;

function shapeFrom(format: unknown, size: unknown, arraySize: unknown): ImageShape {
  const isAlias = typeof format === 'string' && Object.hasOwn(formatAliases, format);
  const name = isAlias ? formatAliases[format as keyof typeof formatAliases] : format;
  const shape = {
    format: checkChoice(name, formatNames, "An image's format"),
    size: sizesOf(size, "An image's size"),
  };
  if (shape.size.includes(0))
    throw new SyclError('invalid', `An image cannot be empty, but its size is ${formatSizes(shape.size)}.`);
  if (arraySize === undefined) return shape;
  if (!isCount(arraySize) || arraySize === 0)
    throw mismatch('invalid', 'arraySize', 'a whole number, 1 or more', arraySize);
  if (shape.size.length === 3)
    throw new SyclError(
      'invalid',
      `An array holds 1D or 2D images, but the size is ${formatSizes(shape.size)}.`,
    );
  return { ...shape, arraySize };
}

/** `source` is the user's data, null for zeros, or the native image that it stands for. */
export function imageView(shape: ImageShape, source: unknown, name: unknown): BufferView {
  const { format } = shape;
  const { arrays, channels } = imageFormats[format];
  const length = channels * pixelsIn(shape);
  const label = name === undefined ? `image ${++imageCount}` : checkString(name, 'name');
  const isData = source !== null && !(source instanceof DeviceLocation);
  const element = isData ? elementTypeOf(source) : elementTypeNamed(arrays[0]);
  if (!element || !arrays.includes(element.name)) {
    throw mismatch(
      'invalid',
      `The data of a '${format}' image`,
      `null, or ${withArticle(arrays.join(' or '))}`,
      source,
    );
  }
  if (isData) checkData(source as TypedArray, element, shape);
  const bytes = length * element.bytes;
  const contents =
    (source as TypedArray | DeviceLocation | null) ?? viewOf(element, allocateArrayBuffer(bytes), 0, length);
  return new BufferView(new BufferStorage(label, element, bytes, contents, shape), element, [length], 0);
}

function checkData(data: TypedArray, { bytes }: ElementType, shape: ImageShape): void {
  checkStableArray(data, 'The data of an image');
  const { format, size, arraySize } = shape;
  const { channels } = imageFormats[format];
  const [needed, present] = [channels * pixelsIn(shape), byteLengthOf(data) / bytes];
  if (needed === present) return;
  const subject = arraySize ? `An array of ${arraySize} images` : 'An image';
  throw new SyclError(
    'invalid',
    `${subject} of size ${formatSizes(size)} needs ${needed} elements, ${channels} for each pixel, but its data has ${present}.`,
  );
}

/** What sampled and unsampled images share. */
export abstract class Image<T extends TypedArray, Modes extends AccessMode> {
  readonly #view: BufferView;
  readonly #buffer: Buffer<T>;
  readonly #sampler: SamplerModes | undefined;

  /** @internal */
  constructor(view: BufferView, finalData: T | null, sampler?: SamplerModes) {
    this.#view = view;
    this.#buffer = new Buffer<T>(internal, view);
    this.#buffer.setFinalData(finalData);
    this.#sampler = sampler;
  }

  /** With its channels named in the order that they have in memory. */
  get format(): ImageFormat {
    return (this.#view.storage.image as ImageShape).format;
  }

  /** The image's width, and then its height and depth if it has them. */
  get size(): readonly number[] {
    return [...(this.#view.storage.image as ImageShape).size];
  }

  /** The number of images, if it is an array of them. */
  get arraySize(): number | undefined {
    return (this.#view.storage.image as ImageShape).arraySize;
  }

  /** Claims the image for the command group that `handler` describes. The default mode is `'read'`. */
  getAccess<Mode extends Modes = 'read' & Modes>(
    handler: Handler,
    mode?: Mode,
    options?: ImageAccessOptions,
  ): ImageAccessor<T, Mode> {
    warnOfExtra('getAccess', arguments.length, 3);
    return new ImageAccessor(internal, this.#view, this.#sampler, handler, this.#checked(mode), options);
  }

  /** Resolves when the commands that conflict have ended and the pixels are on the host. The default is `'read'`. */
  async getHostAccess<Mode extends Modes = 'read' & Modes>(
    mode?: Mode,
    options?: ImageAccessOptions,
  ): Promise<HostAccessor<T, Mode>> {
    warnOfExtra('getHostAccess', arguments.length, 2);
    return this.#buffer.getHostAccess(this.#checked(mode), checkImageOptions(options));
  }

  /** The blocking twin of `getHostAccess`. */
  getHostAccessSync<Mode extends Modes = 'read' & Modes>(
    mode?: Mode,
    options?: ImageAccessOptions,
  ): HostAccessor<T, Mode> {
    warnOfExtra('getHostAccessSync', arguments.length, 2);
    return this.#buffer.getHostAccessSync(this.#checked(mode), checkImageOptions(options));
  }

  /** Waits for its commands, writes back and frees. */
  dispose(): Promise<void> {
    return this.#buffer.dispose();
  }

  /** The blocking twin of `dispose`. */
  disposeSync(): void {
    this.#buffer.disposeSync();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  [Symbol.dispose](): void {
    this.disposeSync();
  }

  #checked<Mode extends Modes>(mode = 'read' as Mode): Mode {
    if (!this.#sampler || mode === 'read') return mode;
    throw mismatch('accessor', 'The access mode of a sampled image', "'read'", mode);
  }

  static {
    refuseIndexing(this, 'An image cannot be indexed. Use (await image.getHostAccess()).data.');
    showAs(this, 'Image', (image) => {
      const { name, image: shape, resource } = image.#view.storage;
      return { name, ...shape, ...image.#sampler, disposed: resource.isClosed };
    });
  }
}

/** Pixels that kernels read or write at whole coordinates. */
export class UnsampledImage<T extends TypedArray = TypedArray> extends Image<T, AccessMode> {
  /** The data has each pixel's channels, row after row, and belongs to the image until it is disposed. */
  constructor(data: T | null, format: ImageFormat, size: RangeLike, options?: ImageOptions);
  /** @internal */
  constructor(key: typeof internal, view: BufferView);
  constructor(data: unknown, format: unknown, size?: unknown, options?: ImageOptions) {
    const { name, writeBack, arraySize } = checkOptions(
      options,
      ['writeBack', 'name', 'arraySize'],
      'UnsampledImage',
    );
    const finalData =
      checkFlag(writeBack, 'writeBack', true) && data !== internal ? (data as T | null) : null;
    super(
      data === internal ? (format as BufferView) : imageView(shapeFrom(format, size, arraySize), data, name),
      finalData,
    );
  }
}

/** Pixels that kernels read through a sampler. They cannot be changed. */
export class SampledImage<T extends TypedArray = TypedArray> extends Image<T, 'read'> {
  readonly #sampler: Sampler;

  /** The data has each pixel's channels, row after row, and must not change until the image is disposed. */
  constructor(
    data: T,
    format: ImageFormat,
    size: RangeLike,
    sampler: Sampler,
    options?: Pick<ImageOptions, 'name' | 'arraySize'>,
  ) {
    const { name, arraySize } = checkOptions(options, ['name', 'arraySize'], 'SampledImage');
    const [shape, modes] = [shapeFrom(format, size, arraySize), modesOf(sampler)];
    if (!modes) throw mismatch('invalid', 'The fourth argument of SampledImage', 'a Sampler', sampler);
    if (modes.filtering === 'linear' && shape.format.endsWith('int')) {
      throw new SyclError(
        'invalid',
        `The integers of '${shape.format}' cannot be blended. Use filtering: 'nearest'.`,
      );
    }
    super(imageView(shape, data ?? undefined, name), null, modes);
    this.#sampler = sampler;
  }

  /** What to pass for an OpenCL C kernel's `sampler_t`. */
  get sampler(): Sampler {
    return this.#sampler;
  }
}

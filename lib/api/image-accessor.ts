import { checkInternal, checkOptions, type internal } from '../support/checks.js';
import type { ImageShape, SamplerModes } from '../support/image-formats.js';
import type { TypedArray } from '../support/typed-arrays.js';
import { BufferAccessor, foreignAccessor, unwrap } from './accessor.js';
import type { BufferView } from './buffer-view.js';
import type { CommandGroup } from './command-group.js';
import type { Handler } from './handler.js';
import { type AccessMode, Requirement } from './requirement.js';

/** For an image's accessors. */
export interface ImageAccessOptions {
  /** The present contents are not needed, so they are not moved. */
  noInit?: boolean;
}

export interface ImageAccess {
  readonly requirement: Requirement;
  readonly shape: ImageShape;
  /** That of a sampled image. */
  readonly sampler: SamplerModes | undefined;
}

/** Gives undefined for any other kind of value, and throws for an accessor of another group. */
export let imageAccessOf: (value: unknown, group: CommandGroup) => ImageAccess | undefined;

/** An image is always claimed whole. */
export function checkImageOptions(options: ImageAccessOptions | undefined): ImageAccessOptions {
  return checkOptions(options, ['noInit'], "An image's accessor");
}

/** A command's claim on an image. It feeds `image2d_t` and its kin, and a host task has its channels as `.data`. */
export class ImageAccessor<
  T extends TypedArray = TypedArray,
  Mode extends AccessMode = AccessMode,
> extends BufferAccessor<T, Mode> {
  readonly #access: ImageAccess;
  readonly #group: CommandGroup;

  /** @internal */
  constructor(
    key: typeof internal,
    view: BufferView,
    sampler: SamplerModes | undefined,
    handler: Handler,
    mode: Mode,
    options?: ImageAccessOptions,
  ) {
    checkInternal(key, 'ImageAccessor', 'Use image.getAccess().');
    const group = unwrap.handler(handler);
    const requirement = new Requirement(view, mode, checkImageOptions(options));
    super(requirement, 'while the host task of its command group runs');
    this.#access = { requirement, shape: view.storage.image as ImageShape, sampler };
    this.#group = group;
    group.require(requirement);
  }

  static {
    imageAccessOf = (value, group) => {
      if (typeof value !== 'object' || value === null || !(#access in value)) return undefined;
      if (value.#group === group) return value.#access;
      throw foreignAccessor(`This accessor of image '${value.#access.requirement.view.storage.name}'`);
    };
  }
}

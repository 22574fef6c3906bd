import type { BufferView } from '../../runtime/memory/buffer-view.js';
import { type AccessMode, Requirement } from '../../runtime/memory/requirement.js';
import { ImageClaim } from '../../runtime/submit/claims.js';
import { openGroup } from '../../runtime/submit/command-group.js';
import { checkInternal, checkOptions, type internal } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import type { ImageShape, SamplerModes } from '../../support/image-formats.js';
import type { TypedArray } from '../../support/typed-arrays.js';
import type { DeviceImage } from '../kernel/kernel-types.js';
import type { Handler } from '../queue/handler.js';
import { BufferAccessor } from './accessor.js';

/** For an image's accessors. */
export interface ImageAccessOptions {
  /** The present contents are not needed, so they are not moved. */
  noInit?: boolean;
}

/** An image is always claimed whole. */
export function checkImageOptions(options: ImageAccessOptions | undefined): ImageAccessOptions {
  return checkOptions(options, ['noInit'], "An image's accessor");
}

/** A command's claim on an image. It feeds `image2d_t` and its kin, and a host task has its channels as `.data`. */
export class ImageAccessor<
  T extends TypedArray = TypedArray,
  Mode extends AccessMode = AccessMode,
> extends BufferAccessor<T, Mode> {
  /** Keeps TypeScript from taking another kind of accessor for this one. */
  declare private readonly isOfImage: true;
  /** These exist only in a kernel. */
  declare readonly read: DeviceImage['read'];
  declare readonly write: DeviceImage['write'];
  declare readonly width: number;
  declare readonly height: number;
  declare readonly depth: number;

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
    if ((handler as Handler | null) === null)
      throw new SyclError(
        'invalid',
        'An image has no placeholder accessors. Call getAccess(handler) in each command group.',
      );
    const group = openGroup(handler);
    const requirement = new Requirement(view, mode, checkImageOptions(options));
    super(requirement, 'while the host task of its command group runs');
    attachState(this, new ImageClaim(group, requirement, view.storage.image as ImageShape, sampler));
    group.require(requirement);
  }
}

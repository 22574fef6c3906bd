import { SyclError } from '../../support/errors.js';
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  imageFormats,
} from '../../support/image-formats.js';
import { NativeImages } from '../native/images.js';
import type { LevelZeroDevice } from './device.js';

/** By the number of channels, and then by the bytes of one. */
const layouts = { 1: { 1: 0, 2: 1, 4: 2 }, 2: { 1: 3, 2: 5, 4: 7 }, 4: { 1: 4, 2: 6, 4: 8 } };
/** `Channels` in native/level_zero/image.cc. */
const orders = { 4: 0, swapped: 1, 1: 2, 2: 3 };
const channelTypes = { uint: 0, sint: 1, unorm: 2, sfloat: 4 };
/** Clamping is one way for `'none'` to leave the outside undefined, and it never reads stray memory. */
const addressings = { none: 2, repeat: 1, clamp_to_edge: 2, clamp: 3, mirrored_repeat: 4 };
const swappedAddressings = { ...addressings, none: 3, clamp_to_edge: 3, clamp: 2 };
const filterings = { nearest: 0, linear: 1 };

export class LevelZeroImages extends NativeImages {
  /** By its source, Intel's driver 22.43 maps only one layer's worth of the host's memory for a copy. */
  protected readonly copiesByLayer = true;

  /** Level Zero has no list. A driver refuses a format when an image is made. */
  supports(device: LevelZeroDevice, { format, size, arraySize }: ImageShape): boolean {
    try {
      this.allocate(device, { format, size: size.map(() => 1), arraySize: arraySize && 1 }).release();
      return true;
    } catch (error) {
      if (error instanceof SyclError && error.code === 'feature_not_supported') return false;
      throw error;
    }
  }

  protected formatNumbers(format: FormatName): number[] {
    const { channels, channel, channelBytes, isSwapped } = imageFormats[format];
    return [layouts[channels][channelBytes], channelTypes[channel], orders[isSwapped ? 'swapped' : channels]];
  }

  protected modeNumbers({ addressing, filtering }: SamplerModes, device: LevelZeroDevice): [number, number] {
    const numbers = device.swapsClampModes ? swappedAddressings : addressings;
    return [numbers[addressing], filterings[filtering]];
  }
}

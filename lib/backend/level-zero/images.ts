import {
  type FormatName,
  type SamplerModes,
  formatNames,
  imageFormats,
} from '../../support/image-formats.js';
import { NativeImages } from '../native/images.js';
import type { LevelZeroDevice } from './device.js';

/** By the bytes of a channel. */
const layouts = { 1: 4, 2: 6, 4: 8 };
const channelTypes = { uint: 0, sint: 1, unorm: 2, sfloat: 4 };
/** Clamping is one way for `'none'` to leave the outside undefined, and it never reads stray memory. */
const addressings = { none: 2, repeat: 1, clamp_to_edge: 2, clamp: 3, mirrored_repeat: 4 };
const swappedAddressings = { ...addressings, none: 3, clamp_to_edge: 3, clamp: 2 };
const filterings = { nearest: 0, linear: 1 };

export class LevelZeroImages extends NativeImages {
  /** Level Zero has no list. A driver refuses a format when an image is made. */
  formats(): FormatName[] {
    return formatNames;
  }

  protected formatNumbers(format: FormatName): number[] {
    const { channel, channelBytes, isSwapped } = imageFormats[format];
    return [layouts[channelBytes], channelTypes[channel], Number(isSwapped)];
  }

  protected modeNumbers({ addressing, filtering }: SamplerModes, device: LevelZeroDevice): [number, number] {
    const numbers = device.swapsClampModes ? swappedAddressings : addressings;
    return [numbers[addressing], filterings[filtering]];
  }
}

import { SyclError, quoteAll } from '../../support/errors.js';
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  formatNames,
  imageFormats,
} from '../../support/image-formats.js';
import type { BackendDevice } from '../contract.js';
import { callDriver } from '../native/addon.js';
import { NativeImages } from '../native/images.js';
import { askForeign } from './foreign.js';

/** By the number of channels. */
const orders = { 1: 0x10b0, 2: 0x10b2, 4: 0x10b5, swapped: 0x10b6 };
/** By the bytes of a channel. */
const channelTypes: Record<string, Record<number, number>> = {
  unorm: { 1: 0x10d2, 2: 0x10d3 },
  sint: { 1: 0x10d7, 2: 0x10d8, 4: 0x10d9 },
  uint: { 1: 0x10da, 2: 0x10db, 4: 0x10dc },
  sfloat: { 2: 0x10dd, 4: 0x10de },
};
const addressings = {
  // As 'clamp_to_edge', which never reads stray memory. Oclgrind blends wrongly with CL_ADDRESS_NONE.
  none: 0x1131,
  clamp_to_edge: 0x1131,
  clamp: 0x1132,
  repeat: 0x1133,
  mirrored_repeat: 0x1134,
};
const filterings = { nearest: 0x1140, linear: 0x1141 };
const queries = { memoryType: 0x1100, format: 0x1110, size: [0x1114, 0x1115, 0x1116], arraySize: 0x1117 };
/** Of one, two and three dimensions. */
const memoryTypes = [0x10f4n, 0x10f1n, 0x10f2n];
const arrayTypes = [0x10f5n, 0x10f3n];

function numbersOf(format: FormatName): [number, number] {
  const { channels, channel, channelBytes, isSwapped } = imageFormats[format];
  return [orders[isSwapped ? 'swapped' : channels], channelTypes[channel]?.[channelBytes] as number];
}

/** A cl_image_format as one number. */
function wordOf(format: FormatName): bigint {
  const [order, type] = numbersOf(format);
  return BigInt(order) | (BigInt(type) << 32n);
}

export function shapeOfForeign(handle: bigint): ImageShape {
  const ask = (name: number): bigint => askForeign('memory', handle, name)[0];
  const type = ask(queries.memoryType);
  const isArray = arrayTypes.includes(type);
  const dimensions = (isArray ? arrayTypes : memoryTypes).indexOf(type) + 1;
  if (dimensions === 0)
    throw new SyclError('invalid', 'The cl_mem is not a 1D, 2D or 3D image, or an array of images.');
  const word = ask(queries.format);
  const format = formatNames.find((each) => wordOf(each) === word);
  if (!format) {
    throw new SyclError(
      'feature_not_supported',
      `The image's format is not one of these: ${quoteAll(formatNames)}.`,
    );
  }
  const size = queries.size.slice(0, dimensions).map((name) => Number(ask(name)));
  return isArray ? { format, size, arraySize: Number(ask(queries.arraySize)) } : { format, size };
}

export class OpenClImages extends NativeImages {
  protected readonly copiesByLayer = false;

  supports(device: BackendDevice, { format, size, arraySize }: ImageShape): boolean {
    if (format === 'r16_sfloat' && device.quirks.has('listsOneHalfChannelInVain')) return false;
    const answer = callDriver('runtime', (native) =>
      native.imageFormats(this.context.handle, size.length, arraySize !== undefined),
    );
    const supported = new BigUint64Array(new Uint8Array(answer).buffer);
    return supported.includes(wordOf(format));
  }

  protected formatNumbers(format: FormatName): number[] {
    return numbersOf(format);
  }

  protected modeNumbers({ addressing, filtering }: SamplerModes): [number, number] {
    return [addressings[addressing], filterings[filtering]];
  }
}

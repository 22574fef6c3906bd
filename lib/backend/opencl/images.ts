import { SyclError, quoteAll } from '../../support/errors.js';
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  formatNames,
  imageFormats,
} from '../../support/image-formats.js';
import { callDriver } from '../native/addon.js';
import { NativeImages } from '../native/images.js';
import { askForeign } from './foreign.js';

const orders = { rgba: 0x10b5, bgra: 0x10b6 };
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
const queries = { memoryType: 0x1100, format: 0x1110, size: [0x1114, 0x1115, 0x1116] };
/** Of one, two and three dimensions. */
const memoryTypes = [0x10f4n, 0x10f1n, 0x10f2n];

function numbersOf(format: FormatName): [number, number] {
  const { channel, channelBytes, isSwapped } = imageFormats[format];
  return [isSwapped ? orders.bgra : orders.rgba, channelTypes[channel]?.[channelBytes] as number];
}

/** A cl_image_format as one number. */
function wordOf(format: FormatName): bigint {
  const [order, type] = numbersOf(format);
  return BigInt(order) | (BigInt(type) << 32n);
}

export function shapeOfForeign(handle: bigint): ImageShape {
  const ask = (name: number): bigint => askForeign('memory', handle, name)[0];
  const dimensions = memoryTypes.indexOf(ask(queries.memoryType)) + 1;
  if (dimensions === 0) throw new SyclError('invalid', 'The cl_mem is not a 1D, 2D or 3D image.');
  const word = ask(queries.format);
  const format = formatNames.find((each) => wordOf(each) === word);
  if (!format) {
    throw new SyclError(
      'feature_not_supported',
      `The image's format is not one of SYCL's: ${quoteAll(formatNames)}.`,
    );
  }
  return { format, size: queries.size.slice(0, dimensions).map((name) => Number(ask(name))) };
}

export class OpenClImages extends NativeImages {
  formats(dimensions: number): FormatName[] {
    const answer = callDriver('runtime', (native) => native.imageFormats(this.context, dimensions));
    const supported = new BigUint64Array(new Uint8Array(answer).buffer);
    return formatNames.filter((format) => supported.includes(wordOf(format)));
  }

  protected formatNumbers(format: FormatName): number[] {
    return numbersOf(format);
  }

  protected modeNumbers({ addressing, filtering }: SamplerModes): [number, number] {
    return [addressings[addressing], filterings[filtering]];
  }
}

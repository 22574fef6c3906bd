// SYCL's image formats, their kin with fewer channels, and the sampling modes.
import { productOf } from './sizes.js';

export interface FormatFacts {
  readonly channels: 1 | 2 | 4;
  readonly channel: 'unorm' | 'sint' | 'uint' | 'sfloat';
  readonly channelBytes: 1 | 2 | 4;
  /** Blue comes first in memory. */
  readonly isSwapped: boolean;
  /** The classes that its data may have. The first is the usual one. */
  readonly arrays: readonly [string, ...string[]];
}

/** Gives the facts of such a format for each number of channels. */
function family(
  channel: FormatFacts['channel'],
  channelBytes: FormatFacts['channelBytes'],
  ...arrays: FormatFacts['arrays']
): (channels: FormatFacts['channels']) => FormatFacts {
  return (channels) => ({ channels, channel, channelBytes, isSwapped: false, arrays });
}

const unorm8 = family('unorm', 1, 'Uint8Array', 'Uint8ClampedArray');
const unorm16 = family('unorm', 2, 'Uint16Array');
const sint8 = family('sint', 1, 'Int8Array');
const sint16 = family('sint', 2, 'Int16Array');
const sint32 = family('sint', 4, 'Int32Array');
const uint8 = family('uint', 1, 'Uint8Array', 'Uint8ClampedArray');
const uint16 = family('uint', 2, 'Uint16Array');
const uint32 = family('uint', 4, 'Uint32Array');
const sfloat16 = family('sfloat', 2, 'Uint16Array', 'Float16Array');
const sfloat32 = family('sfloat', 4, 'Float32Array');

export const imageFormats = {
  r8g8b8a8_unorm: unorm8(4),
  b8g8r8a8_unorm: { ...unorm8(4), isSwapped: true },
  r16g16b16a16_unorm: unorm16(4),
  r8g8b8a8_sint: sint8(4),
  r16g16b16a16_sint: sint16(4),
  r32g32b32a32_sint: sint32(4),
  r8g8b8a8_uint: uint8(4),
  r16g16b16a16_uint: uint16(4),
  r32g32b32a32_uint: uint32(4),
  r16g16b16a16_sfloat: sfloat16(4),
  r32g32b32a32_sfloat: sfloat32(4),
  r8g8_unorm: unorm8(2),
  r16g16_unorm: unorm16(2),
  r8g8_sint: sint8(2),
  r16g16_sint: sint16(2),
  r32g32_sint: sint32(2),
  r8g8_uint: uint8(2),
  r16g16_uint: uint16(2),
  r32g32_uint: uint32(2),
  r16g16_sfloat: sfloat16(2),
  r32g32_sfloat: sfloat32(2),
  r8_unorm: unorm8(1),
  r16_unorm: unorm16(1),
  r8_sint: sint8(1),
  r16_sint: sint16(1),
  r32_sint: sint32(1),
  r8_uint: uint8(1),
  r16_uint: uint16(1),
  r32_uint: uint32(1),
  r16_sfloat: sfloat16(1),
  r32_sfloat: sfloat32(1),
} satisfies Record<string, FormatFacts>;

export type FormatName = keyof typeof imageFormats;

export const formatNames = Object.keys(imageFormats) as FormatName[];

/** SYCL spells these three with b before g, though their channels are in the usual order. */
export const formatAliases = {
  r32b32g32a32_sint: 'r32g32b32a32_sint',
  r32b32g32a32_uint: 'r32g32b32a32_uint',
  r16b16g16a16_sfloat: 'r16g16b16a16_sfloat',
} as const;

export interface ImageShape {
  readonly format: FormatName;
  /** The width comes first. */
  readonly size: readonly number[];
  /** Set for an array of images, even one of a single layer. */
  readonly arraySize?: number | undefined;
}

/** The format with four channels of the same type. */
export function widerFormat(format: FormatName): FormatName {
  const { channel, channelBytes } = imageFormats[format];
  const bits = 8 * channelBytes;
  return `r${bits}g${bits}b${bits}a${bits}_${channel}` as FormatName;
}

export function pixelsIn({ size, arraySize = 1 }: ImageShape): number {
  return productOf(size) * arraySize;
}

export function pixelBytesOf(format: FormatName): number {
  const { channels, channelBytes } = imageFormats[format];
  return channels * channelBytes;
}

/** Such as "2D image" or "1D image array". */
export function imageKindOf({ size, arraySize }: ImageShape): string {
  return `${size.length}D image${arraySize ? ' array' : ''}`;
}

export const samplerChoices = {
  addressing: ['clamp_to_edge', 'clamp', 'repeat', 'mirrored_repeat', 'none'],
  coordinate: ['unnormalized', 'normalized'],
  filtering: ['nearest', 'linear'],
} as const;

export type SamplerModes = {
  readonly [Mode in keyof typeof samplerChoices]: (typeof samplerChoices)[Mode][number];
};

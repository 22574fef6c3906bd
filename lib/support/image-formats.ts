// SYCL's image formats and sampling modes.

export interface FormatFacts {
  readonly channel: 'unorm' | 'sint' | 'uint' | 'sfloat';
  readonly channelBytes: 1 | 2 | 4;
  /** Blue comes first in memory. */
  readonly isSwapped: boolean;
  /** The classes that its data may have. The first is the usual one. */
  readonly arrays: readonly [string, ...string[]];
}

function format(
  channel: FormatFacts['channel'],
  channelBytes: FormatFacts['channelBytes'],
  ...arrays: FormatFacts['arrays']
): FormatFacts {
  return { channel, channelBytes, isSwapped: false, arrays };
}

export const imageFormats = {
  r8g8b8a8_unorm: format('unorm', 1, 'Uint8Array', 'Uint8ClampedArray'),
  b8g8r8a8_unorm: { ...format('unorm', 1, 'Uint8Array', 'Uint8ClampedArray'), isSwapped: true },
  r16g16b16a16_unorm: format('unorm', 2, 'Uint16Array'),
  r8g8b8a8_sint: format('sint', 1, 'Int8Array'),
  r16g16b16a16_sint: format('sint', 2, 'Int16Array'),
  r32g32b32a32_sint: format('sint', 4, 'Int32Array'),
  r8g8b8a8_uint: format('uint', 1, 'Uint8Array', 'Uint8ClampedArray'),
  r16g16b16a16_uint: format('uint', 2, 'Uint16Array'),
  r32g32b32a32_uint: format('uint', 4, 'Uint32Array'),
  r16g16b16a16_sfloat: format('sfloat', 2, 'Uint16Array', 'Float16Array'),
  r32g32b32a32_sfloat: format('sfloat', 4, 'Float32Array'),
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
}

export const samplerChoices = {
  addressing: ['clamp_to_edge', 'clamp', 'repeat', 'mirrored_repeat', 'none'],
  coordinate: ['unnormalized', 'normalized'],
  filtering: ['nearest', 'linear'],
} as const;

export type SamplerModes = {
  readonly [Mode in keyof typeof samplerChoices]: (typeof samplerChoices)[Mode][number];
};

// An image of one or two channels, on a driver that has only the format with four. Its copies add and drop channels.
import {
  type FormatFacts,
  type ImageShape,
  imageFormats,
  pixelBytesOf,
  pixelsIn,
} from '../../support/image-formats.js';
import { type Region, box } from '../../support/region.js';
import { allocateArrayBuffer, arrayOver, bytesOf } from '../../support/typed-arrays.js';
import { type Operation, Span, spanOver } from '../operations.js';
import { type ImageMemory, NativeMemory, type PinnedMemory, pinNew } from './memory.js';

const halfOne = 0x3c00;

/** Four channels that read as 0, 0, 0 and 1. */
function blankPixel({ channel, channelBytes }: FormatFacts): Uint8Array {
  if (channel === 'sfloat' && channelBytes === 4) return bytesOf(Float32Array.of(0, 0, 0, 1));
  const one = channel === 'sfloat' ? halfOne : channel === 'unorm' ? 256 ** channelBytes - 1 : 1;
  return bytesOf({ 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[channelBytes].of(0, 0, 0, one));
}

/**
 * An image is copied only whole and by way of the host, and only a buffer takes a copy with gaps. So the pixels pass
 * through one of each. Commands that only read the image may run together, since they put the same bytes there.
 */
export class WidenedImage extends NativeMemory {
  override readonly isStandIn = true;
  readonly #blank: Uint8Array;
  /** The channels that the image really has, among all four. */
  readonly #channels: Region;

  private constructor(
    private readonly image: ImageMemory,
    private readonly onHost: NativeMemory,
    private readonly buffer: NativeMemory,
    shape: ImageShape,
  ) {
    super(image.handle, false);
    this.#blank = blankPixel(imageFormats[shape.format]);
    this.#channels = box({
      offset: 0,
      rowBytes: pixelBytesOf(shape.format),
      rows: pixelsIn(shape),
      slices: 1,
      rowPitch: this.#blank.length,
      slicePitch: image.byteLength,
    });
  }

  /** Takes over the image, which has four channels. */
  static around(
    image: ImageMemory,
    shape: ImageShape,
    allocateBuffer: (bytes: number) => NativeMemory,
  ): WidenedImage {
    let onHost: NativeMemory | undefined;
    try {
      onHost = pinNew(arrayOver(allocateArrayBuffer(image.byteLength))) as PinnedMemory;
      return new WidenedImage(image, onHost, allocateBuffer(image.byteLength), shape);
    } catch (error) {
      onHost?.release();
      image.release();
      throw error;
    }
  }

  /** The steps that fill it from the channels in `from`. */
  upload(from: Span): Operation[] {
    return [
      { kind: 'fill', to: this.#whole(this.buffer), pattern: this.#blank },
      { kind: 'copy', to: spanOver(this.buffer, this.#channels), from },
      this.#copy(this.onHost, this.buffer),
      this.#copy(this.image, this.onHost),
    ];
  }

  download(to: Span): Operation[] {
    return [
      this.#copy(this.onHost, this.image),
      this.#copy(this.buffer, this.onHost),
      { kind: 'copy', to, from: spanOver(this.buffer, this.#channels) },
    ];
  }

  /** The steps that undo what a kernel has written to the extra channels. */
  restoreExtraChannels(): Operation[] {
    return [this.#copy(this.onHost, this.image), ...this.upload(spanOver(this.onHost, this.#channels))];
  }

  override release(): void {
    for (const part of [this.image, this.onHost, this.buffer]) part.release();
  }

  #whole(memory: NativeMemory): Span {
    return new Span(memory, 0, this.image.byteLength);
  }

  #copy(to: NativeMemory, from: NativeMemory): Operation {
    return { kind: 'copy', to: this.#whole(to), from: this.#whole(from) };
  }
}

// What a device can do with images, and the samplers that have been made for it.
import type { BackendContext, BackendSampler } from '../../backend/contract.js';
import type { Memory } from '../../backend/operations.js';
import { SyclError, quoteAll } from '../../support/errors.js';
import {
  type ImageShape,
  type SamplerModes,
  formatNames,
  imageFormats,
  imageKindOf,
  widerFormat,
} from '../../support/image-formats.js';
import { formatSizes } from '../../support/sizes.js';
import type { DeviceState } from './device-state.js';
import { topology } from './topology.js';

const unsupported = (message: string): SyclError => new SyclError('feature_not_supported', message);

export class ImageSupport {
  readonly #samplers = new Map<string, BackendSampler>();
  readonly #driverAnswers = new Map<string, boolean>();

  constructor(
    private readonly device: DeviceState,
    private readonly context: BackendContext,
  ) {}

  allocate(shape: ImageShape): Memory {
    const { backend } = this.device;
    const images = this.#images();
    this.#checkSize(shape);
    if (this.#driverHas(shape)) return images.allocate(backend, shape);
    if (this.isWidened(shape)) return images.allocateWidened(backend, shape);
    throw this.lackOf(shape, '');
  }

  /** Whether the driver lacks the format, so that the one with four channels stands in for it. */
  isWidened(shape: ImageShape): boolean {
    if (imageFormats[shape.format].channels === 4) return false;
    return !this.#driverHas(shape) && this.#driverHas({ ...shape, format: widerFormat(shape.format) });
  }

  /** `more` follows the first sentence. */
  lackOf(shape: ImageShape, more: string): SyclError {
    const formats = formatNames.filter((format) => this.#driverHas({ ...shape, format }));
    return unsupported(
      `${this.device.name} has no ${imageKindOf(shape)}s of the format '${shape.format}'.${more} It has ${quoteAll(formats) || 'none'}.`,
    );
  }

  /** What a kernel is given for it. */
  sampler(modes: SamplerModes): Uint8Array {
    const key = `${modes.addressing} ${modes.coordinate} ${modes.filtering}`;
    let sampler = this.#samplers.get(key);
    if (!sampler)
      this.#samplers.set(key, (sampler = this.#images().createSampler(this.device.backend, modes)));
    return sampler.argument;
  }

  release(): void {
    for (const sampler of this.#samplers.values()) sampler.release();
    this.#samplers.clear();
  }

  #driverHas(shape: ImageShape): boolean {
    const key = `${shape.format} ${imageKindOf(shape)}`;
    let answer = this.#driverAnswers.get(key);
    if (answer === undefined) {
      const images = this.#images();
      const hasKind = !shape.arraySize || this.device.info('image_max_array_size') > 0;
      this.#driverAnswers.set(key, (answer = hasKind && images.supports(this.device.backend, shape)));
    }
    return answer;
  }

  #checkSize({ size, arraySize = 0 }: ImageShape): void {
    const { device } = this;
    const limits =
      size.length === 3
        ? (['image3d_max_width', 'image3d_max_height', 'image3d_max_depth'] as const)
        : (['image2d_max_width', 'image2d_max_height'] as const).slice(0, size.length);
    const largest = limits.map((descriptor) => device.info(descriptor));
    if (size.some((extent, axis) => extent > (largest[axis] as number))) {
      throw unsupported(
        `An image of size ${formatSizes(size)} is over the limit of ${formatSizes(largest)} on ${device.name}.`,
      );
    }
    const most = device.info('image_max_array_size');
    if (arraySize > most)
      throw unsupported(`An array of ${arraySize} images is over the limit of ${most} on ${device.name}.`);
  }

  #images(): NonNullable<BackendContext['images']> {
    if (this.context.images && this.device.has('image')) return this.context.images;
    const others = topology()
      .flatMap(({ devices }) => devices)
      .filter(({ backend, isVisible }) => isVisible && backend.has('image'))
      .map(({ backend }) => backend.info('name') as string);
    throw unsupported(
      `${this.device.name} lacks the aspect 'image'. The devices that have it: ${quoteAll(others) || 'none'}.`,
    );
  }
}

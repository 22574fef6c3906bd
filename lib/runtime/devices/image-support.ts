// What a device can do with images, and the samplers that have been made for it.
import type { BackendContext, BackendSampler } from '../../backend/contract.js';
import type { Memory } from '../../backend/operations.js';
import { SyclError, quoteAll } from '../../support/errors.js';
import type { ImageShape, SamplerModes } from '../../support/image-formats.js';
import { formatSizes } from '../../support/sizes.js';
import type { DeviceState } from './device-state.js';
import { topology } from './topology.js';

const unsupported = (message: string): SyclError => new SyclError('feature_not_supported', message);

export class ImageSupport {
  readonly #samplers = new Map<string, BackendSampler>();

  constructor(
    private readonly device: DeviceState,
    private readonly context: BackendContext,
  ) {}

  allocate(shape: ImageShape): Memory {
    const { device } = this;
    const { format, size } = shape;
    const images = this.#images();
    const formats = images.formats(size.length);
    if (!formats.includes(format)) {
      throw unsupported(
        `${device.name} has no ${size.length}D images of the format '${format}'. It has ${quoteAll(formats) || 'none'}.`,
      );
    }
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
    return images.allocate(device.backend, shape);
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

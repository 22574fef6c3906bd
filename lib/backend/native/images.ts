// Images and samplers of native backends, which differ only in their numbers.
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  pixelBytesOf,
  pixelsIn,
  widerFormat,
} from '../../support/image-formats.js';
import { bytesOf } from '../../support/typed-arrays.js';
import type { BackendImages, BackendSampler } from '../contract.js';
import { addon, callDriver } from './addon.js';
import type { NativeContext, NativeDevice } from './context.js';
import { ImageMemory } from './memory.js';
import { WidenedImage } from './widened-image.js';

export abstract class NativeImages implements BackendImages {
  constructor(protected readonly context: NativeContext) {}

  /** Whether an array's layers must be copied one at a time. */
  protected abstract readonly copiesByLayer: boolean;

  abstract supports(device: NativeDevice, shape: ImageShape): boolean;

  allocate(device: NativeDevice, shape: ImageShape): ImageMemory {
    const { format, size, arraySize = 0 } = shape;
    const bytes = pixelsIn(shape) * pixelBytesOf(format);
    const handle = callDriver('memory_allocation', (native) =>
      native.createImage(
        this.context.handle,
        device.handle,
        this.formatNumbers(format),
        size,
        bytes,
        arraySize,
      ),
    );
    return new ImageMemory(handle, bytes, this.copiesByLayer ? arraySize || 1 : 1);
  }

  allocateWidened(device: NativeDevice, shape: ImageShape): WidenedImage {
    const image = this.allocate(device, { ...shape, format: widerFormat(shape.format) });
    return WidenedImage.around(image, shape, (bytes) => this.context.allocateBuffer(device, bytes));
  }

  createSampler(device: NativeDevice, modes: SamplerModes): BackendSampler {
    const numbers = [...this.modeNumbers(modes, device), Number(modes.coordinate === 'normalized')];
    const handle = callDriver('runtime', (native) =>
      native.createSampler(this.context.handle, device.handle, numbers),
    );
    const pointerBytes = process.arch === 'ia32' || process.arch === 'arm' ? 4 : 8;
    const argument = bytesOf(BigUint64Array.of(addon().nativeHandle(handle))).slice(0, pointerBytes);
    return { argument, release: () => addon().release(handle) };
  }

  /** `ImageRequest::format` in native/contract.h. */
  protected abstract formatNumbers(format: FormatName): readonly number[];

  /** For addressing, and for filtering. */
  protected abstract modeNumbers(modes: SamplerModes, device: NativeDevice): readonly [number, number];
}

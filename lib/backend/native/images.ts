// Images and samplers of native backends, which differ only in their numbers.
import {
  type FormatName,
  type ImageShape,
  type SamplerModes,
  imageFormats,
} from '../../support/image-formats.js';
import { bytesOf } from '../../support/typed-arrays.js';
import type { BackendImages, BackendSampler } from '../contract.js';
import { type Handle, addon, callDriver } from './addon.js';
import type { NativeDevice } from './context.js';
import { NativeMemory } from './memory.js';

export abstract class NativeImages implements BackendImages {
  constructor(protected readonly context: Handle) {}

  abstract formats(dimensions: number): readonly FormatName[];

  allocate(device: NativeDevice, { format, size }: ImageShape): NativeMemory {
    const bytes = size.reduce((product, extent) => product * extent, 4 * imageFormats[format].channelBytes);
    const handle = callDriver('memory_allocation', (native) =>
      native.createImage(this.context, device.handle, this.formatNumbers(format), size, bytes),
    );
    return new NativeMemory(handle, false, bytes);
  }

  createSampler(device: NativeDevice, modes: SamplerModes): BackendSampler {
    const numbers = [...this.modeNumbers(modes, device), Number(modes.coordinate === 'normalized')];
    const handle = callDriver('runtime', (native) =>
      native.createSampler(this.context, device.handle, numbers),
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

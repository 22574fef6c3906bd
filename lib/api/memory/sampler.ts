import { SamplerState } from '../../runtime/memory/by-value.js';
import { checkChoice, checkOptions } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { type SamplerModes, samplerChoices } from '../../support/image-formats.js';
import { showAs } from '../../support/inspect.js';

/** How a kernel's coordinates become an image's values. It belongs to no device. */
export class Sampler {
  readonly #modes: SamplerModes;

  /** The defaults are `'clamp_to_edge'`, `'unnormalized'` and `'nearest'`. */
  constructor(modes?: Partial<SamplerModes>) {
    const given = checkOptions(modes, ['addressing', 'coordinate', 'filtering'], 'Sampler');
    const { addressing = 'clamp_to_edge', coordinate = 'unnormalized', filtering = 'nearest' } = given;
    this.#modes = {
      addressing: checkChoice(addressing, samplerChoices.addressing, 'addressing'),
      coordinate: checkChoice(coordinate, samplerChoices.coordinate, 'coordinate'),
      filtering: checkChoice(filtering, samplerChoices.filtering, 'filtering'),
    };
    if (addressing.endsWith('repeat') && coordinate !== 'normalized') {
      throw new SyclError('invalid', `The addressing '${addressing}' needs coordinate: 'normalized'.`);
    }
    attachState(this, new SamplerState(this.#modes));
  }

  /** What a coordinate outside the image reads. `'clamp'` gives zeros in the format's channels, and `'none'` is undefined there. */
  get addressing(): SamplerModes['addressing'] {
    return this.#modes.addressing;
  }

  /** Whether coordinates count pixels, or go from 0 to 1. */
  get coordinate(): SamplerModes['coordinate'] {
    return this.#modes.coordinate;
  }

  /** Whether neighbouring pixels are blended. */
  get filtering(): SamplerModes['filtering'] {
    return this.#modes.filtering;
  }

  static {
    showAs(this, 'Sampler', (sampler) => sampler.#modes);
  }
}

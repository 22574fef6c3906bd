// The translations of TypeScript kernels for one device in one context.
import type { CaptureType, DeviceTraits, LaunchType, Signature } from '../../compiler/signature.js';
import { translate } from '../../compiler/translate.js';
import { SyclError } from '../../support/errors.js';
import type { DeviceContext } from '../devices/device-context.js';
import { textOf } from './capture.js';
import { traitsOf } from './device-traits.js';
import { inspectionOf, showTranslation } from './show.js';
import { Variant } from './variant.js';

const mostVariants = 1024;

function isAlike(a: CaptureType, b: CaptureType): boolean {
  return (
    a.name === b.name &&
    a.kind === b.kind &&
    a.parent === b.parent &&
    a.detail === b.detail &&
    a.dimensions === b.dimensions &&
    a.isReadOnly === b.isReadOnly
  );
}

/** `'narrower'` if it is for the same, but for smaller numbers or arrays, or for arrays that are apart. */
function fitOf(
  { signature: known, translation }: Variant,
  text: string,
  launch: LaunchType,
  captures: readonly CaptureType[],
): 'fits' | 'narrower' | undefined {
  const isSameLaunch =
    known.shape === launch.shape &&
    known.dimensions === launch.dimensions &&
    known.checksBounds === launch.checksBounds &&
    known.hasExactNumbers === launch.hasExactNumbers &&
    known.mixesTypes === launch.mixesTypes &&
    known.subGroupSize === launch.subGroupSize &&
    known.hasGlobalFrames === launch.hasGlobalFrames &&
    (known.rows === launch.rows ||
      (!translation.usesSubGroups && known.rows !== 'single' && launch.rows !== 'single'));
  if (!isSameLaunch || known.captures.length !== captures.length || known.text !== text) return undefined;
  let fits = (known.isLarge || !launch.isLarge) && (known.sharesMemory || !launch.sharesMemory);
  for (let i = 0; i < captures.length; i++) {
    const [own, given] = [known.captures[i] as CaptureType, captures[i] as CaptureType];
    if (!isAlike(own, given)) return undefined;
    fits &&= given.width <= own.width;
  }
  return fits ? 'fits' : 'narrower';
}

export class KernelCache {
  readonly traits: DeviceTraits;
  readonly units: number;
  /** By the length of their text: comparing a new closure's text is much quicker than hashing it. */
  readonly #byLength = new Map<number, Variant[]>();
  readonly #byAge = new Set<Variant>();

  constructor(private readonly target: DeviceContext) {
    this.traits = traitsOf(target.device);
    this.units = target.device.info('max_compute_units');
  }

  /** A new variant also serves all that the one it replaces did, so changing values soon stop causing builds. */
  variantFor(
    kernel: { readonly name: unknown },
    launch: LaunchType,
    captures: readonly CaptureType[],
  ): Variant {
    const text = textOf(kernel);
    let narrower: Variant | undefined;
    for (const variant of this.#byLength.get(text.length) ?? []) {
      const fit = fitOf(variant, text, launch, captures);
      if (fit === 'fits') return variant;
      if (fit) narrower = variant;
    }
    const signature: Signature = {
      ...launch,
      isLarge: launch.isLarge || narrower?.signature.isLarge === true,
      sharesMemory: launch.sharesMemory || narrower?.signature.sharesMemory === true,
      name: (typeof kernel.name === 'string' && kernel.name) || 'anonymous',
      text,
      device: this.traits,
      captures: captures.map(({ name, parent, kind, detail, width, dimensions, isReadOnly, layout }, i) => ({
        ...{ name, parent, kind, detail, dimensions, isReadOnly, layout },
        width: Math.max(width, narrower?.signature.captures[i]?.width ?? 0),
      })),
    };
    const variant = this.#translate(signature);
    const [oldest] = this.#byAge;
    if (narrower) this.#forget(narrower);
    else if (oldest && this.#byAge.size >= mostVariants) this.#forget(oldest);
    this.#byLength.set(text.length, [...(this.#byLength.get(text.length) ?? []), variant]);
    this.#byAge.add(variant);
    return variant;
  }

  release(): void {
    for (const variant of this.#byAge) this.#forget(variant);
  }

  #translate(signature: Signature): Variant {
    const translation = translate(signature, inspectionOf(signature));
    const limit = this.target.device.info('max_parameter_size');
    const bytes = translation.main.parameters.reduce(
      (sum, { space, scalar }) => sum + (space === 'private' ? scalar.bytes : 8),
      0,
    );
    if (bytes > limit) {
      throw new SyclError(
        'kernel_argument',
        `The captures of kernel '${signature.name}' take ${bytes} bytes, and the device's limit is ${limit}. Put its numbers in an array.`,
      );
    }
    showTranslation(signature, translation);
    return new Variant(signature, translation, this.target);
  }

  #forget(variant: Variant): void {
    const { length } = variant.signature.text;
    const others = this.#byLength.get(length)?.filter((each) => each !== variant) ?? [];
    if (others.length > 0) this.#byLength.set(length, others);
    else this.#byLength.delete(length);
    this.#byAge.delete(variant);
    variant.resource.close();
  }
}

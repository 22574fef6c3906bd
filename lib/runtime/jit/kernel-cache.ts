// The translations of TypeScript kernels for one device in one context.
import type {
  CaptureType,
  DeviceTraits,
  LaunchType,
  Signature,
  Translation,
} from '../../compiler/signature.js';
import { translate } from '../../compiler/translate.js';
import { SyclError } from '../../support/errors.js';
import { type LaunchLimits, launchLimits } from '../actions/launch-limits.js';
import type { DeviceContext } from '../devices/device-context.js';
import { textOf } from './capture.js';
import { traitsOf } from './device-traits.js';
import { type MemoryTraits, memoryTraitsOf } from './memory-traits.js';
import type { OutsideReader } from './outside-reader.js';
import { inspectionOf, showTranslation } from './show.js';
import { surroundingsOf } from './surroundings.js';
import { Variant } from './variant.js';

const mostVariants = 1024;

/** A launch, with `isLarge` and `sharesMemory` as they would be with no arrays. */
export type Launch = Omit<LaunchType, 'mixesTypes'>;

function isSameLaunch({ signature: known, translation }: Variant, launch: Launch): boolean {
  return (
    known.shape === launch.shape &&
    known.dimensions === launch.dimensions &&
    known.hasOffset === launch.hasOffset &&
    known.checksBounds === launch.checksBounds &&
    known.hasExactNumbers === launch.hasExactNumbers &&
    known.hasCaptureList === launch.hasCaptureList &&
    known.fusedAs === launch.fusedAs &&
    known.subGroupSize === launch.subGroupSize &&
    known.hasGlobalFrames === launch.hasGlobalFrames &&
    (known.rows === launch.rows ||
      (!translation.usesSubGroups && known.rows !== 'single' && launch.rows !== 'single'))
  );
}

function coversMemory(known: Signature, launch: Launch, memory: MemoryTraits): boolean {
  return (
    (known.isLarge || !(launch.isLarge || memory.isLarge)) &&
    (known.sharesMemory || !(launch.sharesMemory || memory.sharesMemory))
  );
}

/** A copy with no value, which a variant must not keep alive. */
function typeOf(capture: CaptureType): CaptureType {
  const { name, parent, kind, step, detail, width, dimensions, layout } = capture;
  const { isReadOnly, isColumn, isOrdinary, isTemporary } = capture;
  const flags = { isReadOnly, isColumn, isOrdinary, isTemporary };
  return { name, parent, kind, step, detail, width, dimensions, layout, ...flags };
}

export class KernelCache {
  readonly traits: DeviceTraits;
  readonly units: number;
  /** The device's. */
  readonly limits: LaunchLimits;
  /** In bytes. */
  readonly largestAllocation: number;
  /** By the length of their text: comparing a new closure's text is much quicker than hashing it. */
  readonly #byLength = new Map<number, Variant[]>();
  readonly #byAge = new Set<Variant>();

  constructor(private readonly target: DeviceContext) {
    this.traits = traitsOf(target.device);
    this.units = target.device.info('max_compute_units');
    this.limits = launchLimits(target.device);
    this.largestAllocation = target.device.info('max_mem_alloc_size');
  }

  /**
   * Leaves the reader with the variant's captures. A new variant also serves all that the one it replaces did, so changing
   * values soon stop causing builds.
   */
  variantFor(reader: OutsideReader, launch: Launch): Variant {
    const text = textOf(reader.kernel);
    let narrower: Variant | undefined;
    for (const variant of this.#byLength.get(text.length) ?? []) {
      const { signature } = variant;
      const fit =
        isSameLaunch(variant, launch) && signature.text === text && reader.retrace(signature.captures);
      const memory = fit && memoryTraitsOf(reader.list);
      if (!memory || memory.mixesTypes !== signature.mixesTypes) continue;
      reader.group.alignment = memory.alignment;
      if (fit === 'fits' && coversMemory(signature, launch, memory)) return variant;
      narrower = variant;
    }
    if (narrower) reader.retrace(narrower.signature.captures);
    else reader.rewind();
    reader.list.forEach(
      (capture, i) => (capture.width = Math.max(capture.width, narrower?.signature.captures[i]?.width ?? 0)),
    );
    const variant = this.#build(...this.#translate(reader, launch, text, narrower?.signature));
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

  /** The arrays that a translation finds may undo what it has assumed of them. */
  #translate(
    reader: OutsideReader,
    launch: Launch,
    text: string,
    narrower: Signature | undefined,
  ): [Signature, Translation] {
    const { name } = reader.kernel as { name: unknown };
    const before = memoryTraitsOf(reader.list);
    const signature: Signature = {
      ...launch,
      isLarge: launch.isLarge || before.isLarge || narrower?.isLarge === true,
      sharesMemory: launch.sharesMemory || before.sharesMemory || narrower?.sharesMemory === true,
      mixesTypes: before.mixesTypes,
      name: (typeof name === 'string' && name) || 'anonymous',
      text,
      device: this.traits,
      captures: reader.list,
    };
    const translation = translate(
      signature,
      surroundingsOf(reader, launch.hasCaptureList),
      inspectionOf(signature),
    );
    const after = memoryTraitsOf(reader.list);
    if (after.mixesTypes !== before.mixesTypes || !coversMemory(signature, launch, after))
      return this.#translate(reader, launch, text, narrower);
    reader.group.alignment = after.alignment;
    return [{ ...signature, captures: reader.list.map(typeOf) }, translation];
  }

  #build(signature: Signature, translation: Translation): Variant {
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

export function kernelCacheOf(target: DeviceContext): KernelCache {
  return (target.kernelCache ??= new KernelCache(target)) as KernelCache;
}

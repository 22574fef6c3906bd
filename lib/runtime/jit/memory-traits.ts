// What a kernel may assume of its arrays, taken together.
import type { LaunchType } from '../../compiler/signature.js';
import { byteOffsetOf, isHostArray } from '../../support/typed-arrays.js';
import type { Capture } from './capture.js';

export interface MemoryTraits extends Pick<LaunchType, 'isLarge' | 'sharesMemory' | 'mixesTypes'> {
  /** That of the widest element. */
  readonly alignment: number;
}

export function memoryTraitsOf(captures: readonly Capture[]): MemoryTraits {
  const traits = { isLarge: false, sharesMemory: false, mixesTypes: false, alignment: 1 };
  for (let i = 0; i < captures.length; i++) {
    const { array, kind } = captures[i] as Capture;
    if (!array || kind === 'image') continue;
    const { element, owner, reach = 0 } = array;
    // Structs are indexed by their bytes.
    traits.isLarge ||= reach >= 2 ** 31 * (element.layout ? 1 : element.bytes);
    traits.alignment = Math.max(traits.alignment, element.layout?.alignment ?? element.bytes);
    for (let k = 0; owner && k < i; k++) {
      const other = (captures[k] as Capture).array;
      if (other?.owner !== owner) continue;
      traits.sharesMemory = true;
      traits.mixesTypes ||= other.element.name !== element.name;
    }
  }
  return traits;
}

export function mayOverlap(a: Capture, b: Capture): boolean {
  if (!a.array?.owner || a.array.owner !== b.array?.owner) return false;
  if (!isHostArray(a.value) || !isHostArray(b.value)) return true;
  return (
    byteOffsetOf(a.value) < (b.array.reach as number) && byteOffsetOf(b.value) < (a.array.reach as number)
  );
}

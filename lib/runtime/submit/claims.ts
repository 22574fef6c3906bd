// The state behind each kind of accessor: what it claims, and for which command group.
// Each `…Of` gives undefined for any other kind of value, and throws for an accessor of another group.
import type { LocalMemory } from '../../backend/operations.js';
import { isObject } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { Passthrough, stateOf } from '../../support/hidden-state.js';
import type { ImageShape, SamplerModes } from '../../support/image-formats.js';
import type { ElementType } from '../../support/typed-arrays.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from './command-group.js';

/** The constructor puts these fields on an `Accessor`. */
export class BufferClaim extends Passthrough {
  readonly #group: CommandGroup;
  readonly #requirement: Requirement;

  constructor(accessor: object, group: CommandGroup, requirement: Requirement) {
    super(accessor);
    this.#group = group;
    this.#requirement = requirement;
  }

  static readonly requirementOf = (value: unknown, group: CommandGroup): Requirement | undefined => {
    if (!isObject(value) || !(#group in value)) return undefined;
    if (value.#group === group) return value.#requirement;
    throw foreignAccessor(`This accessor of buffer '${value.#requirement.view.storage.name}'`);
  };
}

export class ImageClaim {
  constructor(
    readonly group: CommandGroup,
    readonly requirement: Requirement,
    readonly shape: ImageShape,
    /** Set for a sampled image. */
    readonly sampler: SamplerModes | undefined,
  ) {}
}

export class LocalClaim {
  constructor(
    readonly group: CommandGroup,
    readonly element: ElementType,
    readonly range: readonly number[],
    readonly memory: LocalMemory,
  ) {}
}

function foreignAccessor(subject: string): SyclError {
  return new SyclError(
    'accessor',
    `${subject} belongs to another command group. Make it in the submit callback that uses it, and call the handler there: h.parallelFor, not queue.parallelFor.`,
  );
}

export const requirementOf = BufferClaim.requirementOf;

export function imageClaimOf(value: unknown, group: CommandGroup): ImageClaim | undefined {
  const claim = stateOf(value, ImageClaim);
  if (!claim || claim.group === group) return claim;
  throw foreignAccessor(`This accessor of image '${claim.requirement.view.storage.name}'`);
}

export function localClaimOf(value: unknown, group: CommandGroup): LocalClaim | undefined {
  const claim = stateOf(value, LocalClaim);
  if (!claim || claim.group === group) return claim;
  throw foreignAccessor('This local accessor');
}

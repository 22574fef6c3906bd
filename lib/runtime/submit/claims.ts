// The state behind each kind of accessor: what it claims, and for which command group.
// Each `…Of` gives undefined for any other kind of value, and throws for an accessor of another group.
import type { LocalMemory } from '../../backend/operations.js';
import { isObject } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { Passthrough, stateOf } from '../../support/hidden-state.js';
import type { ImageShape, SamplerModes } from '../../support/image-formats.js';
import type { ElementType } from '../../support/typed-arrays.js';
import { Placeholder } from '../memory/placeholder.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from './command-group.js';

/** The constructor puts these fields on an `Accessor`. */
export class BufferClaim extends Passthrough {
  readonly #owner: CommandGroup | Placeholder;
  readonly #requirement: Requirement;

  constructor(accessor: object, owner: CommandGroup | Placeholder, requirement: Requirement) {
    super(accessor);
    this.#owner = owner;
    this.#requirement = requirement;
  }

  static readonly requirementOf = (value: unknown, group: CommandGroup): Requirement | undefined => {
    if (!isObject(value) || !(#owner in value)) return undefined;
    const owner = value.#owner;
    if (owner === group) return value.#requirement;
    const { name } = value.#requirement.view.storage;
    if (!(owner instanceof Placeholder)) throw foreignAccessor(`This accessor of buffer '${name}'`);
    const requirement = owner.requirementIn(group);
    if (requirement) return requirement;
    throw new SyclError(
      'kernel_argument',
      `This placeholder accessor of buffer '${name}' is not part of the command group. Inside queue.submit, call h.require(accessor) before the action that uses it.`,
    );
  };

  /** Does nothing for any other kind of value, or for a placeholder that the group has already. */
  static readonly bindPlaceholder = (value: unknown, group: CommandGroup): void => {
    const owner = isObject(value) && #owner in value ? value.#owner : undefined;
    if (owner instanceof Placeholder && !owner.requirementIn(group)) group.require(owner.bindTo(group));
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

export const { requirementOf, bindPlaceholder } = BufferClaim;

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

// The state behind each kind of accessor: what it claims, and for which command group.
// Each `…Of` gives undefined for any other kind of value, and throws for an accessor of another group.
import type { LocalMemory } from '../../backend/operations.js';
import { SyclError } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import type { ImageShape, SamplerModes } from '../../support/image-formats.js';
import type { ElementType } from '../../support/typed-arrays.js';
import type { Requirement } from '../memory/requirement.js';
import type { CommandGroup } from './command-group.js';

export class BufferClaim {
  constructor(
    readonly group: CommandGroup,
    readonly requirement: Requirement,
  ) {}
}

export class ImageClaim {
  constructor(
    readonly group: CommandGroup,
    readonly requirement: Requirement,
    readonly shape: ImageShape,
    /** That of a sampled image. */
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
    `${subject} belongs to another command group. Make it in the submit callback that uses it.`,
  );
}

export function requirementOf(value: unknown, group: CommandGroup): Requirement | undefined {
  const claim = stateOf(value, BufferClaim);
  if (!claim || claim.group === group) return claim?.requirement;
  throw foreignAccessor(`This accessor of buffer '${claim.requirement.view.storage.name}'`);
}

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

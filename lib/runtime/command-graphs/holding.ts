// These are functions of their own, so that what frees a graph's resources never leads back to the graph.
import type { CommandList } from '../../backend/operations.js';
import { Resource } from '../../support/resource.js';

/**
 * Holds some resources for as long as it lives itself. More may join the list, once they are retained. It is the owner
 * of those in `owned`.
 */
export function holding(closedMessage: string, held: Resource[], owned: Iterable<Resource> = []): Resource {
  for (const resource of held) resource.retain();
  return new Resource(closedMessage, () => {
    for (const resource of owned) resource.close();
    for (const resource of held) resource.release();
  });
}

export function holdingList(list: CommandList): Resource {
  return new Resource('', () => list.release());
}

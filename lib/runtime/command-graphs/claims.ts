// What a run of steps asks of its buffers, taken together.
import type { Memory } from '../../backend/operations.js';
import type { SubmittedAccess } from '../../graph/submit.js';
import type { DeviceContext } from '../devices/device-context.js';
import type { BufferLocation } from '../memory/buffer-locations.js';
import type { BufferStorage } from '../memory/buffer-storage.js';
import type { Requirement } from '../memory/requirement.js';
import type { PlanStep } from '../submit/graph-node.js';

type MergedAccess = { -readonly [Key in keyof SubmittedAccess]: SubmittedAccess[Key] };

interface Claim {
  /** By their region. */
  readonly accesses: Map<string, MergedAccess>;
  writes: boolean;
  /** Nothing is to be written, but something could be. */
  isUnprotected: boolean;
  alignment: number;
}

interface Place {
  readonly location: BufferLocation;
  readonly memory?: Memory;
}

/** Where the buffers are in one execution. */
export class Placement {
  constructor(
    private readonly places: ReadonlyMap<BufferStorage, Place>,
    readonly accesses: readonly SubmittedAccess[],
  ) {}

  /** Several executions share a node's requirements, so each must do this just before it reads them. */
  apply(requirements: readonly Requirement[]): void {
    for (const requirement of requirements) {
      const { location, memory } = this.places.get(requirement.buffer) as Place;
      requirement.placeAt(location, memory);
    }
  }

  hasMemoryOf(other: Placement): boolean {
    for (const [storage, { memory }] of this.places)
      if (other.places.get(storage)?.memory !== memory) return false;
    return true;
  }
}

const nowhere = new Placement(new Map(), []);

export class Claims {
  readonly #byStorage = new Map<BufferStorage, Claim>();

  add({ accesses, alignment, nodes }: PlanStep): void {
    const isNativeTask = nodes[0].group.host !== undefined;
    const firstMet = new Set<MergedAccess>();
    for (const { buffer, tracker, region, reads, writes, keepsContents, isUnprotected } of accesses) {
      const claim: Claim = this.#byStorage.get(buffer) ?? {
        accesses: new Map(),
        writes,
        isUnprotected,
        alignment,
      };
      this.#byStorage.set(buffer, claim);
      claim.writes ||= writes;
      claim.isUnprotected ||= isUnprotected || isNativeTask;
      claim.alignment = Math.max(claim.alignment, alignment);

      const key = Object.values(region).join();
      let access = claim.accesses.get(key);
      if (!access) {
        access = {
          buffer,
          tracker,
          region,
          reads,
          writes,
          keepsContents,
          location: undefined,
          isExclusive: false,
        };
        claim.accesses.set(key, access);
        firstMet.add(access);
      }
      access.writes ||= writes;
      // If the first step to come discards the contents, later ones find what that has written.
      if (!firstMet.has(access) && !access.keepsContents) continue;
      access.reads ||= reads;
      access.keepsContents ||= keepsContents;
    }
  }

  /** Without a target, on the host. */
  place(target: DeviceContext | undefined): Placement {
    if (this.#byStorage.size === 0) return nowhere;
    const places = new Map<BufferStorage, Place>();
    const placed: SubmittedAccess[] = [];
    for (const [storage, { accesses, writes, isUnprotected, alignment }] of this.#byStorage) {
      const onlyReads = !storage.hasBeenWritten && !writes && !isUnprotected;
      const place = target
        ? storage.place(target, alignment, onlyReads)
        : { location: storage.hostLocation() };
      storage.hasBeenWritten ||= writes;
      places.set(storage, place);
      for (const access of accesses.values()) placed.push({ ...access, location: place.location });
    }
    return new Placement(places, placed);
  }
}

// A work-item's ids on the host device.
import { productOf } from '../../support/sizes.js';
import type { Group, NdItem } from '../../support/work-items.js';

function linear(ids: readonly number[], sizes: readonly number[]): number {
  return ids.reduce((sum, id, i) => sum * (sizes[i] as number) + id, 0);
}

/** The point of a range that has a linear id. */
export function pointAt(linearId: number, sizes: readonly number[]): number[] {
  return sizes.map((size, i) => Math.floor(linearId / productOf(sizes.slice(i + 1))) % size);
}

export class HostGroup implements Group {
  constructor(
    readonly groupId: readonly number[],
    readonly groupRange: readonly number[],
    readonly localId: readonly number[],
    readonly localRange: readonly number[],
    readonly scope: 'work_group' | 'sub_group' = 'work_group',
  ) {}

  get groupLinearId(): number {
    return linear(this.groupId, this.groupRange);
  }

  get localLinearId(): number {
    return linear(this.localId, this.localRange);
  }

  get groupLinearRange(): number {
    return productOf(this.groupRange);
  }

  get localLinearRange(): number {
    return productOf(this.localRange);
  }

  // These are arrows, since a kernel may take them out of the object.
  readonly getGroupId = (dimension = 0): number => this.groupId[dimension] as number;
  readonly getLocalId = (dimension = 0): number => this.localId[dimension] as number;
  readonly getGroupRange = (dimension = 0): number => this.groupRange[dimension] as number;
  readonly getLocalRange = (dimension = 0): number => this.localRange[dimension] as number;
  readonly leader = (): boolean => this.localLinearId === 0;
}

export function hostItem(
  group: HostGroup,
  globalRange: readonly number[],
  offset: readonly number[],
  subGroupSize: number,
): NdItem {
  const { groupId, groupRange, localId, localRange, groupLinearId, localLinearId } = group;
  const place = groupId.map((id, i) => id * (localRange[i] as number) + (localId[i] as number));
  const globalId = place.map((id, i) => id + (offset[i] as number));
  return {
    group,
    get subGroup() {
      const [id, items] = [Math.floor(localLinearId / subGroupSize), group.localLinearRange];
      const size = Math.min(subGroupSize, items - id * subGroupSize);
      return new HostGroup(
        [id],
        [Math.ceil(items / subGroupSize)],
        [localLinearId % subGroupSize],
        [size],
        'sub_group',
      );
    },
    globalId,
    globalRange,
    groupRange,
    localId,
    localRange,
    groupLinearId,
    localLinearId,
    globalLinearId: linear(place, globalRange),
    offset,
    getOffset: (dimension = 0) => offset[dimension] as number,
    getGlobalId: (dimension = 0) => globalId[dimension] as number,
    getGlobalRange: (dimension = 0) => globalRange[dimension] as number,
    getGroup: group.getGroupId,
    getLocalId: group.getLocalId,
    getGroupRange: group.getGroupRange,
    getLocalRange: group.getLocalRange,
  };
}

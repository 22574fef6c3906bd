// What an ND-range kernel is told of its place. The API exports these types, and the host device implements them.

/** The work-items that run together, and can share local memory and wait for each other. */
export interface Group<Id extends readonly number[] = readonly number[]> {
  readonly groupId: Id;
  readonly localId: Id;
  readonly groupRange: Id;
  readonly localRange: Id;
  readonly groupLinearId: number;
  readonly localLinearId: number;
  readonly groupLinearRange: number;
  readonly localLinearRange: number;
  getGroupId(dimension?: number): number;
  getLocalId(dimension?: number): number;
  getGroupRange(dimension?: number): number;
  getLocalRange(dimension?: number): number;
  /** True for exactly one of its work-items. */
  leader(): boolean;
}

/** Some work-items of a group that run in step. It has one dimension. */
export type SubGroup = Group;

/** One work-item of an `NdRange`. */
export interface NdItem<Id extends readonly number[] = readonly number[]> extends Pick<
  Group<Id>,
  | 'localId'
  | 'localRange'
  | 'groupRange'
  | 'localLinearId'
  | 'groupLinearId'
  | 'getLocalId'
  | 'getLocalRange'
  | 'getGroupRange'
> {
  readonly group: Group<Id>;
  readonly subGroup: SubGroup;
  /** It includes the offset. */
  readonly globalId: Id;
  readonly globalRange: Id;
  /** It counts from 0, whatever the offset. */
  readonly globalLinearId: number;
  /** That of the `NdRange`. */
  readonly offset: Id;
  getGlobalId(dimension?: number): number;
  getGlobalRange(dimension?: number): number;
  getOffset(dimension?: number): number;
  /** The id of its group. */
  getGroup(dimension?: number): number;
}

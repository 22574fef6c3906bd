// A work-item's ids: `NdItem`, its `Group` and its `SubGroup`.
import type { IntrinsicName } from '../ir/intrinsics.js';
import { binary, call, cast, literal } from '../ir/nodes.js';
import { arithmetic } from '../lower/arithmetic.js';
import { elementAt } from '../lower/arrays.js';
import { compare } from '../lower/compare.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { countOf } from '../lower/descriptions.js';
import { int32, integer, largestExact } from '../lower/types.js';
import {
  type Builtin,
  type Scalar,
  type Tuple,
  type Value,
  builtin,
  constant,
  scalar,
} from '../lower/values.js';
import { fromLane, laneId } from './lanes.js';

export interface GroupValue extends Builtin {
  readonly scope: 'work_group' | 'sub_group';
  localLinearId(): Scalar;
  localLinearRange(): Scalar;
  /** Where its part starts, in an array that the whole work-group shares. */
  start(): Scalar;
}

/** OpenCL C's functions on the launch. */
type Query = `get_${'global' | 'local'}_${'id' | 'size'}` | 'get_group_id' | 'get_num_groups';

/** The answers of those queries for each of SYCL's dimensions. */
export type Geometry = Readonly<Record<Query, Scalar[]>>;

/** Far above that of any device. */
export const largestGroup = 2 ** 16;

export function largestRange({ signature }: Context): number {
  return signature.isLarge ? largestExact : int32.high;
}

/** For each of SYCL's dimensions. A size is at least 1. */
export function coordinates(
  context: Context,
  name: Query,
  dimensions = context.signature.dimensions,
): Scalar[] {
  if (context.geometry) return context.geometry[name];
  const most = name.includes('local') ? largestGroup : largestRange(context);
  const type = name.endsWith('_id') ? integer(0, most - 1) : integer(1, most);
  // On a CPU an id that stays wide spares the compiler proving that an index does not wrap.
  const held = most > int32.high || context.signature.device.prefersContiguousChunks ? 'long' : 'int';
  const id = name === 'get_global_id' ? 'global' : name === 'get_local_id' ? 'local' : undefined;
  return Array.from({ length: dimensions }, (_, dimension) => ({
    ...scalar(type, cast(held, call('ulong', name, literal('int', dimensions - 1 - dimension)))),
    position: id && { id, dimension, shift: 0 },
  }));
}

/** An integer that is known to lie in a range, whatever its arithmetic might allow. */
export function assumeRange(value: Value, low: number, high: number): Scalar {
  const { code } = scalarOf(value);
  return scalar(integer(low, high), code.type === 'int' ? code : cast('long', code));
}

export function linearId(
  { flow }: Context,
  ids: readonly Scalar[],
  sizes: readonly Scalar[],
  most: number,
): Scalar {
  return ids.reduce((sum, id, i) =>
    assumeRange(arithmetic(flow, '+', arithmetic(flow, '*', sum, sizes[i] as Scalar), id), 0, most - 1),
  );
}

function product({ flow }: Context, sizes: readonly Scalar[], most: number): Scalar {
  return sizes.reduce((all, size) => assumeRange(arithmetic(flow, '*', all, size), 1, most));
}

/** The tuple's elements keep what is known of them, until they are assigned. */
export function tupleOfIds({ flow }: Context, values: readonly Scalar[]): Tuple {
  const tuple = flow.tupleOf(values.map(() => constant(0)));
  tuple.slots.forEach((slot, i) => flow.environment.set(slot, flow.save(values[i] as Scalar, 'id')));
  return tuple;
}

/** For each list, a property and a method that takes a dimension. */
function listMembers(
  context: Context,
  lists: Record<string, readonly Scalar[]>,
): Record<string, () => Value> {
  const members: Record<string, () => Value> = {};
  for (const [name, list] of Object.entries(lists)) {
    const method = `get${name[0]?.toUpperCase()}${name.slice(1)}`;
    const pick = ([dimension = constant(0)]: readonly Value[]): Value =>
      scalarOf(dimension).type.constant === undefined
        ? elementAt(context, tupleOfIds(context, list), dimension).read()
        : (list[countOf(dimension, list.length - 1, 'The dimension')] as Scalar);
    members[name] = () => tupleOfIds(context, list);
    members[method] = () => builtin(method, pick);
  }
  return members;
}

type Lists = Record<'groupId' | 'localId' | 'groupRange' | 'localRange', readonly Scalar[]>;

function groupOver(
  context: Context,
  scope: GroupValue['scope'],
  geometry: Lists,
  start = () => constant(0),
): GroupValue {
  const { groupId, localId, groupRange, localRange } = geometry;
  const localLinearId = (): Scalar => linearId(context, localId, localRange, largestGroup);
  const localLinearRange = (): Scalar => product(context, localRange, largestGroup);
  const members = {
    ...listMembers(context, geometry),
    localLinearId,
    localLinearRange,
    groupLinearId: () => linearId(context, groupId, groupRange, largestRange(context)),
    groupLinearRange: () => product(context, groupRange, largestRange(context)),
    leader: () => builtin('leader', () => compare(context.flow, '===', localLinearId(), constant(0))),
  };
  return {
    kind: 'builtin',
    name: scope === 'work_group' ? 'a group' : 'a sub-group',
    scope,
    members,
    localLinearId,
    localLinearRange,
    start,
  };
}

export function workGroup(context: Context, dimensions?: number): GroupValue {
  const [groupId, localId, groupRange, localRange] = (
    ['get_group_id', 'get_local_id', 'get_num_groups', 'get_local_size'] as const
  ).map((name) => coordinates(context, name, dimensions)) as [Scalar[], Scalar[], Scalar[], Scalar[]];
  return groupOver(context, 'work_group', { groupId, localId, groupRange, localRange });
}

function subGroupQuery(name: IntrinsicName): Scalar {
  return scalar(integer(name.endsWith('_id') ? 0 : 1, largestGroup), cast('int', call('uint', name)));
}

export function driverSubGroup(context: Context): GroupValue {
  context.findings.laterFeatures.subGroups = true;
  const id = subGroupQuery('get_sub_group_id');
  const start = (): Scalar => arithmetic(context.flow, '*', id, subGroupQuery('get_max_sub_group_size'));
  let size = subGroupQuery('get_sub_group_size');
  if (context.signature.device.overstatesLastSubGroup) {
    // All three of the driver's dimensions, since the library's own launches may have fewer than the kernel.
    const items = workGroup(context, 3).localLinearRange();
    const least = context.call(context.prelude('(size, items, start) => Math.min(size, items - start)'), [
      size,
      items,
      start(),
    ]);
    size = context.flow.save(assumeRange(least, 1, largestGroup));
  }
  const lists = {
    groupId: [id],
    groupRange: [subGroupQuery('get_num_sub_groups')],
    localId: [subGroupQuery('get_sub_group_local_id')],
    localRange: [size],
  };
  return groupOver(context, 'sub_group', lists, start);
}

/** The library's own sub-groups are runs of local linear ids, and the last may be short. */
function subGroup(context: Context, group: GroupValue): GroupValue {
  const { subGroups, subGroupSize } = context.form;
  context.findings.usesSubGroups = true;
  if (subGroups === 'driver') return driverSubGroup(context);
  const [item, items, size] = [group.localLinearId(), group.localLinearRange(), constant(subGroupSize)];
  if (subGroupSize === 1) {
    const lists = { groupId: [item], groupRange: [items], localId: [constant(0)], localRange: [size] };
    return groupOver(context, 'sub_group', lists);
  }
  const of = (text: string, ...operands: Scalar[]): Scalar =>
    context.flow.save(scalarOf(context.call(context.prelude(text), operands)));
  const isLanes = subGroups === 'lanes';
  const start = isLanes
    ? fromLane(context, 'read_lane', item, constant(0))
    : of('(item, size) => Math.floor(item / size) * size', item, size);
  const lists = {
    groupId: [of('(start, size) => Math.floor(start / size)', start, size)],
    groupRange: [of('(items, size) => Math.floor((items + size - 1) / size)', items, size)],
    localId: [isLanes ? laneId(context) : of('(item, size) => item % size', item, size)],
    localRange: [
      of(
        '(rest, size) => Math.max(1, Math.min(rest, size))',
        arithmetic(context.flow, '-', items, start),
        size,
      ),
    ],
  };
  return groupOver(context, 'sub_group', lists, () => start);
}

/** Where a work-item is in the whole range. */
export interface GlobalPlace {
  /** They count from 0, as do all ids but those that the user's kernel sees. */
  readonly ids: readonly Scalar[];
  readonly sizes: readonly Scalar[];
  readonly offset: readonly Scalar[] | undefined;
}

function globalIdOf(context: Context, { ids, offset }: GlobalPlace): readonly Scalar[] {
  if (!offset) return ids;
  // The launch has made sure that the sum is in this range.
  const type = integer(0, largestRange(context) - 1);
  return ids.map(({ code }, dimension) => {
    const start = (offset[dimension] as Scalar).code;
    const held = code.type === start.type ? code.type : 'long';
    return {
      ...scalar(type, binary('+', cast(held, code), cast(held, start))),
      position: { id: 'offset', dimension, shift: 0 },
    };
  });
}

const sharedWithGroup = [
  'localId',
  'localRange',
  'groupRange',
  'getLocalId',
  'getLocalRange',
  'getGroupRange',
  'localLinearId',
  'groupLinearId',
];

export function ndItem(context: Context, place: GlobalPlace): Builtin {
  const group = workGroup(context);
  const seenGroup = (): GroupValue => {
    context.findings.seesGroups = true;
    return group;
  };
  const ofGroup = (name: string) => (): Value => (seenGroup().members?.[name] as () => Value)();
  const { ids, sizes, offset = ids.map(() => constant(0)) } = place;
  const members = {
    ...listMembers(context, { globalId: globalIdOf(context, place), globalRange: sizes, offset }),
    ...Object.fromEntries(sharedWithGroup.map((name) => [name, ofGroup(name)])),
    getGroup: ofGroup('getGroupId'),
    globalLinearId: () => linearId(context, ids, sizes, largestRange(context)),
    group: seenGroup,
    subGroup: () => subGroup(context, seenGroup()),
  };
  return { kind: 'builtin', name: 'an NdItem', members };
}

// The functions of work-groups and sub-groups, which use a GPU's own instructions where it has them.
import {
  allOfGroup,
  anyOfGroup,
  exclusiveScanOverGroup,
  groupBroadcast,
  inclusiveScanOverGroup,
  permuteGroupByXor,
  reduceOverGroup,
  shiftGroupLeft,
} from '../../api/kernel/device-functions.js';
import { NdRange } from '../../api/kernel/range.js';
import type { Queue } from '../../api/queue/queue.js';
import {
  type Check,
  expectValues,
  groupSize,
  itemCount,
  scrambled,
  sequence,
  sharedInts,
  sum,
} from './check.js';

/** What a function gives to the work-item at `own`, from the values of all in its group. */
type Model = (values: readonly number[], own: number) => number;

const models = {
  reduce: (values) => sum(values),
  inclusiveScan: (values, own) => sum(values.slice(0, own + 1)),
  exclusiveScan: (values, own) => sum(values.slice(0, own)),
  broadcast: (values) => values[0]!,
  shift: (values, own) => values[own + 3] ?? values[own]!,
  permute: (values, own) => values[own ^ 1] ?? values[own]!,
  any: (values) => Number(values.some((value) => value < 10)),
  all: (values) => Number(values.every((value) => value < 990)),
} satisfies Record<string, Model>;

function setUp(queue: Queue): { input: number[]; x: Int32Array; out: Int32Array; range: NdRange } {
  const input = scrambled(Math.min(itemCount(queue), 4096), 1000);
  const out = sharedInts(
    queue,
    sequence(4 * input.length, () => -1),
  );
  return { input, x: sharedInts(queue, input), out, range: new NdRange(input.length, groupSize(queue)) };
}

/** `out` has a run of results for each name. A group is a list of its work-items, in order. */
function compare(names: (keyof typeof models)[], input: number[], groups: number[][], out: Int32Array): void {
  names.forEach((name, run) => {
    const expected = sequence(input.length, () => 0);
    for (const items of groups) {
      const values = items.map((i) => input[i]!);
      items.forEach((i, own) => (expected[i] = models[name](values, own)));
    }
    expectValues(name, out.subarray(run * input.length), expected);
  });
}

function workGroups(queue: Queue, count: number): number[][] {
  const size = groupSize(queue);
  return sequence(count / size, (group) => sequence(size, (own) => group * size + own));
}

async function foldWorkGroups(queue: Queue): Promise<void> {
  const { input, x, out, range } = setUp(queue);
  await queue
    .parallelFor(range, (item) => {
      const i = item.getGlobalId(0);
      out[i] = reduceOverGroup(item.group, x[i]!, 'plus');
      out[x.length + i] = inclusiveScanOverGroup(item.group, x[i]!, 'plus');
      out[2 * x.length + i] = exclusiveScanOverGroup(item.group, x[i]!, 'plus');
      out[3 * x.length + i] = groupBroadcast(item.group, x[i]!, 0);
    })
    .wait();
  compare(
    ['reduce', 'inclusiveScan', 'exclusiveScan', 'broadcast'],
    input,
    workGroups(queue, input.length),
    out,
  );
}

async function exchangeInWorkGroups(queue: Queue): Promise<void> {
  const { input, x, out, range } = setUp(queue);
  await queue
    .parallelFor(range, (item) => {
      const i = item.getGlobalId(0);
      out[i] = shiftGroupLeft(item.group, x[i]!, 3);
      out[x.length + i] = permuteGroupByXor(item.group, x[i]!, 1);
      out[2 * x.length + i] = anyOfGroup(item.group, x[i]! < 10) ? 1 : 0;
      out[3 * x.length + i] = allOfGroup(item.group, x[i]! < 990) ? 1 : 0;
    })
    .wait();
  compare(['shift', 'permute', 'any', 'all'], input, workGroups(queue, input.length), out);
}

/** The device chooses which work-items form a sub-group, so each notes its place. */
async function subGroups(queue: Queue): Promise<string> {
  const { input, x, out, range } = setUp(queue);
  const [owners, lanes] = [sharedInts(queue, input), sharedInts(queue, input)];
  await queue
    .parallelFor(range, (item) => {
      const [i, { subGroup }] = [item.getGlobalId(0), item];
      owners[i] = item.getGroup(0) * item.getLocalRange(0) + subGroup.groupLinearId;
      lanes[i] = subGroup.localLinearId;
      out[i] = reduceOverGroup(subGroup, x[i]!, 'plus');
      out[x.length + i] = inclusiveScanOverGroup(subGroup, x[i]!, 'plus');
      out[2 * x.length + i] = shiftGroupLeft(subGroup, x[i]!, 3);
      out[3 * x.length + i] = permuteGroupByXor(subGroup, x[i]!, 1);
    })
    .wait();
  const byOwner = new Map<number, number[]>();
  owners.forEach((owner, i) => byOwner.set(owner, [...(byOwner.get(owner) ?? []), i]));
  const groups = [...byOwner.values()].map((items) => items.sort((a, b) => lanes[a]! - lanes[b]!));
  for (const items of groups)
    expectValues(
      'the lanes',
      items.map((i) => lanes[i]!),
      [...items.keys()],
    );
  compare(['reduce', 'inclusiveScan', 'shift', 'permute'], input, groups, out);
  return `${groups[0]?.length} wide`;
}

export const groupChecks: readonly Check[] = [
  { title: 'Reduce, scans and broadcast', run: foldWorkGroups },
  { title: 'Shuffles and votes', run: exchangeInWorkGroups },
  { title: 'Sub-groups', run: subGroups },
];

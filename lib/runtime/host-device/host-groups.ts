// Work-groups on the host device. Each work-item is a generator, which pauses at every group function.
import { type Place, excerptOf } from '../../compiler/source.js';
import { type OperatorName, identityOf, withSameArrays } from '../../support/device-names.js';
import { absenceError } from '../jit/request.js';
import { GroupRequest } from './group-request.js';
import type { HostGroup } from './host-items.js';
import { haveSameArrays, jointFunctions } from './host-joint.js';
import { combinerFor, finished, isGenerator, operatorAmong } from './host-operators.js';

/** A work-item waits at a group function. */
interface Pause {
  readonly request: GroupRequest;
  readonly call: Place | undefined;
}

export type Paused = Generator<Pause, unknown, unknown>;

/** Runs what a call returned to its end: another paused function, a group function, or a plain value. */
export function* resume(result: unknown, call?: Place): Paused {
  if (isGenerator(result)) return yield* result;
  if (!(result instanceof GroupRequest)) return result;
  return result.group.localLinearRange === 1 ? answersTo([result])[0] : yield { request: result, call };
}

/** Calls `prepare` each time before a paused work-item goes on. */
export function* resumedWith(item: Paused, prepare: () => void): Paused {
  for (let answer: unknown; ;) {
    prepare();
    const { done, value } = item.next(answer);
    if (done) return value;
    answer = yield value;
  }
}

function combinations(name: GroupRequest['name'], requests: readonly GroupRequest[]): unknown[] {
  const [first, ...rest] = (requests[0] as GroupRequest).args;
  const { operator, init, identity } = operatorAmong(rest);
  const combine = combinerFor(operator);
  let sum = init;
  const sums = requests.map(({ args: [x] }) => (sum = sum === undefined ? x : combine(sum, x)));
  if (name !== 'exclusiveScanOverGroup') return name === 'reduceOverGroup' ? sums.fill(sum) : sums;
  return [
    init ?? identity ?? identityOf(operator as OperatorName, typeof first as 'number'),
    ...sums.slice(0, -1),
  ];
}

function answersTo(requests: readonly GroupRequest[]): unknown[] {
  const { name, args: shared } = requests[0] as GroupRequest;
  const values = requests.map(({ args }) => args[0]);
  const joint = (jointFunctions as Partial<Record<string, (args: readonly unknown[]) => unknown>>)[name];
  if (joint) return values.fill(joint(shared));
  const from = (source: (id: number, operand: number) => number): unknown[] =>
    requests.map(({ args }, id) => values[Math.trunc(source(id, args[1] as number))] ?? values[id]);
  const votes = (): unknown[] =>
    requests.map(({ args: [x, test] }) =>
      typeof test === 'function' ? finished((test as (x: unknown) => unknown)(x)) : x,
    );
  switch (name) {
    case 'groupBarrier':
      return values;
    case 'groupBroadcast':
    case 'selectFromGroup':
      return from((_, source) => source);
    case 'shiftGroupLeft':
      return from((id, delta) => id + delta);
    case 'shiftGroupRight':
      return from((id, delta) => id - delta);
    case 'permuteGroupByXor':
      return from((id, mask) => id ^ mask);
    case 'anyOfGroup':
      return values.fill(votes().some(Boolean));
    case 'allOfGroup':
      return values.fill(votes().every(Boolean));
    case 'noneOfGroup':
      return values.fill(!votes().some(Boolean));
    default:
      return combinations(name, requests);
  }
}

const scopeOf = ({ request }: Pause): HostGroup['scope'] => (request.group as HostGroup).scope;

/** With `isStrict` they must wait at one call, and not only at one function. */
function meetsAt(first: Pause, other: Pause | undefined, isStrict: boolean): other is Pause {
  if (other?.request.name !== first.request.name || scopeOf(other) !== scopeOf(first)) return false;
  return (
    !isStrict || (other.call?.source === first.call?.source && other.call?.position === first.call?.position)
  );
}

/** Takes all work-items of a group from one group function to the next, until they have ended. */
export function runTogether(items: readonly Paused[], subGroupSize: number, isStrict: boolean): void {
  const advance = (id: number, answer?: unknown): Pause | undefined => {
    const { done, value } = (items[id] as Paused).next(answer);
    return done ? undefined : value;
  };
  const pauses = items.map((_, id) => advance(id));
  for (;;) {
    // A sub-group goes on by itself, until it waits for the work-group.
    const inSubGroup = pauses.findIndex((pause) => pause && scopeOf(pause) === 'sub_group');
    const first = pauses[inSubGroup] ?? pauses.find((pause) => pause);
    if (!first) return;
    const start = inSubGroup < 0 ? 0 : inSubGroup - (inSubGroup % subGroupSize);
    const members = inSubGroup < 0 ? pauses : pauses.slice(start, start + subGroupSize);
    const { name, args } = first.request;
    const absenceAt = (what: string): Error =>
      absenceError({ name: what, scope: scopeOf(first), excerpt: excerptOf(first.call) });
    if (!members.every((member) => meetsAt(first, member, isStrict))) throw absenceAt(name);
    if (name in jointFunctions && !members.every(({ request }) => haveSameArrays(name, args, request.args)))
      throw absenceAt(withSameArrays(name));
    answersTo(members.map(({ request }) => request)).forEach((answer, i) => {
      pauses[start + i] = advance(start + i, answer);
    });
  }
}

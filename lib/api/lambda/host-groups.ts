// Work-groups on the host device. Each work-item is a generator, which pauses at every group function.
import { type OperatorName, identityOf } from '../../support/device-names.js';
import { SyclError } from '../../support/errors.js';
import { GroupRequest } from '../device-functions.js';

export type Paused = Generator<GroupRequest, unknown, unknown>;
export type Combine = (a: unknown, b: unknown) => unknown;

const isPaused = (value: unknown): value is Paused =>
  Object.prototype.toString.call(value) === '[object Generator]';

/** Sees the result of a call through: another paused function, a group function, or a plain value. */
export function* resume(result: unknown): Paused {
  if (isPaused(result)) return yield* result;
  if (!(result instanceof GroupRequest)) return result;
  return result.group.localLinearRange === 1 ? answersTo([result])[0] : yield result;
}

/** The result of a call that has no group function in it. */
export function finished(result: unknown): unknown {
  return isPaused(result) ? result.next().value : result;
}

/** Of the first operand's kind. */
function truthLike(a: unknown, truth: unknown): unknown {
  return typeof a === 'boolean'
    ? Boolean(truth)
    : typeof a === 'bigint'
      ? BigInt(Boolean(truth))
      : Number(Boolean(truth));
}

/** Bigints take the same operators as numbers. */
const operators: Record<OperatorName, (a: number, b: number) => unknown> = {
  plus: (a, b) => a + b,
  multiplies: (a, b) => a * b,
  minimum: (a, b) => (typeof a === 'bigint' ? (b < a ? b : a) : Math.min(a, b)),
  maximum: (a, b) => (typeof a === 'bigint' ? (b > a ? b : a) : Math.max(a, b)),
  bit_and: (a, b) => a & b,
  bit_or: (a, b) => a | b,
  bit_xor: (a, b) => a ^ b,
  logical_and: (a, b) => truthLike(a, a && b),
  logical_or: (a, b) => truthLike(a, a || b),
};

export function combinerFor(operator: unknown): Combine {
  if (typeof operator === 'string') return operators[operator as OperatorName] as Combine;
  return (a, b) => finished((operator as Combine)(a, b));
}

function combinations(name: GroupRequest['name'], requests: readonly GroupRequest[]): unknown[] {
  const [first, ...rest] = (requests[0] as GroupRequest).args;
  const operator = rest.find((each) => typeof each === 'string' || typeof each === 'function');
  const init = rest.find((each) => ['number', 'bigint', 'boolean'].includes(typeof each));
  const combine = combinerFor(operator);
  let sum = init;
  const sums = requests.map(({ args: [x] }) => (sum = sum === undefined ? x : combine(sum, x)));
  if (name !== 'exclusiveScanOverGroup') return name === 'reduceOverGroup' ? sums.fill(sum) : sums;
  const given = (rest.find((each) => typeof each === 'object') ?? operator) as { identity?: unknown };
  return [
    init ?? given.identity ?? identityOf(operator as OperatorName, typeof first as 'number'),
    ...sums.slice(0, -1),
  ];
}

function answersTo(requests: readonly GroupRequest[]): unknown[] {
  const { name } = requests[0] as GroupRequest;
  const values = requests.map(({ args }) => args[0]);
  const from = (source: (id: number, operand: number) => number): unknown[] =>
    requests.map(({ args }, id) => values[Math.trunc(source(id, args[1] as number))] ?? values[id]);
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
      return values.fill(values.some(Boolean));
    case 'allOfGroup':
      return values.fill(values.every(Boolean));
    case 'noneOfGroup':
      return values.fill(!values.some(Boolean));
    default:
      return combinations(name, requests);
  }
}

/** Takes all work-items of a group from one group function to the next, until they have ended. */
export function runTogether(items: readonly Paused[]): void {
  let answers: unknown[] = [];
  for (;;) {
    const requests = items.flatMap((item, id) => {
      const { done, value } = item.next(answers[id]);
      return done ? [] : [value];
    });
    const [first] = requests;
    if (!first) return;
    if (requests.length < items.length || requests.some(({ name }) => name !== first.name)) {
      throw new SyclError(
        'kernel',
        `Only some work-items of a group reached ${first.name}. All of them must, or a device may hang.`,
      );
    }
    answers = answersTo(requests);
  }
}

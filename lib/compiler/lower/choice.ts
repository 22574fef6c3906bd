// One of several values, by a condition, an index or a union's tag.
import { type Expression, binary, cast, literal, select } from '../ir/nodes.js';
import { tagFor } from './arrival.js';
import { convert } from './convert.js';
import type { Condition, Flow } from './flow.js';
import { isAlike } from './likeness.js';
import { type ScalarType, booleanType, integer, join } from './types.js';
import {
  type Outside,
  type Scalar,
  Slot,
  type Union,
  type Value,
  constant,
  isConflict,
  nothing,
  optionsOf,
  scalar,
  simplest,
} from './values.js';

/** Code for some of the positions that may be chosen. What it gives at the others does not matter. */
type Entries = readonly (readonly [number, Expression])[];
type Chooser = (entries: Entries) => Expression;

export function unconditional(test: Expression): Condition {
  return { test, ifTrue: [], ifFalse: [] };
}

const isBelow = (index: Expression, bound: number): Expression =>
  index.type === 'int'
    ? binary('<', index, literal('int', bound))
    : binary('<', cast('long', index), literal('long', bound));

function searchBy(index: Expression): Chooser {
  const search: Chooser = (entries) => {
    const [, first] = entries[0] as Entries[number];
    if (entries.every(([, code]) => code === first)) return first;
    const middle = entries.length >> 1;
    return select(
      isBelow(index, (entries[middle] as Entries[number])[0]),
      search(entries.slice(0, middle)),
      search(entries.slice(middle)),
    );
  };
  return search;
}

function chosenScalar(
  { hasDouble }: Flow,
  members: readonly (readonly [number, Scalar])[],
  choose: Chooser,
): Scalar {
  const [, first] = members[0] as (typeof members)[number];
  const type = members.reduce((all, [, each]) => join(all, each.type) as ScalarType, first.type);
  if (members.every(([, { code }]) => code === first.code)) return { ...first, type };
  return scalar(type, choose(members.map(([position, each]) => [position, convert(each, type, hasDouble)])));
}

/** One value for those at all positions. It takes no branch, so their code must be harmless to evaluate. */
function combined(
  flow: Flow,
  values: readonly (readonly [number, Value])[],
  choose: Chooser,
  index?: Expression,
): Value {
  const groups: [number, Value][][] = [];
  const tags = values.map(([position, value]): readonly [number, Expression] => {
    const indices = optionsOf(value).map((option) => {
      const fits = (group: [number, Value][]): boolean =>
        group[0]?.[1] === option ||
        (option.kind !== 'view' && group.at(-1)?.[0] !== position && isAlike(group[0]?.[1], option));
      const found = groups.findIndex(fits);
      if (found < 0) return groups.push([[position, option]]) - 1;
      groups[found]?.push([position, option]);
      return found;
    });
    return [position, tagFor(value, indices)];
  });
  flow.spend(values.length >> 1);
  const options = groups.map((members): Value => {
    const [, first] = members[0] as [number, Value];
    if (first.kind === 'scalar') return chosenScalar(flow, members as [number, Scalar][], choose);
    if (first.kind !== 'outside' || !first.row) return first;
    const rows = members.map(([position, each]) => [position, (each as Outside).row as Scalar] as const);
    return { ...first, row: flow.save(chosenScalar(flow, rows, choose), 'row') };
  });
  if (options.length === 1) return options[0] as Value;
  const isIndex = index && tags.every(([position, tag]) => tag.op === 'literal' && tag.value === position);
  const tag = flow.save(
    scalar(integer(0, options.length - 1), isIndex ? cast('int', index) : choose(tags)),
    'which',
  );
  const saved = options.map((option) => (option.kind === 'scalar' ? flow.reusable(option) : option));
  return { kind: 'union', tag, options: saved, possible: [...options.keys()], hasDouble: flow.hasDouble };
}

/** One of two values that have been evaluated. */
export function pick(flow: Flow, test: Expression, then: Value, otherwise: Value): Value {
  if (test.op === 'literal') return test.value ? then : otherwise;
  if (then.kind === 'scalar' && isAlike(then, otherwise))
    return chosenScalar(
      flow,
      [
        [0, then],
        [1, otherwise as Scalar],
      ],
      byTest(test),
    );
  const conflict = [then, otherwise].find(isConflict);
  return (
    conflict ??
    combined(
      flow,
      [
        [0, flow.save(then)],
        [1, flow.save(otherwise)],
      ],
      byTest(flow.saveCode(test)),
    )
  );
}

const byTest =
  (test: Expression): Chooser =>
  (entries) => {
    const [first, second] = entries.map(([, code]) => code) as [Expression, Expression?];
    return second && entries[0]?.[0] !== entries.at(-1)?.[0]
      ? select(test, first, (entries.at(-1) as Entries[number])[1])
      : first;
  };

/** Lowers `work` for each of some positions, in a branch that runs where `index` is that position. */
function branchBy(
  flow: Flow,
  index: Expression,
  positions: readonly number[],
  work: (position: number) => Value,
): Value {
  if (positions.length === 1) return work(positions[0] as number);
  const middle = positions.length >> 1;
  return choice(
    flow,
    unconditional(isBelow(index, positions[middle] as number)),
    () => branchBy(flow, index, positions.slice(0, middle), work),
    () => branchBy(flow, index, positions.slice(middle), work),
  );
}

/** The value at a position that is known only when the kernel runs. The positions are in ascending order. */
export function pickAmong(
  flow: Flow,
  index: Expression,
  values: readonly (readonly [number, Value])[],
): Value {
  if (values.length <= 1) return values[0]?.[1] ?? nothing;
  const conflict = values.find(([, value]) => isConflict(value));
  if (conflict) return conflict[1];
  const saved = index.op === 'variable' ? index : flow.saveCode(index, 'index');
  if (!values.every(([, { kind }]) => kind === 'view')) return combined(flow, values, searchBy(saved), saved);
  // Where branches meet, arrays of one type come to share a pointer.
  const byPosition = new Map(values);
  return branchBy(flow, saved, [...byPosition.keys()], (position) => byPosition.get(position) as Value);
}

/** Lowers `work` for each option of a value, in a branch of its own. */
export function dispatch(flow: Flow, value: Value, work: (option: Value) => Value): Value {
  if (value.kind !== 'union') return work(value);
  const union = flow.hold(flow.save<Value>(value));
  if (union.kind !== 'union') return work(union);
  return branchBy(flow, union.tag.code, union.possible, (index) => work(union.options[index] as Value));
}

/** The same as `dispatch`, for work that changes nothing and is harmless for the options that the value is not. */
export function mapOptions(flow: Flow, value: Value, work: (option: Value) => Value): Value {
  if (value.kind !== 'union') return work(value);
  const results = value.possible.map(
    (index) => [index, flow.hold(work(value.options[index] as Value))] as const,
  );
  return pickAmong(flow, value.tag.code, results);
}

/** The value where it is known to be one of the options that pass. The union itself if none does. */
export function narrowed(value: Value, passes: (option: Value) => boolean): Value {
  if (value.kind !== 'union') return value;
  const possible = value.possible.filter((index) => passes(value.options[index] as Value));
  return possible.length === 0 ? value : simplest({ ...value, possible } satisfies Union);
}

/** The choice is an expression if both sides are, and otherwise a statement. */
export function choice(
  flow: Flow,
  { test, ifTrue, ifFalse }: Condition,
  then: () => Value,
  otherwise: () => Value,
): Value {
  if (test.op === 'literal') return test.value ? then() : otherwise();
  const paths = [flow.side(ifTrue, then), flow.side(ifFalse, otherwise)] as const;
  const [a = nothing, b = nothing] = [paths[0].result, paths[1].result];
  if (paths.every(({ isPure }) => isPure) && a.kind === 'scalar' && isAlike(a, b))
    return pick(flow, test, a, b);
  const slot = new Slot('chosen', false);
  const { block, environment } = flow;
  for (const path of paths.filter(({ isReachable }) => isReachable)) {
    Object.assign(flow, { block: path.block, environment: path.environment });
    flow.assign(slot, path.result ?? nothing);
  }
  Object.assign(flow, { block, environment });
  flow.choose(test, ...paths);
  slot.role = 'ended';
  return flow.hold(flow.environment.get(slot) ?? nothing);
}

export function booleanOf({ test }: Condition): Scalar {
  return test.op === 'literal' ? constant(Boolean(test.value)) : scalar(booleanType, test);
}

// Group functions as operations on the lanes of a vector, for the library's own loops over work-items.
import { call } from '../ir/nodes.js';
import { compare } from '../lower/compare.js';
import type { Context } from '../lower/context.js';
import { heldAs, scalarOf } from '../lower/convert.js';
import { integer, largestUint32 } from '../lower/types.js';
import { type Scalar, type Value, builtin, constant, nothing, scalar } from '../lower/values.js';

export function laneId({ form: { lanes } }: Context): Scalar {
  return lanes === 1 ? constant(0) : scalar(integer(0, lanes - 1), call('int', 'lane_id'));
}

/** `'read_lane'` takes a lane that is the same for all, and gives a uniform value. */
export function fromLane(
  { flow, form }: Context,
  name: 'read_lane' | 'read_lane_in_turn' | 'shuffle_lanes',
  value: Scalar,
  lane: Scalar,
): Scalar {
  if (form.lanes === 1) return value;
  const code = call(value.code.type, name, value.code, heldAs('int', lane));
  return flow.save(scalar(value.type, code));
}

/** A bit for each lane that is on. */
function lanesPresent({ flow, form }: Context): Scalar {
  if (form.lanes === 1) return constant(1);
  return flow.save(scalar(integer(0, largestUint32), call('uint', 'active_lanes')), 'present');
}

export function isFull(context: Context): Scalar {
  return compare(context.flow, '===', lanesPresent(context), constant(2 ** context.form.lanes - 1));
}

const turnsText = `(present, takeTurn) => {
  for (let waiting = present | 0; waiting !== 0; waiting &= waiting - 1) takeTurn(31 - Math.clz32(waiting & -waiting));
}`;

/** Runs some code for one lane after another, with that lane's values. So it may update memory that they share. */
export function inTurns(context: Context, values: readonly Scalar[], lower: (own: Scalar[]) => void): void {
  const saved = values.map((value) => context.flow.save(value));
  if (context.form.lanes === 1) return lower(saved);
  const takeTurn = builtin('takeTurn', ([lane]) => {
    const own = (value: Scalar): Scalar =>
      value.type.constant === undefined
        ? fromLane(context, 'read_lane_in_turn', value, scalarOf(lane))
        : value;
    lower(saved.map(own));
    return nothing;
  });
  context.call(context.prelude(turnsText), [lanesPresent(context), takeTurn]);
}

/** A full vector takes a step for each power of two. In any other, the lanes that are on take turns. */
function scanText(lanes: number): string {
  const steps = Array.from({ length: Math.log2(lanes) }, (_, power) => 2 ** power).map(
    (distance) => `before = shuffle(upTo, lane - ${distance});
      if (lane >= ${distance}) upTo = combine(before, upTo);`,
  );
  return `(value, combine, lane, present, read, shuffle, carry, hasCarry) => {
    let [upTo, before] = [value, value];
    if (present === ${2 ** lanes - 1}) {
      ${steps.join('\n')}
      const total = read(upTo, ${lanes - 1});
      if (hasCarry) upTo = combine(carry, upTo);
      before = shuffle(upTo, lane - 1);
      if (lane === 0) before = carry;
      carry = hasCarry ? combine(carry, total) : total;
    } else {
      for (let turn = 0; turn < ${lanes}; turn++) {
        if (((present >>> turn) & 1) === 0) continue;
        if (lane === turn) before = carry;
        const own = read(value, turn);
        carry = hasCarry ? combine(carry, own) : own;
        hasCarry = true;
        if (lane === turn) upTo = carry;
      }
    }
    return [upTo, before, carry];
  }`;
}

/**
 * Combines the values of the lanes that are on, in order, after `carry` if there is one. Gives a tuple: what each lane
 * has with its own value, what it has without, and the total. `combine` keeps the type of `value` and of `carry`.
 */
export function scanLanes(
  context: Context,
  value: Scalar,
  combine: Value,
  carry: Scalar,
  hasCarry: Value,
): Value {
  const across = (name: 'read_lane' | 'shuffle_lanes'): Value =>
    builtin(name, ([x, lane]) => fromLane(context, name, scalarOf(x), scalarOf(lane)));
  return context.call(context.prelude(scanText(context.form.lanes)), [
    value,
    combine,
    laneId(context),
    lanesPresent(context),
    across('read_lane'),
    across('shuffle_lanes'),
    carry,
    hasCarry,
  ]);
}

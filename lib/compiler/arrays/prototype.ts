// The methods of ordinary and typed arrays.
import { withoutAbsent } from '../lower/absence.js';
import { arithmetic } from '../lower/arithmetic.js';
import { classOfArray, lengthOf } from '../lower/array-facts.js';
import { dispatch } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { push } from '../lower/tuples.js';
import { type Builtin, type Value, builtin, constant } from '../lower/values.js';
import { fill, listOf, removeAt, reverse, set, sort, unshift } from './changing.js';
import { runLoop } from './loops.js';
import { concat, copyOf, filter, flat, map, slice, subarray } from './making.js';
import type { Method } from './method-call.js';
import { readingMethods } from './reading.js';

const methods: Record<string, Method> = {
  ...readingMethods,
  ...{ subarray, slice, map, filter, fill, set, sort, reverse, unshift, concat },
  flat,
  flatMap: (call) => flat({ ...call, array: map(call), args: [] }),
  toSorted: (call) => sort(copyOf(call)),
  toReversed: (call) => reverse(copyOf(call)),
  pop: (call) => removeAt(call, arithmetic(call.context.flow, '-', call.length, constant(1))),
  shift: (call) =>
    removeAt(call, constant(0), () => runLoop(call.context, 'shift', [call.array, call.length])),
  push(call) {
    for (const value of call.args) push(call.context, listOf(call), value);
    return lengthOf(call.context, call.array);
  },
};

/** `Array.prototype`, or that of all typed arrays. */
export function arrayPrototype(context: Context, isTyped: boolean): Builtin {
  const { flow } = context;
  const memberFor = (name: string, method: Method): Builtin =>
    builtin(name, (given, self) => {
      const args = given.map((each) => flow.hold(flow.save(each)));
      const run = (array: Value): Value => {
        const length = flow.save(lengthOf(context, array));
        const className = isTyped && array.kind !== 'union' ? classOfArray(context, array) : 'Array';
        return method({ context, array, length, args, className });
      };
      const array = flow.hold(flow.save(withoutAbsent(context, self, 'an array')));
      return Object.hasOwn(readingMethods, name) ? run(array) : dispatch(flow, array, run);
    });
  const members = Object.entries(methods).map(
    ([name, method]) => [name, () => memberFor(name, method)] as const,
  );
  return { kind: 'builtin', name: 'an array', members: Object.fromEntries(members) };
}

// What a kernel reports under `checkBounds`.
import { callRecordFault } from '../helpers/index.js';
import { type Expression, type Variable, branch, evaluate, literal } from '../ir/nodes.js';
import type { Context } from './context.js';
import { pointingAt } from './structs.js';

const zero = literal('long', 0);

/** `fault` counts from 1 through the arrays' names, and from -1 through the group functions' calls. */
export function reportFault(
  { flow, boundsErrorRecord }: Context,
  when: Expression,
  fault: Expression,
  index = zero,
  extent = zero,
): void {
  const record = boundsErrorRecord as Variable;
  flow.emit(
    branch(when, [evaluate(callRecordFault(record, pointingAt('long', record), fault, index, extent))]),
  );
}

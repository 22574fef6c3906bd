// For a driver that runs the work-items itself: makes all of a work-group reach each barrier, wherever their own paths
// lead. A sub-group's barrier becomes the work-group's. Then a barrier that only some reach cannot hang the device.
import { allMemory } from '../builtins/fences.js';
import { type Phase, phasesOf } from '../groups/phases.js';
import {
  type Expression,
  type Statement,
  binary,
  block,
  branch,
  call,
  evaluate,
  leave,
  literal,
  load,
} from '../ir/nodes.js';

const barrier = (): Statement => evaluate(call('void', 'barrier', allMemory));

/** `flag` gives an int in local memory. */
export function convergeBarriers(body: readonly Statement[], flag: () => Expression): Statement[] {
  const [zero, one] = [literal('int', 0), literal('int', 1)];
  const statementsOf = (phase: Phase): Statement[] => {
    if (phase.kind !== 'loop') return phase.kind === 'code' ? phase.body : [barrier()];
    const end = { name: 'after' };
    const vote = [
      barrier(),
      evaluate(call('int', 'atomic_and', flag(), zero)),
      barrier(),
      branch(phase.isInside, [evaluate(call('int', 'atomic_or', flag(), one))]),
      barrier(),
      branch(binary('==', load(flag(), zero), zero), [leave(end)]),
    ];
    // PoCL miscompiles a loop whose last step is a branch that work-items take differently.
    return [
      block(end, [
        { op: 'loop', body: [...phase.head, ...vote, ...phase.rest.flatMap(statementsOf), barrier()] },
      ]),
    ];
  };
  return phasesOf(body).flatMap(statementsOf);
}

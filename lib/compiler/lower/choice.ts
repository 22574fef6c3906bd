// One of two values, by a condition.
import { select } from '../ir/nodes.js';
import { convert } from './convert.js';
import type { Condition, Flow } from './flow.js';
import { join } from './types.js';
import { Slot, type Value, nothing, scalar } from './values.js';

/** The choice is an expression if both sides are, and otherwise a statement. */
export function choice(
  flow: Flow,
  { test, ifTrue, ifFalse }: Condition,
  then: () => Value,
  otherwise: () => Value,
): Value {
  if (test.op === 'literal') return test.value ? then() : otherwise();
  const paths = [flow.path(ifTrue, then), flow.path(ifFalse, otherwise)] as const;
  const [a, b] = [paths[0].result, paths[1].result];
  if (
    paths.every(({ isPure }) => isPure) &&
    a.kind === 'scalar' &&
    b.kind === 'scalar' &&
    !a.optional &&
    !b.optional
  ) {
    const type = join(a.type, b.type);
    if (type)
      return scalar(type, select(test, convert(a, type, flow.hasDouble), convert(b, type, flow.hasDouble)));
  }
  const slot = new Slot('chosen', false);
  const { block, environment } = flow;
  for (const path of paths) {
    Object.assign(flow, { block: path.block, environment: path.environment });
    flow.assign(slot, path.result);
  }
  Object.assign(flow, { block, environment });
  flow.choose(test, ...paths);
  return flow.environment.get(slot) ?? nothing;
}

export function unconditional(test: Condition['test']): Condition {
  return { test, ifTrue: [], ifFalse: [] };
}

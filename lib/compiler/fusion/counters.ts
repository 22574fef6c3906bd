// Finds the counters of loops with constant bounds, such as one over a vector's components.
import { type Expression, type Statement, type StatementOf, constantOf } from '../ir/nodes.js';
import type { Interval } from '../ir/types.js';
import { countReads, forEachStatement, variablesIn } from '../ir/walk.js';

/** For a loop that starts with `if (!(counter < constant)) break`, or the same with `<=`. */
function guardOf({ body: [first] }: StatementOf<'loop'>): { counter: Expression; high: number } | undefined {
  if (first?.op !== 'if' || first.otherwise.length > 0 || first.then.length !== 1) return undefined;
  const { value, then } = first;
  const test = value.op === 'unary' && value.operator === '!' ? value.args[0] : undefined;
  if (then[0]?.op !== 'break' || test?.op !== 'binary' || !/^<=?$/.test(test.operator)) return undefined;
  const [counter, bound] = test.args as [Expression, Expression];
  return { counter, high: constantOf(bound) - (test.operator === '<' ? 1 : 0) };
}

/** Each counter, with the values that it has wherever it is used in an index. */
export function countersIn(body: readonly Statement[]): Map<Expression, Interval> {
  const assignments = new Map<Expression, StatementOf<'assign'>[]>();
  const loops: StatementOf<'loop'>[] = [];
  forEachStatement(body, (statement) => {
    if (statement.op === 'loop') loops.push(statement);
    if (statement.op === 'assign' && !assignments.get(statement.variable)?.push(statement))
      assignments.set(statement.variable, [statement]);
  });
  const reads = countReads(body);
  const counters = new Map<Expression, Interval>();
  for (const loop of loops) {
    const guard = guardOf(loop);
    const [start, step, ...others] = (guard && assignments.get(guard.counter)) ?? [];
    if (!guard || !start || !step || others.length > 0) continue;
    const { counter, high } = guard;
    const { value } = step;
    const rises =
      value.op === 'binary' &&
      value.operator === '+' &&
      value.args[0] === counter &&
      constantOf(value.args[1]) > 0;
    // The counter may be past its bound from its step to the next test, and after the loop.
    const stepAt = loop.body.indexOf(step);
    const isLast = stepAt >= 0 && !variablesIn(loop.body.slice(stepAt + 1)).has(step.variable);
    const low = constantOf(start.value);
    if (
      rises &&
      isLast &&
      low <= high &&
      countReads(loop.body).get(step.variable) === reads.get(step.variable)
    )
      counters.set(counter, { low, high });
  }
  return counters;
}

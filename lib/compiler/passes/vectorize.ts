// Makes the body of each `items` statement run several work-items at a time, one in each lane of a vector.
import { type Expression, type Statement, type Variable, binary, call, cast, literal } from '../ir/nodes.js';
import { vectorOf } from '../ir/types.js';
import { forEachStatement, replaceStatements } from '../ir/walk.js';
import type { VectorTarget } from '../vector/expressions.js';
import { Obstacle, requireGain, requireVectorizable } from '../vector/obstacles.js';
import { ramp } from '../vector/operations.js';
import { Shapes } from '../vector/shapes.js';
import { Vectorizer } from '../vector/statements.js';

/** Beyond this a driver takes much longer to build vector code than scalar code. */
const mostStatements = 4000;

function requireModestSize(body: readonly Statement[]): void {
  let count = 0;
  forEachStatement(body, ({ place }) => {
    if (++count > mostStatements)
      throw new Obstacle(`it has over ${mostStatements} operations once its helpers are inlined`, place);
  });
}

/** The lanes whose ids are within the range. */
function maskOfRest(first: Variable, count: Expression, lanes: number): Expression {
  const rest = call('long', 'min', binary('-', count, first), literal('long', lanes));
  return binary('<', ramp('int', lanes, 1), cast(vectorOf('int', lanes), cast('int', rest)));
}

/** Throws an `Obstacle` if it cannot be done, or with `mustPay` if it would be slower. */
export function vectorize(body: readonly Statement[], target: VectorTarget, mustPay: boolean): Statement[] {
  const { lanes } = target;
  return replaceStatements(body, (items) => {
    if (items.op !== 'items') return [items];
    if (mustPay) requireModestSize(items.body);
    const column = items.ids.at(-1) as Variable;
    const shapes = new Shapes(items.body, new Map([[column, 1]]));
    requireVectorizable(items.body, shapes, lanes);
    const vectorizer = new Vectorizer(target, items.body, shapes);
    if (mustPay) requireGain(items.body, lanes, (access) => vectorizer.memory.kindOf(access) === 'indexed');
    const first = vectorizer.expressions.twinOf(column);
    const count = cast('long', items.counts.at(-1) as Expression);
    const vectors = vectorizer.run(maskOfRest(first, count, lanes));
    return [
      {
        ...items,
        ids: items.ids.with(-1, first),
        counts: items.counts.with(-1, count),
        step: lanes,
        body: vectors,
      },
    ];
  });
}

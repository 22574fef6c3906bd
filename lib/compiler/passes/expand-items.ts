// Writes each `items` statement as the loops that it stands for. None has a barrier any more.
import { type Expression, type Statement, countedLoop } from '../ir/nodes.js';
import { replaceStatements } from '../ir/walk.js';

export function expandItems(body: readonly Statement[]): Statement[] {
  return replaceStatements(body, (statement) => {
    if (statement.op !== 'items') return [statement];
    const { ids, counts, step } = statement;
    return ids.reduceRight(
      (inner, id, axis) =>
        countedLoop(id, counts[axis] as Expression, axis === ids.length - 1 ? step : 1, inner),
      statement.body,
    );
  });
}

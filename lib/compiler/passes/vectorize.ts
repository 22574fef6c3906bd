// Makes the body of each `items` statement run several work-items at a time, one in each lane of a vector.
import { hasBarrier } from '../groups/phases.js';
import { cloneStatements } from '../ir/clone.js';
import {
  type Expression,
  type Statement,
  type StatementOf,
  type Variable,
  assign,
  binary,
  branch,
  call,
  cast,
  literal,
  variable,
} from '../ir/nodes.js';
import { vectorOf } from '../ir/types.js';
import { replaceStatements } from '../ir/walk.js';
import type { VectorTarget } from '../vector/expressions.js';
import { requireGain } from '../vector/cost.js';
import { Obstacle, requireVectorizable } from '../vector/obstacles.js';
import { ramp } from '../vector/operations.js';
import { Shapes } from '../vector/shapes.js';
import { Vectorizer } from '../vector/statements.js';
import { sizeOf, widthFor } from '../vector/width.js';

type Items = StatementOf<'items'>;

export interface VectorPolicy {
  /** An `Obstacle` is thrown where scalar code would be faster, or much faster to build. */
  readonly mustPay: boolean;
  /** No sub-group is bound to the lanes. */
  readonly mayResize: boolean;
  /** Full vectors get a copy with no mask at any size. A fused kernel loads what it has just stored, which is slow under a mask. */
  readonly needsFullCopy?: boolean;
}

/** In operations. Up to the first, full vectors get a copy with no mask, which adds to the driver's build. */
const largest = { toCopy: 400, toVectorize: 12_000 };

/** The lanes whose ids are within the range. */
function maskOfRest(first: Variable, count: Expression, lanes: number): Expression {
  const rest = call('long', 'min', binary('-', count, first), literal('long', lanes));
  return binary('<', ramp('int', lanes, 1), cast(vectorOf('int', lanes), cast('int', rest)));
}

/** `areFull`: the last count is a multiple of the lanes. */
function asVectors(items: Items, target: VectorTarget, areFull: boolean, mustPay = false): Items {
  const { lanes } = target;
  const { ids, counts, body } = items;
  const column = ids.at(-1) as Variable;
  const shapes = new Shapes(body, new Map([[column, 1]]));
  const vectorizer = new Vectorizer(target, body, shapes);
  requireVectorizable(body, shapes, lanes);
  if (mustPay) requireGain(body, lanes, shapes, vectorizer.memory);
  const [first, count] = [vectorizer.expressions.twinOf(column), cast('long', counts.at(-1) as Expression)];
  const vectors = vectorizer.run(areFull ? undefined : maskOfRest(first, count, lanes));
  return { ...items, ids: ids.with(-1, first), counts: counts.with(-1, count), step: lanes, body: vectors };
}

/** Full vectors with no mask, and then what is left of each row. */
function fullThenRest(items: Items, target: VectorTarget, fullLanes: number, mustPay: boolean): Statement[] {
  const { ids, counts, body } = items;
  const [column, count] = [ids.at(-1) as Variable, counts.at(-1) as Expression];
  const inFull = variable('in_full', 'int', true);
  const rest = {
    ...items,
    counts: counts.with(-1, binary('-', count, inFull)),
    body: cloneStatements(body, new Map([[column, binary('+', inFull, column)]])),
  };
  const masked = asVectors(rest, target, false, mustPay);
  return [
    assign(inFull, binary('&', count, literal('int', -fullLanes))),
    asVectors({ ...items, counts: counts.with(-1, inFull) }, { ...target, lanes: fullLanes }, true),
    masked,
  ];
}

/** All vectors of a work-group must meet at the same barriers, so the whole group takes one copy or the other. */
function fullOrMasked(items: Items, target: VectorTarget, mustPay: boolean): Statement[] {
  const spare = binary('&', items.counts.at(-1) as Expression, literal('int', target.lanes - 1));
  const masked = asVectors({ ...items, body: cloneStatements(items.body) }, target, false, mustPay);
  return [branch(binary('==', spare, literal('int', 0)), [asVectors(items, target, true)], [masked])];
}

/** Throws an `Obstacle` if it cannot be done. */
export function vectorize(
  body: readonly Statement[],
  target: VectorTarget,
  { mustPay, mayResize, needsFullCopy }: VectorPolicy,
): Statement[] {
  return replaceStatements(body, (items) => {
    if (items.op !== 'items') return [items];
    const size = sizeOf(items.body);
    if (mustPay && size > largest.toVectorize)
      throw new Obstacle(`it has over ${largest.toVectorize} operations once its helpers are inlined`);
    if (size > largest.toCopy && !needsFullCopy) return [asVectors(items, target, false, mustPay)];
    if (hasBarrier(items.body)) return fullOrMasked(items, target, mustPay);
    return fullThenRest(items, target, mayResize ? widthFor(items, target.lanes) : target.lanes, mustPay);
  });
}

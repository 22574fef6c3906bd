// What keeps a kernel from being vector code, or from gaining by it.
import { type Expression, type Statement, type Variable, hasEffect } from '../ir/nodes.js';
import { byteSizes, elementOf, isFloating, isPointer } from '../ir/types.js';
import {
  blocksOf,
  expressionsOf,
  forEachStatement,
  someNode,
  hasLoop,
  variablesIn,
} from '../ir/walk.js';
import type { Place } from '../source.js';
import { type Shapes, constantOf } from './shapes.js';

/** Its message ends the sentence "It is scalar code, because…". */
export class Obstacle extends Error {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

/** A driver's thread may have a stack of as little as 512 KiB. */
const mostPrivateBytes = 2 ** 18;

function checkCalls(statements: readonly Statement[], isInLoop: boolean): void {
  for (const statement of statements) {
    const isUnfit = (node: Expression): boolean => {
      if (node.op !== 'call' || node.callee.inVectors !== 'never') return false;
      throw new Obstacle(`it uses ${node.callee.description}`, statement.place);
    };
    for (const node of expressionsOf(statement)) someNode(node, isUnfit);
    // A lane that took a lock would wait for the others to leave the loop, and they for the lock.
    if (isInLoop && statement.op === 'assign' && hasEffect(statement.value))
      throw new Obstacle(
        "a loop uses an atomic's result, so work-items may wait for each other",
        statement.place,
      );
    for (const inner of blocksOf(statement)) checkCalls(inner, isInLoop || statement.op === 'loop');
  }
}

/** Throws an `Obstacle` unless vector code can do what the work-items do. */
export function requireVectorizable(body: readonly Statement[], shapes: Shapes, lanes: number): void {
  checkCalls(body, false);
  const arrays = new Set<Variable>();
  let bytes = 0;
  forEachStatement(body, (statement) => {
    const { place } = statement;
    if (
      statement.op === 'assign' &&
      isPointer(statement.variable.type) &&
      shapes.of(statement.variable) !== 0
    )
      throw new Obstacle('neighbouring work-items may choose different arrays', place);
    const array = statement.op === 'store' ? statement.target.args[0] : undefined;
    if (array?.op !== 'variable' || !array.length || arrays.has(array)) return;
    arrays.add(array);
    bytes += array.length * byteSizes[elementOf(array.type)] * (shapes.of(array) === 0 ? 1 : lanes);
    if (bytes > mostPrivateBytes)
      throw new Obstacle(
        `its local arrays take over ${mostPrivateBytes / 1024} KiB for ${lanes} work-items`,
        place,
      );
  });
}

/** In additions, for each lane. Measured on a processor whose gathers are no faster than separate loads. */
const gatherCost = 6;

/** The uniform variables that a loop steps by one. */
function countersOf(body: readonly Statement[]): Set<Expression> {
  const counters = new Set<Expression>();
  forEachStatement(body, (statement) => {
    if (statement.op !== 'assign') return;
    const isStep = (node: Expression): boolean =>
      node.op === 'binary' &&
      node.operator === '+' &&
      constantOf(node.args[1]) === 1 &&
      variablesIn([{ op: 'evaluate', value: node }]).has(statement.variable);
    if (someNode(statement.value, isStep)) counters.add(statement.variable);
  });
  return counters;
}

/** Whether an index is a counter plus other terms. */
function stepsWith(node: Expression, counters: ReadonlySet<Expression>): boolean {
  const isSum = node.op === 'cast' || (node.op === 'binary' && node.operator === '+');
  return counters.has(node) || (isSum && node.args.some((operand) => stepsWith(operand, counters)));
}

/**
 * Where each work-item walks along a run of its own, the lanes must gather what scalar code reads in order, and the
 * driver may make vector code of that inner loop instead. Throws an `Obstacle` if such loops are most of the work.
 */
export function requireGain(
  body: readonly Statement[],
  lanes: number,
  isGathered: (access: Expression) => boolean,
): void {
  const totals = { scalar: 0, vector: 0 };
  let place: Place | undefined;
  const visit = (statements: readonly Statement[], weight: number, counters: Set<Expression>): void => {
    for (const statement of statements) {
      const count = (node: Expression): boolean => {
        if (node.args.length === 0 || node.op === 'cast') return false;
        const cost = (node.op === 'call' ? node.callee.cost : undefined) ?? (isFloating(node.type) ? 2 : 1);
        const walksAlone =
          node.op === 'load' && stepsWith(node.args[1] as Expression, counters) && isGathered(node);
        if (walksAlone) place ??= statement.place;
        totals.scalar += weight * cost * lanes;
        totals.vector += weight * (walksAlone ? gatherCost * lanes : cost);
        return false;
      };
      for (const node of expressionsOf(statement)) someNode(node, count);
      if (statement.op === 'assign' && stepsWith(statement.value, counters)) counters.add(statement.variable);
      if (statement.op === 'loop') visit(statement.body, 16 * weight, countersOf(statement.body));
      else for (const inner of blocksOf(statement)) visit(inner, weight, counters);
    }
  };
  if (!hasLoop(body)) return;
  visit(body, 1, new Set());
  if (totals.vector > 0.75 * totals.scalar)
    throw new Obstacle(
      'each work-item walks along its own part of an array, which scalar code does faster',
      place,
    );
}

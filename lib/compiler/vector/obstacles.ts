// What keeps a kernel from being vector code.
import { type Expression, type Statement, type Variable, hasEffect } from '../ir/nodes.js';
import { byteSizes, elementOf, isPointer } from '../ir/types.js';
import { blocksOf, expressionsOf, forEachStatement, someNode } from '../ir/walk.js';
import type { Place } from '../source.js';
import type { Shapes } from './shapes.js';

/** The message ends the sentence "It is scalar code, because…". */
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

// How many work-items a full vector of a plain range holds.
import { type Expression, type Statement, type StatementOf, type Variable, mayTrap } from '../ir/nodes.js';
import { byteSizes, elementOf } from '../ir/types.js';
import { expressionsOf, forEachStatement, hasLoop, hasPrivateArray, someNode } from '../ir/walk.js';
import { Shapes } from './shapes.js';

/** In operations. A larger body gains little from a second vector, and takes longer to build. */
const largestToDouble = 150;
/** With at most this many operations for each load or store, those included, memory sets the pace. */
const streamingSize = 7;
const streamingBytes = 32;
/** An integer division is a long sequence in vector code. */
const divisionSize = 40;

function nodesIn(body: readonly Statement[], test: (node: Expression) => boolean): Expression[] {
  const found: Expression[] = [];
  const note = (node: Expression): boolean => test(node) && found.push(node) < 0;
  forEachStatement(body, (statement) => expressionsOf(statement).forEach((node) => someNode(node, note)));
  return found;
}

/** In operations. */
export function sizeOf(body: readonly Statement[]): number {
  const sizeOfNode = (node: Expression): number => {
    if (node.op === 'call') return node.callee.cost ?? 1;
    return node.op === 'load' ? 3 : mayTrap(node) ? divisionSize : 1;
  };
  return nodesIn(body, ({ op, args }) => op !== 'cast' && args.length > 0).reduce(
    (sum, node) => sum + sizeOfNode(node),
    0,
  );
}

/**
 * The rounds of a loop mostly wait for each other, so a second vector is nearly free, unless a divider is busy. A kernel
 * that only streams through memory is faster with half of a 64-byte register, whose accesses straddle fewer cache lines.
 */
export function widthFor({ body, ids }: StatementOf<'items'>, lanes: number): number {
  const size = sizeOf(body);
  if (hasLoop(body)) {
    const divides = nodesIn(body, (node) => node.op === 'binary' && mayTrap(node)).length > 0;
    return size <= largestToDouble && !divides && !hasPrivateArray(body) ? 2 * lanes : lanes;
  }
  const accesses = nodesIn(body, ({ op }) => op === 'load');
  if (lanes < 16 || accesses.length === 0 || size > streamingSize * accesses.length) return lanes;
  const shapes = new Shapes(body, new Map([[ids.at(-1) as Variable, 1]]));
  const areNeighbours = accesses.every(({ args }) =>
    [0, 1].includes(shapes.of(args[1] as Expression) as number),
  );
  const widest = Math.max(...accesses.map(({ type }) => byteSizes[elementOf(type)]));
  return areNeighbours ? Math.min(lanes, streamingBytes / widest) : lanes;
}

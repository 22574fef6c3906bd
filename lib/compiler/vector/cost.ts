// Estimates whether vector code is faster than scalar code. It is not where memory must be reached a lane at a time
// and little is computed. Costs are in scalar loads, as measured where a gather is about as fast as separate loads.
import { type Expression, type Statement, type StatementOf, constantOf, isCallOf } from '../ir/nodes.js';
import { byteSizes, elementOf, isFloating } from '../ir/types.js';
import { blocksOf, expressionsOf, forEachStatement, someNode } from '../ir/walk.js';
import type { Place } from '../source.js';
import type { VectorMemory } from './memory.js';
import { Obstacle } from './obstacles.js';
import type { Shapes } from './shapes.js';

/** For each lane. A loop along a run of a work-item's own is worse: scalar code has it in the cache, or in vectors.
 * A turn finds its lane, and takes that lane's values out of their vectors. */
const laneCosts = { gather: 2.5, scatter: 4.5, ownRun: 6, turn: 12 };
const vectorOperation = 1.5;
/** What scalar code loses by guessing a branch. */
const varyingBranch = 3;
const usualRounds = 32;

/** The constant in a loop's first test, if it has one. */
function roundsOf([first]: readonly Statement[]): number {
  const test = first?.op === 'if' && first.value.op === 'unary' ? first.value.args[0] : undefined;
  const bound = test?.op === 'binary' && test.operator[0] === '<' ? constantOf(test.args[1]) : NaN;
  return bound >= 1 ? Math.min(bound, 1024) : usualRounds;
}

/** The variables that a loop steps by one. */
function countersOf(body: readonly Statement[]): Set<Expression> {
  const counters = new Set<Expression>();
  forEachStatement(body, (statement) => {
    if (statement.op !== 'assign') return;
    const isOwn = (node: Expression): boolean => node === statement.variable;
    const isStep = (node: Expression): boolean =>
      node.op === 'binary' &&
      node.operator === '+' &&
      constantOf(node.args[1]) === 1 &&
      someNode(node, isOwn);
    if (someNode(statement.value, isStep)) counters.add(statement.variable);
  });
  return counters;
}

/** Whether an index is a counter plus other terms. */
function stepsWith(node: Expression, counters: ReadonlySet<Expression>): boolean {
  const isSum = node.op === 'cast' || (node.op === 'binary' && node.operator === '+');
  return counters.has(node) || (isSum && node.args.some((operand) => stepsWith(operand, counters)));
}

/** Whether a loop's own rounds, and not an inner loop's, are one for each lane. */
function takesTurns(body: readonly Statement[]): boolean {
  const isTurn = (node: Expression): boolean => isCallOf(node, 'read_lane_in_turn');
  return body.some(
    (statement) =>
      expressionsOf(statement).some((node) => someNode(node, isTurn)) ||
      (statement.op !== 'loop' && blocksOf(statement).some(takesTurns)),
  );
}

function scalarCostOf(node: Expression): number {
  if (node.op === 'call') return node.callee.cost ?? 1;
  if (node.op === 'load') return 1;
  if (node.args.length === 0 || node.op === 'cast') return 0;
  if (node.op === 'binary' && (node.operator === '/' || node.operator === '%')) return 6;
  return isFloating(node.type) ? 2 : 0.5;
}

class Estimate {
  scalar = 0;
  vector = 0;
  /** What costs vector code the most. */
  worst: { cost: number; reason: string; place?: Place | undefined } = { cost: 0, reason: '' };
  #weight = 1;
  #counters = new Set<Expression>();

  constructor(
    private readonly lanes: number,
    private readonly shapes: Shapes,
    private readonly memory: VectorMemory,
  ) {}

  add(statements: readonly Statement[]): void {
    for (const statement of statements) {
      if (statement.op === 'store') this.#expression(statement.target, statement.place, 'scatter');
      if ('value' in statement) this.#expression(statement.value, statement.place, 'gather');
      if (statement.op === 'assign' && stepsWith(statement.value, this.#counters))
        this.#counters.add(statement.variable);
      if (statement.op === 'if' && this.shapes.of(statement.value) !== 0)
        this.#count(varyingBranch, vectorOperation);
      if (statement.op === 'loop' && takesTurns(statement.body)) this.#turns(statement);
      else if (statement.op === 'loop') this.#loop(statement.body);
      else for (const inner of blocksOf(statement)) this.add(inner);
    }
  }

  #turns({ body, place }: StatementOf<'loop'>): void {
    const one = new Estimate(1, this.shapes, this.memory);
    one.add(body);
    const reason = 'work-items take turns to combine into a span';
    this.#countByLane(one.scalar, one.scalar + laneCosts.turn, reason, place);
  }

  #loop(body: readonly Statement[]): void {
    const [weight, counters] = [this.#weight, this.#counters];
    [this.#weight, this.#counters] = [weight * roundsOf(body), countersOf(body)];
    this.add(body);
    [this.#weight, this.#counters] = [weight, counters];
  }

  #count(scalar: number, vector: number): void {
    this.scalar += this.#weight * scalar * this.lanes;
    this.vector += this.#weight * vector;
  }

  #countByLane(scalar: number, each: number, reason: string, place: Place | undefined): void {
    this.#count(scalar, each * this.lanes);
    const cost = this.#weight * each;
    if (cost > this.worst.cost) this.worst = { cost, reason, place };
  }

  #expression(
    node: Expression,
    place: Place | undefined,
    access: 'gather' | 'scatter',
    isIndex = false,
  ): void {
    // An address takes no time beside its access.
    const cost = isIndex && node.op === 'binary' && '+-*'.includes(node.operator) ? 0 : scalarCostOf(node);
    const kind = node.op === 'load' ? this.memory.kindOf(node) : undefined;
    if (kind === 'indexed' && stepsWith(node.args[1] as Expression, this.#counters)) {
      this.#countByLane(cost, laneCosts.ownRun, 'each work-item walks along its own part of an array', place);
    } else if (kind === 'indexed') {
      this.#countByLane(
        cost,
        laneCosts[access],
        'neighbouring work-items use elements that are far apart',
        place,
      );
    } else if (node.op === 'call' && node.callee.inVectors === 'laneByLane') {
      this.#countByLane(cost, 1.1 * cost, 'atomics run one work-item at a time', place);
    } else {
      const stride = kind === 'strided' ? Math.abs(this.shapes.of(node.args[1] as Expression) as number) : 0;
      const registers = kind ? (stride * byteSizes[elementOf(node.type)]) / 4 : 0;
      this.#count(cost, Math.max(cost, registers) * vectorOperation);
    }
    for (const operand of node.args)
      this.#expression(operand, place, 'gather', isIndex || node.op === 'load');
  }
}

/** Throws an `Obstacle` if scalar code would be faster. */
export function requireGain(
  body: readonly Statement[],
  lanes: number,
  shapes: Shapes,
  memory: VectorMemory,
): void {
  const estimate = new Estimate(lanes, shapes, memory);
  estimate.add(body);
  const { scalar, vector, worst } = estimate;
  if (vector > scalar && worst.cost > 0)
    throw new Obstacle(`${worst.reason}, and little else is computed`, worst.place);
}

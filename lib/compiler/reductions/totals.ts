// Reductions with one result. Each work-item combines into accumulators of its own, each work-group leaves one
// partial result, and a second kernel combines those. The order is fixed, so a float sum gives the same bits.
import type { Stored } from '../builtins/exchange.js';
import { type GroupValue, assumeRange, coordinates, largestRange, workGroup } from '../builtins/items.js';
import type { Context } from '../lower/context.js';
import { type Scalar, type Value, builtin, constant, nothing } from '../lower/values.js';
import type { Captures } from '../outside/captures.js';
import type { Parameters } from '../parameters.js';
import { accumulatorsIn, partialsOf, privateAccumulators, updateText } from './accumulators.js';
import { Operands } from './operands.js';
import { type ParameterPlan, type Signature, mostWorkers, traitsOfReduction } from '../signature.js';
import { refuse } from '../source.js';
import type { WorkLoops } from '../work-loops.js';

/** On a CPU, neighbouring indices go to different accumulators: several vectors' worth, to hide their latency. */
const longRunLanes = 128;

/** Neighbouring work-items take neighbouring indices. */
const stridedText = `(run, worker, workers, total, rows, columns, isFlat) => {
  for (let at = worker; at < total; at += workers) {
    const line = isFlat ? 0 : Math.floor(at / columns);
    run(Math.floor(line / rows), line % rows, at - line * columns);
  }
}`;

const foldText = `(into, from, first, end, step, combine) => {
  for (let k = first; k < end; k += step) into[0] = combine(into[0], from[k]);
}`;

/** In blocks, and blocks of those, so that no float takes many additions in a row. */
const foldInBlocksText = `(into, from, first, end, step, combine) => {
  const block = (start) => {
    let total = from[start];
    for (let k = start + step; k < Math.min(end, start + 64 * step); k += step) total = combine(total, from[k]);
    return total;
  };
  for (let start = first; start < end; start += 4096 * step) {
    let total = block(start);
    for (let k = start + 64 * step; k < Math.min(end, start + 4096 * step); k += 64 * step) total = combine(total, block(k));
    into[0] = combine(into[0], total);
  }
}`;

interface Reduction {
  readonly operands: Operands;
  readonly accumulators: Value;
  readonly partials: Value;
}

/** The captures of the reductions that are no spans. */
export function totalsOf({ captures }: Signature): number[] {
  return captures.flatMap((type, index) =>
    type.kind === 'reduction' && traitsOfReduction(type).results === 'one' ? index : [],
  );
}

export class Totals {
  readonly #all: Reduction[];
  /** A work-group of one has nothing to exchange. */
  readonly #runsAlone: boolean;

  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
    private readonly captures: Captures,
    private readonly isFinish: boolean,
  ) {
    const { device, shape } = context.signature;
    this.#runsAlone = device.prefersContiguousChunks && (isFinish || shape !== 'groups');
    this.#all = totalsOf(context.signature).map((index) => {
      const operands = new Operands(context, captures, index);
      const accumulators = privateAccumulators(context, operands, this.#lanes);
      return { operands, accumulators, partials: partialsOf(context, parameters, operands) };
    });
  }

  get #lanes(): number {
    return this.#runsAlone && !this.isFinish && this.context.signature.shape === 'plain' ? longRunLanes : 1;
  }

  /** For a plain range. */
  lowerOverRange(loops: WorkLoops, kernel: (ids: Scalar[]) => void): void {
    const run = (ids: Scalar[], lane: Scalar): void => {
      this.#offerReducers(lane);
      kernel(ids);
    };
    if (this.#runsAlone) loops.overRange(run, this.#all.length > 0 ? longRunLanes : undefined);
    else this.#stridedLoop((ids) => run(ids, constant(0)));
    this.#storePartials(workGroup(this.context, 1));
  }

  /** For an ND-range or a single task. */
  lowerItem(kernel: () => void): void {
    this.#offerReducers(constant(0));
    kernel();
    this.#storePartials(workGroup(this.context));
  }

  #storePartials(group: GroupValue): void {
    const { context } = this;
    for (const reduction of this.#all) {
      const { accumulators, partials, operands } = reduction;
      context.call(context.prelude(foldText), [
        accumulators,
        accumulators,
        constant(1),
        constant(this.#lanes),
        constant(1),
        operands.combine,
      ]);
      const text =
        '(group, partials, total) => { if (group.leader()) partials[group.groupLinearId] = total; }';
      context.call(context.prelude(text), [group, partials, this.#totalOver(group, reduction)]);
    }
  }

  lowerFinish(): void {
    const { context } = this;
    const group = workGroup(context, 1);
    for (const reduction of this.#all) {
      const { accumulators, partials, operands } = reduction;
      const [first, step] = this.#runsAlone
        ? [constant(0), constant(1)]
        : [group.localLinearId(), group.localLinearRange()];
      const isSingle = operands.held.some(({ type }) => type.kind === 'single');
      context.call(context.prelude(isSingle ? foldInBlocksText : foldText), [
        accumulators,
        partials,
        first,
        this.#size('groups', 0),
        step,
        operands.combine,
      ]);
      const firstRow = { ...operands.target, extents: operands.target.extents.slice(-1), strides: [] };
      const conclude = builtin('conclude', ([total]) =>
        operands.conclude(firstRow, constant(0), total as Value),
      );
      const text = '(group, conclude, total) => { if (group.leader()) conclude(total); }';
      context.call(context.prelude(text), [group, conclude, this.#totalOver(group, reduction)]);
    }
  }

  #size(source: ParameterPlan['source'], least: number, axis = 0): Scalar {
    return this.parameters.count(source, least, largestRange(this.context), axis);
  }

  #offerReducers(lane: Value): void {
    const { context } = this;
    for (const { operands, accumulators } of this.#all) {
      const method = builtin('combine', ([value]) =>
        context.call(context.prelude(updateText), [
          accumulators,
          lane,
          operands.combine,
          operands.operand(value),
        ]),
      );
      this.captures.reducers.set(operands.capture, {
        kind: 'builtin',
        name: 'a reduction',
        members: { combine: () => method },
        elementAt: () =>
          refuse(
            'This reduction has one result',
            'Call its combine(x), or give it { span: true } for a result in each element',
          ),
      });
    }
  }

  #stridedLoop(kernel: (ids: Scalar[]) => void): void {
    const { context } = this;
    const { dimensions } = context.signature;
    const run = builtin('run', (all) => {
      const ids = all.slice(-dimensions).map((id, dimension): Scalar => ({
        ...context.flow.save(assumeRange(id, 0, largestRange(context) - 1), 'id'),
        position: { id: 'global', dimension, shift: 0 },
      }));
      context.flow.asCertain(() => kernel(ids));
      return nothing;
    });
    const sizes = Array.from({ length: dimensions }, (_, axis) => this.#size('range', 1, axis));
    const total = context.call(context.prelude('(a, b = 1, c = 1) => a * b * c'), sizes);
    const [worker, workers] = (['get_global_id', 'get_global_size'] as const).flatMap((name) =>
      coordinates(context, name, 1),
    ) as [Scalar, Scalar];
    context.call(context.prelude(stridedText), [
      run,
      assumeRange(worker, 0, mostWorkers),
      assumeRange(workers, 1, mostWorkers),
      assumeRange(total, 1, largestRange(context)),
      sizes.at(-2) ?? constant(1),
      sizes.at(-1) as Scalar,
      constant(dimensions === 1),
    ]);
  }

  #totalOver(group: GroupValue, { accumulators, operands }: Reduction): Value {
    const { context } = this;
    const { exchange } = this.captures;
    const { combine, traits, held } = operands;
    const own = context.call(context.prelude('(lanes) => lanes[0]'), [accumulators]);
    if (this.#runsAlone) return own;
    if (operands.isStruct)
      return exchange.reduceThrough(accumulatorsIn(context, operands, exchange.scratch), group, own, combine);
    const combiner = { name: traits.operator, combine, isCommutative: true };
    return exchange.scan(group, 'reduce', own, combiner, held[0] as Stored);
  }
}

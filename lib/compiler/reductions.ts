// Kernels with reductions. Each work-item combines into accumulators of its own, each work-group leaves one
// partial result, and a second kernel combines those. The order is fixed, so a float sum gives the same bits.
import { type OperatorName, mayRound } from '../support/device-names.js';
import { fillArray } from './arrays/classes.js';
import { type GroupValue, assumeRange, coordinates, largestRange, workGroup } from './builtins/items.js';
import { namedOperator } from './builtins/operators.js';
import { elementOf } from './ir/types.js';
import type { Context } from './lower/context.js';
import { scalarOf } from './lower/convert.js';
import { elementOf as arrayElement } from './lower/elements.js';
import { type Scalar, type Value, type View, builtin, constant, nothing, scalar } from './lower/values.js';
import { privateArray, sharedArray, viewOver } from './lower/views.js';
import type { Captures } from './outside/captures.js';
import type { Parameters } from './parameters.js';
import { type CaptureType, type ParameterPlan, mostWorkers, partNames } from './signature.js';
import type { WorkLoops } from './work-loops.js';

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
  readonly index: number;
  readonly target: View;
  readonly name: OperatorName | undefined;
  readonly combine: Value;
  readonly keepsTarget: boolean;
  readonly accumulators: View;
  readonly partials: View;
}

export class Reductions {
  readonly #all: Reduction[];
  /** A work-group of one has nothing to exchange. */
  readonly #runsAlone: boolean;

  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
    private readonly captures: Captures,
    private readonly isFinish: boolean,
  ) {
    const { captures: types, device, shape } = context.signature;
    this.#runsAlone = device.prefersContiguousChunks && (isFinish || shape !== 'groups');
    this.#all = types.flatMap((type, index) =>
      type.kind === 'reduction' ? [this.#prepare(index, type)] : [],
    );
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
    if (this.#runsAlone) loops.overRange(run, longRunLanes);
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
      const { accumulators, partials, combine } = reduction;
      context.call(context.prelude(foldText), [
        accumulators,
        accumulators,
        constant(1),
        constant(this.#lanes),
        constant(1),
        combine,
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
      const { accumulators, partials, combine, target, keepsTarget } = reduction;
      const [first, step] = this.#runsAlone
        ? [constant(0), constant(1)]
        : [group.localLinearId(), group.localLinearRange()];
      const isSingle = accumulators.element.type.kind === 'single';
      context.call(context.prelude(isSingle ? foldInBlocksText : foldText), [
        accumulators,
        partials,
        first,
        this.#size('groups', 0),
        step,
        combine,
      ]);
      const text = `(group, target, total, combine, keeps) => {
        if (group.leader()) target[0] = keeps ? combine(target[0], total) : total;
      }`;
      context.call(context.prelude(text), [
        group,
        target,
        this.#totalOver(group, reduction),
        combine,
        constant(keepsTarget),
      ]);
    }
  }

  #prepare(index: number, { name, detail }: CaptureType): Reduction {
    const { context, captures } = this;
    const parts = captures.partsOf(index);
    const part = (partName: string): Value => captures.valueOf(parts.get(partName) as number);
    const [start, operator] = detail.split(' ') as [string, OperatorName?];
    const array = part(partNames.target) as View;
    const target = { ...array, id: constant(-1), extents: array.extents.slice(-1), strides: [] };
    // A CPU's work-item combines millions of values, and a single would drift.
    const { hasDouble, prefersContiguousChunks } = context.signature.device;
    const isWidened =
      target.element.name === 'Float32Array' && mayRound(operator) && hasDouble && prefersContiguousChunks;
    const element = isWidened ? arrayElement(context.flow, 'Float64Array') : target.element;
    const storage = isWidened ? 'double' : elementOf(target.pointer.type);
    const accumulators = (this.#lanes > 1 ? sharedArray : privateArray)(
      context,
      element,
      storage,
      this.#lanes,
    );
    fillArray(context, accumulators, part(partNames.identity));
    const pointer = this.parameters.get(`${name}_partials`, 'partials', storage, {
      space: 'global',
      capture: index,
    });
    return {
      index,
      target,
      accumulators,
      name: operator,
      combine: operator ? namedOperator(context, operator).combine : part(partNames.operator),
      keepsTarget: start === 'keep',
      partials: viewOver(context, element, pointer, constant(0)),
    };
  }

  #size(source: ParameterPlan['source'], least: number, axis = 0): Scalar {
    return this.parameters.count(source, least, largestRange(this.context), axis);
  }

  #offerReducers(lane: Value): void {
    const { context } = this;
    const text = '(lanes, lane, combine, value) => { lanes[lane] = combine(lanes[lane], value); }';
    for (const { index, accumulators, combine } of this.#all) {
      const { element } = accumulators;
      // A bigint takes the target's sign.
      const operand = (value: Scalar): Scalar =>
        element.type.kind === 'bigint' ? scalar(element.type, element.encode(value)) : value;
      const method = builtin('combine', ([value]) =>
        context.call(context.prelude(text), [accumulators, lane, combine, operand(scalarOf(value))]),
      );
      this.captures.reducers.set(index, {
        kind: 'builtin',
        name: 'a reduction',
        members: { combine: () => method },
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

  #totalOver(group: GroupValue, { accumulators, name, combine }: Reduction): Value {
    const own = this.context.call(this.context.prelude('(lanes) => lanes[0]'), [accumulators]);
    if (this.#runsAlone) return own;
    const stored = { ...accumulators.element, storage: elementOf(accumulators.pointer.type) };
    return this.captures.exchange.scan(group, 'reduce', own, { name, combine, isCommutative: true }, stored);
  }
}

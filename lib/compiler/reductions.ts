// Kernels with reductions. Each work-item combines into accumulators of its own, each work-group leaves one
// partial result, and a second kernel combines those. The order is fixed, so a float sum gives the same bits.
import type { OperatorName } from '../support/device-names.js';
import {
  type GroupValue,
  assumeRange,
  coordinates,
  largestRange,
  ndItem,
  tupleOfIds,
  workGroup,
} from './builtins/items.js';
import { namedOperator } from './builtins/operators.js';
import type { Captures } from './captures.js';
import { pointeeOf } from './ir/nodes.js';
import { privateArray, viewOver } from './lower/arrays.js';
import type { Context } from './lower/context.js';
import { fillArray } from './lower/members.js';
import { representationOf, whole } from './lower/types.js';
import {
  type Scalar,
  type Value,
  type View,
  builtin,
  constant,
  nothing,
  scalar,
  scalarOf,
} from './lower/values.js';
import type { Parameters } from './parameters.js';
import { type CaptureType, type ParameterPlan, mostWorkers, partNames } from './signature.js';

/** On a CPU, neighbouring indices go to different accumulators, which lets the compiler use vectors. */
const longRunLanes = 128;

/** Each work-item takes one contiguous share of the range. */
const longRunsText = `(run, worker, workers, share, total, rows, columns, lanes, isFlat) => {
  const end = Math.min(total, (worker + 1) * share);
  for (let at = worker * share; at < end; ) {
    const line = isFlat ? 0 : Math.floor(at / columns);
    const first = at - line * columns;
    const count = Math.min(lanes, end - at, columns - first);
    for (let lane = 0; lane < count; lane++) run(lane, Math.floor(line / rows), line % rows, first + lane);
    at += count;
  }
}`;

/** Neighbouring work-items take neighbouring indices. */
const stridedText = `(run, worker, workers, share, total, rows, columns, lanes, isFlat) => {
  for (let at = worker; at < total; at += workers) {
    const line = isFlat ? 0 : Math.floor(at / columns);
    run(0, Math.floor(line / rows), line % rows, at - line * columns);
  }
}`;

const foldText = `(into, from, first, end, step, combine) => {
  for (let k = first; k < end; k += step) into[0] = combine(into[0], from[k]);
}`;

interface Reduction {
  readonly index: number;
  readonly target: View;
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
    this.#runsAlone = device.likesLongRuns && (isFinish || shape !== 'groups');
    this.#all = types.flatMap((type, index) =>
      type.kind === 'reduction' ? [this.#prepare(index, type)] : [],
    );
  }

  get #lanes(): number {
    return this.#runsAlone && !this.isFinish ? longRunLanes : 1;
  }

  /** `kernel` takes the user's first parameter. */
  lowerMain(kernel: (item: Value | undefined) => void): void {
    const { context } = this;
    const { shape, dimensions } = context.signature;
    if (shape === 'plain') {
      this.#loop(kernel);
    } else {
      this.#offerReducers(constant(0));
      kernel(shape === 'groups' ? ndItem(context) : undefined);
    }
    const group = workGroup(context, shape === 'groups' ? dimensions : 1);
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
      context.call(context.prelude(foldText), [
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
    const storage = pointeeOf(target.pointer);
    const accumulators = privateArray(context, target.element, storage, this.#lanes);
    fillArray(context, accumulators, [part(partNames.identity)]);
    const pointer = this.parameters.get(`${name}_partials`, 'partials', storage, {
      space: 'global',
      capture: index,
    });
    return {
      index,
      target,
      accumulators,
      combine: operator ? namedOperator(context, operator).combine : part(partNames.operator),
      keepsTarget: start === 'keep',
      partials: viewOver(context, target.element, pointer, constant(0)),
    };
  }

  #size(source: ParameterPlan['source'], least: number, axis = 0): Scalar {
    const range = whole(least, largestRange(this.context));
    return scalar(range, this.parameters.get(source, source, representationOf(range, false), { axis }));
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

  #loop(kernel: (item: Value) => void): void {
    const { context } = this;
    const { dimensions } = context.signature;
    const run = builtin('run', ([lane, ...all]) => {
      const ids = all.slice(-dimensions).map((id, dimension): Scalar => ({
        ...context.flow.save(assumeRange(id, 0, largestRange(context) - 1), 'id'),
        position: { id: 'global', dimension, shift: 0 },
      }));
      this.#offerReducers(lane as Value);
      context.flow.asCertain(() => kernel(dimensions === 1 ? (ids[0] as Scalar) : tupleOfIds(context, ids)));
      return nothing;
    });
    const sizes = Array.from({ length: dimensions }, (_, axis) => this.#size('range', 1, axis));
    const total = context.call(context.prelude('(a, b = 1, c = 1) => a * b * c'), sizes);
    const [worker, workers] = ['get_global_id', 'get_global_size'].flatMap((name) =>
      coordinates(context, name, 1),
    ) as [Scalar, Scalar];
    context.call(context.prelude(this.#runsAlone ? longRunsText : stridedText), [
      run,
      assumeRange(worker, 0, mostWorkers),
      assumeRange(workers, 1, mostWorkers),
      this.#size('share', 1),
      assumeRange(total, 1, largestRange(context)),
      sizes.at(-2) ?? constant(1),
      sizes.at(-1) as Scalar,
      constant(this.#lanes),
      constant(dimensions === 1),
    ]);
  }

  #totalOver(group: GroupValue, { accumulators, combine }: Reduction): Value {
    const own = this.context.call(this.context.prelude('(lanes) => lanes[0]'), [accumulators]);
    if (this.#runsAlone) return own;
    return this.captures.groups.scan(
      group,
      'reduce',
      own,
      combine,
      accumulators.element,
      pointeeOf(accumulators.pointer),
    );
  }
}

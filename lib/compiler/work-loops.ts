// The library's own loops over work-items. Each of the driver's work-items, a worker, takes one share of the launch.
import { largestGroup, largestRange } from './builtins/items.js';
import {
  type Expression,
  type Statement,
  type Variable,
  assign,
  binary,
  branch,
  call,
  cast,
  literal,
  variable,
  whileLoop,
} from './ir/nodes.js';
import type { Context } from './lower/context.js';
import { integer, integerTypeFor } from './lower/types.js';
import { type Scalar, scalar } from './lower/values.js';
import type { Parameters } from './parameters.js';
import type { ParameterPlan } from './signature.js';

const long = (value: number): Expression => literal('long', value);
const least = (a: Expression, b: Expression): Expression => call('long', 'min', a, b);
const advance = (counter: Variable, by: Expression): Statement => assign(counter, binary('+', counter, by));

/** A walk through a share of a box, with the last dimension changing fastest. */
interface Walk {
  /** The current point. */
  readonly point: Variable[];
  /** How many points of the share are left. */
  readonly left: Variable;
}

export class WorkLoops {
  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
  ) {}

  /** For a plain range. `place` counts the work-items of a run, which is within a row and at most `longestRun` long. */
  overRange(lowerItem: (ids: Scalar[], place: Scalar) => void, longestRun = 2 ** 30): void {
    const { flow, form } = this.context;
    const sizes = this.#sizes('range').map(({ code }) => cast('long', code));
    const columns = sizes.at(-1) as Expression;
    // A share counts each row as whole vectors, so that no worker starts within one.
    const padded = binary('&', binary('+', columns, long(form.lanes - 1)), long(-form.lanes));
    const pitch = sizes.length === 1 ? columns : flow.saveCode(padded, 'pitch');
    const box = sizes.with(-1, pitch);
    const walk = this.#startWalk(box);
    const column = walk.point.at(-1) as Variable;
    const { block: body } = flow.path([], () => {
      const run = flow.saveCode(least(least(walk.left, binary('-', pitch, column)), long(longestRun)), 'run');
      const count = flow.saveCode(cast('int', least(run, binary('-', columns, column))), 'count');
      const first = walk.point.map((each) => this.#id(each));
      const counter = variable('item', 'int', false);
      flow.forEachItem([counter], [count], () => {
        const place = scalar(integer(0, longestRun - 1), counter);
        const ids = first.with(-1, this.#sum(first.at(-1) as Scalar, place));
        lowerItem(this.#positioned('global', ids), place);
      });
      this.#step(walk, box, run);
    });
    flow.emit(whileLoop(binary('>', walk.left, long(0)), body));
  }

  /** For an ND-range. Its ids are the context's while `lowerItem` runs. */
  overGroups(lowerItem: () => void): void {
    const { context } = this;
    const { flow } = context;
    const [groupRange, localRange] = [this.#sizes('groupRange'), this.#sizes('localRange', largestGroup)];
    const box = groupRange.map(({ code }) => cast('long', code));
    const walk = this.#startWalk(box);
    const { block: body } = flow.path([], () => {
      const groupId = walk.point.map((each) => this.#id(each));
      const counters = localRange.map(() => variable('item', 'int', false));
      const counts = localRange.map(({ code }) => code);
      flow.forEachItem(counters, counts, () => {
        const localId = counters.map((counter) => scalar(integer(0, largestGroup - 1), counter));
        const globalId = groupId.map(({ type, code }, axis) => {
          const first = binary('*', code, cast(code.type, counts[axis] as Expression));
          return this.#sum(scalar(type, first), localId[axis] as Scalar);
        });
        context.geometry = {
          get_global_id: this.#positioned('global', globalId),
          get_global_size: this.#sizes('range'),
          get_local_id: this.#positioned('local', localId),
          get_local_size: localRange,
          get_group_id: groupId,
          get_num_groups: groupRange,
        };
        lowerItem();
        context.geometry = undefined;
      });
      this.#step(walk, box, long(1));
    });
    flow.emit(whileLoop(binary('>', walk.left, long(0)), body));
  }

  #startWalk(box: readonly Expression[]): Walk {
    const { flow } = this.context;
    const share = cast('long', this.parameters.count('share', 1, largestRange(this.context)).code);
    const worker = cast('long', call('ulong', 'get_global_id', literal('int', 0)));
    let rest = flow.saveCode(binary('*', worker, share), 'start');
    const total = box.reduce((a, b) => binary('*', a, b));
    const left = variable('left', 'long', false);
    flow.emit(assign(left, least(share, binary('-', total, rest))));
    const point = box.map((_, axis) =>
      variable(['column', 'row', 'slice'][box.length - 1 - axis] ?? '', 'long', false),
    );
    for (let axis = box.length - 1; axis >= 0; axis--) {
      const size = box[axis] as Expression;
      flow.emit(assign(point[axis] as Variable, axis === 0 ? rest : binary('%', rest, size)));
      rest = binary('/', rest, size);
    }
    return { point, left };
  }

  /** Moves on by `count` points, which reach no further than the end of the row. */
  #step({ point, left }: Walk, box: readonly Expression[], count: Expression): void {
    const along = (axis: number, by: Expression): Statement[] => {
      const counter = point[axis] as Variable;
      if (axis === 0) return [advance(counter, by)];
      const wrap = [assign(counter, long(0)), ...along(axis - 1, long(1))];
      return [advance(counter, by), branch(binary('==', counter, box[axis] as Expression), wrap)];
    };
    for (const each of [assign(left, binary('-', left, count)), ...along(box.length - 1, count)])
      this.context.flow.emit(each);
  }

  #id(coordinate: Variable): Scalar {
    const most = largestRange(this.context) - 1;
    return this.context.flow.save(
      scalar(integer(0, most), cast(integerTypeFor(0, most), coordinate)),
      'first',
    );
  }

  #sum({ type, code }: Scalar, offset: Scalar): Scalar {
    return scalar(type, binary('+', code, cast(code.type, offset.code)));
  }

  #positioned(id: 'global' | 'local', ids: readonly Scalar[]): Scalar[] {
    return ids.map((each, dimension) => ({
      ...this.context.flow.save(each, `${id}_id`),
      position: { id, dimension, shift: 0 },
    }));
  }

  #sizes(source: ParameterPlan['source'], most = largestRange(this.context)): Scalar[] {
    return Array.from({ length: this.context.signature.dimensions }, (_, axis) =>
      this.parameters.count(source, 1, most, axis),
    );
  }
}

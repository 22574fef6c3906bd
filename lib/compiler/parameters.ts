// A kernel function's parameters. Each is made when it is first asked for, and dropped if nothing uses it.
import { scalars } from '../support/scalars.js';
import { type Expression, type Variable, variable } from './ir/nodes.js';
import { type HandleType, type ValueType, pointerTo } from './ir/types.js';
import { integer, integerTypeFor } from './lower/types.js';
import { type Scalar, scalar } from './lower/values.js';
import type { ParameterPlan } from './signature.js';

export class Parameters {
  readonly #plans = new Map<string, { variable: Variable; plan: Omit<ParameterPlan, 'isConst'> }>();

  /** `areArraysApart`: no two pointers reach the same memory. */
  constructor(private readonly areArraysApart: boolean) {}

  /** A space other than 'private' makes it a pointer. */
  get(
    name: string,
    source: ParameterPlan['source'],
    type: ValueType,
    {
      space = 'private',
      capture = -1,
      axis = 0,
    }: Partial<Pick<ParameterPlan, 'space' | 'capture' | 'axis'>> = {},
  ): Variable {
    const key = `${source} ${type} ${capture} ${axis}`;
    let known = this.#plans.get(key);
    if (!known) {
      const held = {
        ...variable(name, space === 'private' ? type : pointerTo(space, type), true),
        isRestrict: space !== 'private' && (this.areArraysApart || source === 'frames'),
      };
      this.#plans.set(
        key,
        (known = {
          variable: held,
          plan: { name, source, scalar: scalars[type as keyof typeof scalars], space, capture, axis },
        }),
      );
    }
    return known.variable;
  }

  /** An integer of the launch's own. */
  count(source: ParameterPlan['source'], least: number, most: number, axis = 0): Scalar {
    return scalar(integer(least, most), this.get(source, source, integerTypeFor(least, most), { axis }));
  }

  /** An image or a sampler. */
  handle(name: string, type: HandleType, capture: number): Variable {
    const [source, space] =
      type === 'sampler_t' ? (['value', 'private'] as const) : (['memory', 'global'] as const);
    const held = variable(name, type, true);
    this.#plans.set(`${type} ${capture}`, {
      variable: held,
      plan: { name, source, scalar: scalars.ulong, space, capture, axis: 0 },
    });
    return held;
  }

  get all(): Variable[] {
    return Array.from(this.#plans.values(), (each) => each.variable);
  }

  get plansByVariable(): Map<Expression, Omit<ParameterPlan, 'isConst'>> {
    return new Map(Array.from(this.#plans.values(), (each) => [each.variable, each.plan]));
  }

  /** The parameters that are needed, in the order of their making. */
  select(
    needed: ReadonlySet<Variable>,
    written: ReadonlySet<number>,
  ): { variables: Variable[]; plans: ParameterPlan[] } {
    const used = [...this.#plans.values()].filter((each) => needed.has(each.variable));
    return {
      variables: used.map((each) => each.variable),
      plans: used.map(({ plan }) => ({
        ...plan,
        isConst: plan.source === 'tables' || (plan.source === 'memory' && !written.has(plan.capture)),
      })),
    };
  }
}

// A kernel function's parameters. Each is made when it is first asked for, and dropped if nothing uses it.
import { scalars } from '../support/scalars.js';
import { type HandleType, type ValueType, type Variable, variable } from './ir/nodes.js';
import type { ParameterPlan } from './signature.js';

export class Parameters {
  readonly #plans = new Map<string, { variable: Variable; plan: Omit<ParameterPlan, 'isConst'> }>();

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
      const scalar = scalars[type as keyof typeof scalars];
      const held = variable(name, space === 'private' ? type : `${space} ${type}*`, true);
      this.#plans.set(
        key,
        (known = { variable: held, plan: { name, source, scalar, space, capture, axis } }),
      );
    }
    return known.variable;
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

  /** Those that are needed, in the order of their making. */
  select(
    needed: ReadonlySet<Variable>,
    written: ReadonlySet<number>,
  ): { variables: Variable[]; plans: ParameterPlan[] } {
    const used = [...this.#plans.values()].filter((each) => needed.has(each.variable));
    return {
      variables: used.map((each) => each.variable),
      plans: used.map(({ plan }) => ({
        ...plan,
        isConst: plan.source === 'memory' && !written.has(plan.capture),
      })),
    };
  }
}

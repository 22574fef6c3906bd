// Barriers and group functions. Values pass through local memory, which serves any type and operator.
import { type Expression, type ValueType, action, variable } from '../ir/nodes.js';
import { arithmetic } from '../lower/arithmetic.js';
import { viewOver } from '../lower/arrays.js';
import { booleanOf } from '../lower/conditions.js';
import { unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { truthOf } from '../lower/convert.js';
import { exactElement } from '../lower/elements.js';
import {
  type ScalarType,
  isWithin,
  join,
  largestLong,
  magnitudeOf,
  representationOf,
  whole,
  widen,
} from '../lower/types.js';
import {
  type Element,
  type Scalar,
  type Value,
  type View,
  builtin,
  constant,
  expected,
  isAbsent,
  nothing,
  scalar,
  scalarOf,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { allMemory } from './atomics.js';
import { type GroupValue, largestGroup, subGroupQuery } from './items.js';
import { type Operator, namedOperator, operatorFrom } from './operators.js';
import { isOptions, optionsFrom } from './options.js';

/** Local memory with `each` elements for every work-item of a work-group. */
export type ScratchSource = (type: ValueType, each: number) => Expression;

/**
 * Runs of 16 are scanned side by side, and then their ends by one work-item. The order of the operands is kept,
 * and no barrier is inside a loop, which compilers for CPUs handle poorly.
 */
const scanText = `(scratch, id, size, barrier, value, combine, upTo) => {
  scratch[id] = value;
  barrier();
  const end = Math.min(16 * id + 16, size);
  for (let k = 16 * id + 1; k < end; k++) scratch[k] = combine(scratch[k - 1], scratch[k]);
  barrier();
  if (id === 0) {
    for (let start = 16; start < size; start += 16) {
      const last = Math.min(start + 16, size) - 1;
      scratch[last] = combine(scratch[start - 1], scratch[last]);
    }
  }
  barrier();
  const k = Math.max(0, upTo(id, size));
  const prefix = k < 16 || k % 16 === 15 || k === size - 1 ? scratch[k] : combine(scratch[k - (k % 16) - 1], scratch[k]);
  barrier();
  return prefix;
}`;

const shuffleText = `(scratch, id, size, barrier, value, source) => {
  scratch[id] = value;
  barrier();
  const result = scratch[source >= 0 && source < size ? source | 0 : id];
  barrier();
  return result;
}`;

const lastIndices = {
  reduce: '(id, size) => size - 1',
  inclusive: '(id) => id',
  exclusive: '(id) => id - 1',
};

export class GroupFunctions {
  constructor(
    private readonly context: Context,
    private readonly scratch: ScratchSource,
  ) {}

  /** Those that users call, by name. */
  readonly functions: Record<string, (group: GroupValue, args: readonly Value[]) => Value> = {
    groupBarrier: (group) => this.#barrier(group),
    groupBroadcast: (group, [x, source = constant(0)]) => this.#shuffle(group, x, source),
    selectFromGroup: (group, [x, source = nothing]) => this.#shuffle(group, x, source),
    shiftGroupLeft: (group, [x, by = constant(1)]) => this.#shuffle(group, x, this.#from(group, '+', by)),
    shiftGroupRight: (group, [x, by = constant(1)]) => this.#shuffle(group, x, this.#from(group, '-', by)),
    permuteGroupByXor: (group, [x, mask = nothing]) => this.#shuffle(group, x, this.#from(group, '^', mask)),
    anyOfGroup: (group, [x = nothing]) => this.#vote(group, x, 'logical_or'),
    allOfGroup: (group, [x = nothing]) => this.#vote(group, x, 'logical_and'),
    noneOfGroup: (group, [x = nothing]) =>
      this.context.call(this.context.prelude('(x) => !x'), [this.#vote(group, x, 'logical_or')]),
    reduceOverGroup: (group, args) => this.#combine(group, 'reduce', args),
    inclusiveScanOverGroup: (group, args) => this.#combine(group, 'inclusive', args),
    exclusiveScanOverGroup: (group, args) => this.#combine(group, 'exclusive', args),
  };

  named(name: string): Value {
    return builtin(name, ([group, ...args]) => {
      if (group?.kind !== 'builtin' || !('scope' in group))
        return expected('item.group or item.subGroup', group);
      this.context.findings.synchronizes = true;
      return this.functions[name]?.(group as GroupValue, args) as Value;
    });
  }

  /** The combination of the values up to some work-item, held as `element` between the steps. */
  scan(
    group: GroupValue,
    kind: keyof typeof lastIndices,
    value: Value,
    combine: Value,
    element: Element,
    storage: ValueType,
  ): Value {
    return this.#exchange(group, scanText, element, storage, [
      value,
      combine,
      this.context.prelude(lastIndices[kind]),
    ]);
  }

  #isAlone(group: GroupValue): boolean {
    return group.scope === 'sub_group' && !this.context.signature.device.hasSubGroups;
  }

  #barrier(group: GroupValue): Value {
    const name = group.scope === 'work_group' ? 'barrier' : 'sub_group_barrier';
    if (!this.#isAlone(group))
      this.context.flow.emit({ op: 'evaluate', value: action('void', name, allMemory) });
    return nothing;
  }

  #exchange(
    group: GroupValue,
    text: string,
    element: Element,
    storage: ValueType,
    args: readonly Value[],
  ): Value {
    const { context } = this;
    // The last sub-group may be short, so each starts at a multiple of the largest size.
    const isPart = group.scope === 'sub_group';
    const all = viewOver(context, element, this.scratch(storage, isPart ? 2 : 1), group.localLinearRange());
    const start = (): Scalar =>
      arithmetic(
        context.flow,
        '*',
        subGroupQuery('get_sub_group_id'),
        subGroupQuery('get_max_sub_group_size'),
      );
    const scratch: View = isPart ? { ...all, offset: start() } : all;
    const barrier = builtin('barrier', () => this.#barrier(group));
    return context.call(context.prelude(text), [
      scratch,
      group.localLinearId(),
      group.localLinearRange(),
      barrier,
      ...args,
    ]);
  }

  #from(group: GroupValue, operator: string, by: Value): Value {
    return arithmetic(this.context.flow, operator, group.localLinearId(), by);
  }

  #shuffle(group: GroupValue, given: Value | undefined, source: Value): Value {
    const value = scalarOf(given);
    if (this.#isAlone(group) || value.type.constant !== undefined) return value;
    const element = exactElement(this.context.flow, anyLike(value));
    return this.#exchange(group, shuffleText, element, element.storage, [value, source]);
  }

  #vote(group: GroupValue, value: Value, name: 'logical_or' | 'logical_and'): Value {
    return this.#prefix(
      group,
      'reduce',
      booleanOf(unconditional(truthOf(value))),
      namedOperator(this.context, name),
    );
  }

  #prefix(group: GroupValue, kind: keyof typeof lastIndices, value: Scalar, operator: Operator): Value {
    if (this.#isAlone(group)) return value;
    const element = exactElement(this.context.flow, this.#closedType(value, operator));
    return this.scan(group, kind, value, operator.combine, element, element.storage);
  }

  /** A type that holds any combination of such values. */
  #closedType(value: Scalar, { name, combine }: Operator): ScalarType {
    const { context } = this;
    const { flow } = context;
    let type = anyLike(value);
    if (name === 'plus' && type.kind === 'whole' && magnitudeOf(type) * largestGroup <= largestLong) {
      return whole(
        Math.min(0, type.low * largestGroup),
        Math.max(0, type.high * largestGroup),
        type.isExtended,
      );
    }
    for (;;) {
      const held = type;
      const operand = (): Scalar =>
        scalar(held, variable('operand', representationOf(held, flow.hasDouble), true));
      const result = scalarOf(flow.path([], () => context.call(combine, [operand(), operand()])).result).type;
      if (isWithin(result, type)) return type;
      const joined =
        join(type, result) ?? (type.kind === 'boolean' && result.kind === 'whole' ? whole(0, 1) : undefined);
      if (!joined)
        refuse('The operator gives another kind of value than it takes', 'Convert the value first');
      type = widen(type, joined);
    }
  }

  #combine(group: GroupValue, kind: keyof typeof lastIndices, [given, ...rest]: readonly Value[]): Value {
    const { context } = this;
    const value = context.flow.save(scalarOf(given));
    const { identity } = optionsFrom(rest.find(isOptions), ['identity']);
    const others = rest.filter((each) => !isOptions(each) && !isAbsent(each));
    // SYCL puts the initial value before the operator in some of these functions, and after it in others.
    const initial = others.find((each) => each.kind === 'scalar');
    const init = initial && context.flow.save(initial);
    const operator = operatorFrom(
      context,
      others.find((each) => each.kind !== 'scalar'),
    );
    const first = init ?? identity ?? operator.identityFor(value);
    if (kind === 'exclusive' && !first)
      refuse('An exclusive scan needs its first value', 'Pass { identity } after the operator');

    const prefix = this.#prefix(group, kind, value, operator);
    const result = init ? context.call(operator.combine, [init, prefix]) : prefix;
    if (kind !== 'exclusive') return result;
    return context.call(context.prelude('(id, first, later) => (id === 0 ? first : later)'), [
      group.localLinearId(),
      first as Value,
      result,
    ]);
  }
}

function anyLike({ type }: Scalar): ScalarType {
  return { ...type, constant: undefined };
}

// How values pass between the work-items of a group: through local memory, which serves any driver, type and operator,
// through the lanes of the library's own loops, or through the driver's sub-groups.
import type { OperatorName } from '../../support/device-names.js';
import { type Expression, call, evaluate, literal, unary } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { elementAt } from '../lower/arrays.js';
import type { Context } from '../lower/context.js';
import { scalarOf, truthOf } from '../lower/convert.js';
import { decode, exactElement } from '../lower/elements.js';
import { reportFault } from '../lower/faults.js';
import { booleanType } from '../lower/types.js';
import {
  type Element,
  type Scalar,
  type Value,
  type View,
  builtin,
  constant,
  nothing,
} from '../lower/values.js';
import { sharedArray, viewOver } from '../lower/views.js';
import { excerptOf } from '../source.js';
import { allMemory } from './fences.js';
import { type GroupValue, driverSubGroup } from './items.js';
import { fromLane, isFull, laneId, scanLanes } from './lanes.js';
import { SubGroupBuiltIns, builtInsCombine, usesDriversBuiltIns } from './sub-groups.js';

/** Local memory with `each` elements for every work-item of a work-group. */
export type ScratchSource = (type: ValueType, each: number) => Expression;

/** How values are held between the steps. */
export type Stored = Element & { readonly storage: ValueType };

export interface Combiner {
  /** Undefined for a function of the user's. */
  readonly name: OperatorName | undefined;
  readonly combine: Value;
  readonly isCommutative: boolean;
}

export type ScanKind = 'reduce' | 'inclusive' | 'exclusive';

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

const lastIndices: Record<ScanKind, string> = {
  reduce: '(id, size) => size - 1',
  inclusive: '(id) => id',
  exclusive: '(id) => id - 1',
};

/** Where each kind's result is in the tuple of `scanLanes`. */
const resultPlaces: Record<ScanKind, number> = { inclusive: 0, exclusive: 1, reduce: 2 };

/** The library's own loop takes the vectors of a work-group in order, so each can go on from the one before. */
const runningScanText = `(scanLanes, total, hasTotal, barrier) => {
  const [upTo, before, carry] = scanLanes(total[0], hasTotal[0]);
  total[0] = carry;
  hasTotal[0] = true;
  barrier();
  hasTotal[0] = false;
  return [upTo, before, total[0]];
}`;

/**
 * Where the order is free, each lane of the full vectors keeps a total of its own. The first vector to pass the barrier
 * combines those.
 */
function laneTotalsText(lanes: number): string {
  const tree = (first: number, count: number): string =>
    count === 1
      ? `own[${first}]`
      : `combine(${tree(first, count / 2)}, ${tree(first + count / 2, count / 2)})`;
  return `(scanLanes, total, hasTotal, barrier, own, hasOwn, isFull, lane, value, combine) => {
    if (isFull) {
      own[lane] = hasOwn[0] ? combine(own[lane], value) : value;
      hasOwn[0] = true;
    } else {
      total[0] = scanLanes(total[0], hasTotal[0])[2];
      hasTotal[0] = true;
    }
    barrier();
    if (hasOwn[0]) {
      const all = ${tree(0, lanes)};
      total[0] = hasTotal[0] ? combine(all, total[0]) : all;
    }
    hasOwn[0] = hasTotal[0] = false;
    return total[0];
  }`;
}

/**
 * Each sub-group leaves its total in local memory, and each work-item puts those that it needs before its result within
 * the sub-group, which is `own`.
 */
function acrossSubGroupsText(kind: ScanKind): string {
  const [isWriter, total, start] = {
    reduce: ['lane === 0', 'own', '[totals[count - 1], count - 1]'],
    inclusive: ['lane === size - 1', 'own', '[own, id]'],
    exclusive: [
      'lane === size - 1',
      'lane === 0 ? value : combine(own, value)',
      'lane === 0 && id > 0 ? [totals[id - 1], id - 1] : [own, id]',
    ],
  }[kind];
  return `(totals, item, items, barrier, subGroup, own, value, combine) => {
    const { groupLinearId: id, groupLinearRange: count, localLinearId: lane, localLinearRange: size } = subGroup;
    if (${isWriter}) totals[id] = ${total};
    barrier();
    let [result, earlier] = ${start};
    for (; earlier > 0; earlier--) result = combine(totals[earlier - 1], result);
    barrier();
    return result;
  }`;
}

const sourceText = '(id, size, source) => (source >= 0 && source < size ? source | 0 : id)';

const shuffleText = `(scratch, id, size, barrier, value, source) => {
  scratch[id] = value;
  barrier();
  const result = scratch[source];
  barrier();
  return result;
}`;

/** If only some work-items come here, then one of them has a neighbour that does not. */
const rollCallText = `(marks, id, size, barrier) => {
  const neighbour = id + 1 < size ? id + 1 : 0;
  marks[neighbour] = false;
  barrier();
  marks[id] = true;
  barrier();
  const isPresent = marks[neighbour];
  barrier();
  return isPresent;
}`;

export class Exchange {
  constructor(
    private readonly context: Context,
    readonly scratch: ScratchSource,
  ) {}

  isAlone(group: GroupValue): boolean {
    return group.scope === 'sub_group' && this.context.form.subGroupSize === 1;
  }

  /** The lanes of a vector are in step already. */
  barrier(group: GroupValue): Value {
    const isDrivers = group.scope === 'sub_group' && this.context.form.subGroups === 'driver';
    if (!this.isAlone(group) && !this.#isLanes(group))
      this.context.flow.emit(evaluate(call('void', isDrivers ? 'sub_group_barrier' : 'barrier', allMemory)));
    return nothing;
  }

  /** Reports a call of the function `name` that only some work-items of the group make. */
  checkAllArrive(group: GroupValue, name: string): void {
    if (this.isAlone(group)) return;
    const marks = exactElement(this.context.flow, booleanType);
    this.reportCall(group, name, unary('!', truthOf(this.#throughMemory(group, rollCallText, marks, []))));
  }

  /** Reports that only some work-items have reached `name` here. */
  reportCall(group: GroupValue, name: string, when: Expression): void {
    const { context } = this;
    const { flow, findings } = context;
    const site = { name, scope: group.scope, excerpt: excerptOf(flow.place) };
    const known = findings.groupCalls.findIndex((each) => JSON.stringify(each) === JSON.stringify(site));
    const number = known >= 0 ? known + 1 : findings.groupCalls.push(site);
    reportFault(context, when, literal('int', -number));
  }

  /** The value of the work-item that `wanted` names, or its own if there is none. */
  shuffle(group: GroupValue, value: Scalar, wanted: Value, stored: Stored): Value {
    const { context } = this;
    const builtIns =
      group.scope === 'sub_group' && usesDriversBuiltIns(context)
        ? new SubGroupBuiltIns(context, stored)
        : undefined;
    if (builtIns && scalarOf(wanted).type.constant !== undefined) return builtIns.broadcast(value, wanted);
    const source = context.call(context.prelude(sourceText), [
      group.localLinearId(),
      group.localLinearRange(),
      wanted,
    ]);
    if (this.#isLanes(group)) return fromLane(context, 'shuffle_lanes', value, scalarOf(source));
    return (
      builtIns?.shuffle(value, source) ?? this.#throughMemory(group, shuffleText, stored, [value, source])
    );
  }

  /** The combination of the values up to some work-item. An exclusive scan's first result is arbitrary. */
  scan(group: GroupValue, kind: ScanKind, value: Value, combiner: Combiner, stored: Stored): Value {
    const { context } = this;
    const { combine, isCommutative } = combiner;
    const held = (each: Value): Scalar =>
      context.flow.save(decode(context, stored, stored.encode(scalarOf(each))));
    const closed = builtin('combine', (operands) => held(context.call(combine, operands)));
    if (this.#scansBySubGroups(group, kind, combiner, stored))
      return held(this.#scanBySubGroups(group, kind, held(value), { ...combiner, combine: closed }, stored));
    const isRunning = group.scope === 'work_group' && context.form.ownsLoops;
    if (!isRunning && !this.#isLanes(group))
      return this.#throughMemory(group, scanText, stored, [
        value,
        combine,
        context.prelude(lastIndices[kind]),
      ]);

    const own = held(value);
    const scan = builtin('scanLanes', ([carry, hasCarry]) =>
      scanLanes(context, own, closed, scalarOf(carry), hasCarry as Value),
    );
    const { lanes } = context.form;
    const shared = (element: Stored, length = 1): View =>
      sharedArray(context, element, element.storage, length);
    const flag = (): View => shared(exactElement(context.flow, booleanType));
    const running = [scan, shared(stored), flag(), builtin('barrier', () => this.barrier(group))];
    if (isRunning && kind === 'reduce' && isCommutative && lanes > 1) {
      const byLane = [shared(stored, lanes), flag(), isFull(context), laneId(context), own, closed];
      return held(context.call(context.prelude(laneTotalsText(lanes)), [...running, ...byLane]));
    }
    const results = isRunning
      ? context.call(context.prelude(runningScanText), running)
      : context.call(scan, [decode(context, stored, literal(stored.storage, 0)), constant(false)]);
    return held(elementAt(context, results, constant(resultPlaces[kind])).read());
  }

  /** For values that are no numbers. `scratch` has an element for each work-item of the work-group. */
  reduceThrough(scratch: Value, group: GroupValue, value: Value, combine: Value): Value {
    return this.#through(scratch, group, scanText, [
      value,
      combine,
      this.context.prelude(lastIndices.reduce),
    ]);
  }

  /** Only in one dimension do all drivers make their sub-groups of runs of work-items, in order. */
  #scansBySubGroups(group: GroupValue, kind: ScanKind, combiner: Combiner, stored: Stored): boolean {
    const { context } = this;
    const needsOrder = group.scope === 'work_group' && (kind !== 'reduce' || !combiner.isCommutative);
    if (needsOrder && context.signature.dimensions > 1) return false;
    return usesDriversBuiltIns(context) && builtInsCombine(context, combiner, stored);
  }

  #scanBySubGroups(
    group: GroupValue,
    kind: ScanKind,
    value: Scalar,
    combiner: Combiner,
    stored: Stored,
  ): Value {
    const { context } = this;
    const own = new SubGroupBuiltIns(context, stored).scan(kind, value, combiner);
    if (group.scope === 'sub_group') return own;
    return this.#throughMemory(group, acrossSubGroupsText(kind), stored, [
      driverSubGroup(context),
      own,
      value,
      combiner.combine,
    ]);
  }

  #isLanes(group: GroupValue): boolean {
    return group.scope === 'sub_group' && this.context.form.subGroups === 'lanes';
  }

  #throughMemory(group: GroupValue, text: string, stored: Stored, args: readonly Value[]): Value {
    const { context } = this;
    // The last sub-group may be short, so each starts at a multiple of the largest size.
    const memory = this.scratch(stored.storage, group.scope === 'sub_group' ? 2 : 1);
    const scratch = { ...viewOver(context, stored, memory, group.localLinearRange()), offset: group.start() };
    return this.#through(scratch, group, text, args);
  }

  #through(scratch: Value, group: GroupValue, text: string, args: readonly Value[]): Value {
    const { context } = this;
    const barrier = builtin('barrier', () => this.barrier(group));
    return context.call(context.prelude(text), [
      scratch,
      group.localLinearId(),
      group.localLinearRange(),
      barrier,
      ...args,
    ]);
  }
}

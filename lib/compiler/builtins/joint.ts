// The `joint…` algorithms: a group shares out one array, and joins its results with the group functions.
import { type OperatorName, identityInClass, type jointFunctionNames } from '../../support/device-names.js';
import type { PointerType } from '../ir/types.js';
import { classOfArray } from '../lower/array-facts.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { expected } from '../lower/descriptions.js';
import { type Value, builtin, constant, isArray, nothing, optionsOf, withinEdges } from '../lower/values.js';
import { refuse } from '../source.js';
import type { ScanKind } from './exchange.js';
import type { GroupValue } from './items.js';
import { type Operator, operatorAmong } from './operators.js';

type GroupFunction = (group: GroupValue, args: readonly Value[]) => Value;

/** What the algorithms are made of. */
export interface GroupPrimitives {
  barrier(group: GroupValue): Value;
  anyOf(group: GroupValue, condition: Value): Value;
  broadcast(group: GroupValue, value: Value, source: Value): Value;
  /** An exclusive scan's first result is arbitrary. */
  prefix(group: GroupValue, kind: ScanKind, value: Value, operator: Operator): Value;
}

const anyText = `(id, size, array, passes, anyOf) => {
  let found = false;
  for (let k = id; k < array.length && !found; k += size) if (passes(array[k])) found = true;
  return anyOf(found);
}`;

/** Neighbouring work-items take neighbouring elements, so the operator must be commutative. */
const stridedText = `(id, size, array, start, combine, reduce) => {
  let own = start;
  for (let k = id; k < array.length; k += size) own = combine(own, array[k]);
  return reduce(own);
}`;

/**
 * Each work-item takes a run of elements, and the runs keep their order. One with no run has the first element for its total,
 * which no result includes.
 */
const runText = `(id, size, array, length, combine, zero) => {
  const each = Math.max(1, Math.floor((length + size - 1) / size));
  const [first, end] = [Math.min(id * each, length), Math.min(id * each + each, length)];
  let total = length === 0 ? zero : array[first < end ? first : 0];
  for (let k = first + 1; k < end; k++) total = combine(total, array[k]);
  return { first, end, total, lastId: Math.floor(Math.max(0, length - 1) / each) };
}`;

/** `start` comes before all elements, unless it is only the first result of an exclusive scan. */
const scanText = `({ first, end }, before, input, output, combine, isInclusive, start, isCombined) => {
  if (first === end) return;
  let k = first;
  let sum = before;
  if (first > 0) {
    if (isCombined) sum = combine(start, before);
  } else if (isCombined) {
    sum = start;
  } else {
    sum = input[k];
    output[k++] = isInclusive ? sum : start;
  }
  for (; k < end; k++) {
    const next = combine(sum, input[k]);
    output[k] = isInclusive ? next : sum;
    sum = next;
  }
}`;

function requireArray(given: Value | undefined): Value {
  const array = withinEdges(given ?? nothing);
  return isArray(array) ? array : expected('an array', given);
}

function requireOutput(given: Value | undefined): Value {
  const array = requireArray(given);
  const isShared = (option: Value): boolean =>
    option.kind === 'view' && (option.pointer.type as PointerType).space !== 'private';
  if (!optionsOf(array).every(isShared))
    refuse(
      'Each work-item writes a part of a joint scan, so its output must be memory that they share',
      'Use a LocalAccessor, or global memory',
    );
  return array;
}

export class JointAlgorithms {
  readonly functions: Record<(typeof jointFunctionNames)[number], GroupFunction> = {
    jointAnyOf: (group, args) => this.#finds(group, args, true),
    jointAllOf: (group, args) => this.#call('(x) => !x', this.#finds(group, args, false)),
    jointNoneOf: (group, args) => this.#call('(x) => !x', this.#finds(group, args, true)),
    jointReduce: (group, args) => this.#reduce(group, args),
    jointInclusiveScan: (group, args) => this.#scan(group, args, true),
    jointExclusiveScan: (group, args) => this.#scan(group, args, false),
  };

  constructor(
    private readonly context: Context,
    private readonly group: GroupPrimitives,
  ) {}

  #call(text: string, ...args: Value[]): Value {
    return this.context.flow.hold(
      this.context.flow.save(this.context.call(this.context.prelude(text), args)),
    );
  }

  /** Other work-items may have written the array just before. */
  #enter(group: GroupValue): [id: Value, size: Value] {
    this.group.barrier(group);
    return [group.localLinearId(), group.localLinearRange()];
  }

  #finds(group: GroupValue, [array, predicate]: readonly Value[], wanted: boolean): Value {
    if (predicate?.kind !== 'closure' && !(predicate?.kind === 'builtin' && predicate.call))
      expected('a function that tests an element', predicate);
    const passes = this.#call('(test, wanted) => (x) => !!test(x) === wanted', predicate, constant(wanted));
    const anyOf = builtin('anyOf', ([found]) => this.group.anyOf(group, found as Value));
    return this.#call(anyText, ...this.#enter(group), requireArray(array), passes, anyOf);
  }

  /** The extremes are those of the array's type, since an Int32Array would hold Infinity as 0. */
  #identityIn(array: Value, name: OperatorName): Value {
    return constant(identityInClass(name, classOfArray(this.context, optionsOf(array)[0] as Value)));
  }

  /** Stands in for an element where there is none. */
  #zeroFor(array: Value): Value {
    return constant(classOfArray(this.context, optionsOf(array)[0] as Value).startsWith('Big') ? 0n : 0);
  }

  #runOf(group: GroupValue, array: Value, length: Value, { combine }: Operator): Value {
    return this.#call(runText, ...this.#enter(group), array, length, combine, this.#zeroFor(array));
  }

  #reduce(group: GroupValue, [given, ...rest]: readonly Value[]): Value {
    const { context } = this;
    const array = requireArray(given);
    const { operator, init, identity } = operatorAmong(context, rest);
    const { name, combine } = operator;
    const length = context.property(array, 'length');
    if (name) {
      const reduce = builtin('reduce', ([own]) => this.group.prefix(group, 'reduce', own as Value, operator));
      const total = this.#call(
        stridedText,
        ...this.#enter(group),
        array,
        this.#identityIn(array, name),
        combine,
        reduce,
      );
      return init ? context.call(combine, [init, total]) : total;
    }
    const run = this.#runOf(group, array, length, operator);
    const upTo = this.group.prefix(group, 'inclusive', context.property(run, 'total'), operator);
    const total = context.flow.save(this.group.broadcast(group, upTo, context.property(run, 'lastId')));
    if (init)
      return this.#call(
        '(n, init, total, combine) => (n === 0 ? init : combine(init, total))',
        length,
        init,
        total,
        combine,
      );
    const zero = this.#zeroFor(array);
    const ofNone =
      identity ??
      operator.identityFor(scalarOf(zero)) ??
      (scalarOf(zero).type.kind === 'bigint' ? zero : constant(NaN));
    return this.#call('(n, ofNone, total) => (n === 0 ? ofNone : total)', length, ofNone, total);
  }

  #scan(group: GroupValue, [from, to, ...rest]: readonly Value[], isInclusive: boolean): Value {
    const { context } = this;
    const [input, output] = [requireArray(from), requireOutput(to)];
    const { operator, init, identity } = operatorAmong(context, rest);
    const zero = this.#zeroFor(input);
    const start =
      init ??
      identity ??
      (operator.name ? this.#identityIn(output, operator.name) : operator.identityFor(scalarOf(zero)));
    if (!start && !isInclusive)
      refuse('An exclusive scan needs its first value', 'Pass { identity } after the operator');
    // Under `checkBounds`, an output that is too short is reported.
    const lengthText = context.boundsErrorRecord
      ? '(a) => a.length'
      : '(a, b) => Math.min(a.length, b.length)';
    const run = this.#runOf(group, input, this.#call(lengthText, input, output), operator);
    const before = context.flow.save(
      this.group.prefix(group, 'exclusive', context.property(run, 'total'), operator),
    );
    this.#call(
      scanText,
      run,
      before,
      input,
      output,
      operator.combine,
      constant(isInclusive),
      start ?? zero,
      constant(init !== undefined),
    );
    return this.group.barrier(group);
  }
}

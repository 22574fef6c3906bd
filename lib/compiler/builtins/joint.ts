// The `joint…` algorithms: a group shares out one array, and joins its results with the group functions.
import { type OperatorName, identityInClass, type jointFunctionNames } from '../../support/device-names.js';
import { mayOverlap } from '../arrays/changing.js';
import type { Expression } from '../ir/nodes.js';
import type { PointerType } from '../ir/types.js';
import { classOfArray } from '../lower/array-facts.js';
import { dispatch } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { scalarOf, truthOf } from '../lower/convert.js';
import { describeValue, expected } from '../lower/descriptions.js';
import { requireDoublesFor } from '../lower/unchangeable.js';
import {
  type Value,
  type View,
  builtin,
  constant,
  isArray,
  nothing,
  optionsOf,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import type { ScanKind } from './exchange.js';
import type { GroupValue } from './items.js';
import { type Operator, isFunction, operatorAmong } from './operators.js';

type GroupFunction = (group: GroupValue, args: readonly Value[]) => Value;

/** What the algorithms are made of. */
export interface GroupPrimitives {
  barrier(group: GroupValue): Value;
  /** Reports that the work-items have given different arrays. */
  report(group: GroupValue, when: Expression): void;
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

/** One work-item moves an input that the output overlaps at a shift, so that the scan is then in place. */
const alignText = `(id, barrier, input, output, length, shift) => {
  const isShifted = shift !== 0 && shift < length && -shift < length;
  if (isShifted && id === 0) {
    const count = Math.min(length, output.length);
    for (let step = 0; step < count; step++) {
      const k = shift > 0 ? count - 1 - step : step;
      output[k] = input[k];
    }
  }
  barrier();
  return isShifted;
}`;

const mixText = '(hash, x) => (Math.imul(hash, 16777619) + (x | 0)) | 0';

/** Each work-item has its own copy of an array that the kernel makes, so only the contents tell them apart. */
const contentsText = `(array, mix) => {
  let hash = 0;
  for (let k = 0; k < array.length; k++) {
    const x = array[k];
    if (typeof x === 'number') hash = mix(mix(hash, x), (x - Math.trunc(x)) * 16777216);
    else if (typeof x === 'bigint') hash = mix(hash, Number(x & 0x7fffffffn));
    else if (typeof x === 'boolean') hash = mix(hash, x ? 1 : 0);
  }
  return hash;
}`;

const isShared = (array: Value): array is View =>
  array.kind === 'view' && (array.pointer.type as PointerType).space !== 'private';

function requireArray(given: Value | undefined): Value {
  const array = withinEdges(given ?? nothing);
  return isArray(array) ? array : expected('an array', given);
}

function requireNumbers(given: Value | undefined): Value {
  const array = requireArray(given);
  for (const option of optionsOf(array)) {
    if (option.kind !== 'view') continue;
    if (option.strides.length > 0)
      refuse('A joint reduction or scan takes an array of one dimension', 'Pass a row, as in m[r]');
    if (option.element.layout)
      refuse(
        'A joint reduction or scan takes only numbers or bigints, and this array has structs or vectors',
        'Use sycl.reduction, or keep each field in an array of its own',
      );
  }
  return array;
}

function requireOutput(context: Context, given: Value = nothing): Value {
  if (!isArray(withinEdges(given)))
    refuse(
      `A joint scan needs an array for its output, but gets ${describeValue(given)}`,
      'Pass (group, input, output, operator). The output may be the input',
    );
  const array = requireNumbers(given);
  for (const option of optionsOf(array)) requireDoublesFor(context, option);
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

  /** Alike for work-items that are given the same array, and nearly always different otherwise. */
  #hashOf(array: Value): Value {
    const { context } = this;
    const mix = context.prelude(mixText);
    return dispatch(context.flow, array, (option) => {
      if (!isArray(option)) return constant(0);
      const parts = isShared(option)
        ? [option.id, option.offset]
        : [option.kind === 'outside' ? constant(option.capture) : this.#call(contentsText, option, mix)];
      if (option.kind === 'outside' && option.row) parts.push(option.row);
      return [...parts, context.property(option, 'length')].reduce(
        (hash, part) => this.#call(mixText, hash, part),
        constant(0),
      );
    });
  }

  /** Under `checkBounds`, each work-item compares its arrays with the first's. */
  #checkSame(group: GroupValue, ...arrays: Value[]): void {
    if (!this.context.boundsErrorRecord) return;
    const own = arrays.reduce((hash, array) => this.#call(mixText, hash, this.#hashOf(array)), constant(0));
    const first = this.group.broadcast(group, own, constant(0));
    this.group.report(group, truthOf(this.#call('(a, b) => a !== b', own, first)));
  }

  /** What to scan. Work-items would otherwise overwrite elements that others have yet to read. */
  #aligned(group: GroupValue, input: Value, output: Value, length: Value): Value {
    const { context } = this;
    if (input === output || !isShared(input) || !isShared(output)) return input;
    const mayClash = input.pointer === output.pointer || mayOverlap(context, input, output);
    if (!mayClash || input.element.name !== output.element.name) return input;
    const shift = this.#call('(to, from) => to - from', output.offset, input.offset);
    const barrier = builtin('barrier', () => this.group.barrier(group));
    const [id] = this.#enter(group);
    const isShifted = this.#call(alignText, id, barrier, input, output, length, shift);
    return this.#call('(isShifted, a, b) => (isShifted ? a : b)', isShifted, output, input);
  }

  /** Other work-items may have written the array just before. */
  #enter(group: GroupValue): [id: Value, size: Value] {
    this.group.barrier(group);
    return [group.localLinearId(), group.localLinearRange()];
  }

  #finds(group: GroupValue, [given, predicate]: readonly Value[], wanted: boolean): Value {
    if (!isFunction(predicate)) expected('a function that tests an element', predicate);
    const array = requireArray(given);
    this.#checkSame(group, array);
    const passes = this.#call('(test, wanted) => (x) => !!test(x) === wanted', predicate, constant(wanted));
    const anyOf = builtin('anyOf', ([found]) => this.group.anyOf(group, found as Value));
    return this.#call(anyText, ...this.#enter(group), array, passes, anyOf);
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
    const array = requireNumbers(given);
    this.#checkSame(group, array);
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
    const [given, output] = [requireNumbers(from), requireOutput(context, to)];
    this.#checkSame(group, given, output);
    const { operator, init, identity } = operatorAmong(context, rest);
    const zero = this.#zeroFor(given);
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
    const length = this.#call(lengthText, given, output);
    const input = this.#aligned(group, given, output, length);
    const run = this.#runOf(group, input, length, operator);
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

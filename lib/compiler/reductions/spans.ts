// Reductions with a result for each element of their target. Work-items combine into copies of the span, and a kernel of
// the span's own fills those beforehand and folds them afterwards.
import { elementTypeNamed } from '../../support/typed-arrays.js';
import { atomicRef } from '../builtins/atomics.js';
import { assumeRange, largestRange, workGroup } from '../builtins/items.js';
import { inTurns } from '../builtins/lanes.js';
import { type Expression, call, cast, literal } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { arithmetic } from '../lower/arithmetic.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { integer } from '../lower/types.js';
import { type Scalar, type Value, builtin, constant, scalar } from '../lower/values.js';
import type { Captures } from '../outside/captures.js';
import type { Parameters } from '../parameters.js';
import {
  type CaptureType,
  type ParameterPlan,
  type Signature,
  type SpanPlan,
  partNames,
  traitsOfReduction,
} from '../signature.js';
import { accumulatorsIn, partialsOf, updateText } from './accumulators.js';
import { Operands } from './operands.js';
import { spanReducer } from './span-reducer.js';

/** Two take at most half of the local memory that every device has. */
const mostStagedSpans = 2;

const atomicMethods: Record<string, string | undefined> = {
  plus: 'fetchAdd',
  minimum: 'fetchMin',
  maximum: 'fetchMax',
  bit_and: 'fetchAnd',
  bit_or: 'fetchOr',
  bit_xor: 'fetchXor',
};

const exchangeText = `(cell, combine, value) => {
  for (;;) {
    const old = cell.load();
    if (cell.compareExchangeStrong(old, combine(old, value))) break;
  }
}`;

const eachElementText = `(group, length, visit) => {
  for (let k = group.localLinearId; k < length; k += group.localLinearRange) visit(k);
}`;

/** A worker takes a share of the elements of one copy that survives. With no copies, it leaves the identity there. */
const foldText = `(worker, length, share, copies, survivors, at, cells, identity, combine, conclude) => {
  const workersEach = Math.floor((length - 1) / share) + 1;
  const own = Math.floor(worker / workersEach);
  const first = (worker % workersEach) * share;
  for (let k = first; k < Math.min(length, first + share); k++) {
    let total = identity();
    for (let copy = own; copy < copies; copy += Math.max(1, survivors)) total = combine(total, cells[at(copy, k)]);
    if (survivors > 0) cells[at(own, k)] = total;
    else conclude(k, total);
  }
}`;

/** By the target's dimensions: the row that has the element `k`. */
const rowTexts = [
  '(target) => target',
  '(target, k, columns) => target[Math.floor(k / columns)]',
  '(target, k, columns, rows) => target[Math.floor(Math.floor(k / columns) / rows)][Math.floor(k / columns) % rows]',
];

/** Whether one of the device's own atomic operations does it, whatever the order. */
function hasAtomicMethod(className: string, operator = ''): boolean {
  return operator in atomicMethods && /^(Int32|Uint32|Big)/.test(className);
}

/** The spans among a kernel's captures. Copies of one's own keep the order fixed, and serve any type. */
export function spansOf({ captures, device, shape }: Signature): Omit<SpanPlan, 'fold'>[] {
  let staged = 0;
  return captures.flatMap((type, capture) => {
    if (type.kind !== 'reduction' || traitsOfReduction(type).results === 'one') return [];
    const { results, operator } = traitsOfReduction(type);
    const target = captures.find(
      ({ parent, name }) => parent === capture && name === partNames.target,
    ) as CaptureType;
    const hasAtomics = !target.layout && (device.hasAtomic64 || elementTypeNamed(target.detail)?.bytes !== 8);
    if (device.prefersContiguousChunks || shape === 'single' || !hasAtomics)
      return { capture, sharing: 'own' };
    if (shape === 'groups' || results === 'span') return { capture, sharing: 'atomic' };
    if (!hasAtomicMethod(target.detail, operator)) return { capture, sharing: 'own' };
    return { capture, sharing: ++staged <= mostStagedSpans ? 'staged' : 'atomic' };
  });
}

export class Span {
  readonly #operands: Operands;
  readonly #copies: Value;
  /** The work-group's copy, in local memory. */
  readonly #stage: Value | undefined;
  /** Which of the copies this work-item combines into. */
  #copy = constant(0);

  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
    private readonly captures: Captures,
    private readonly plan: Omit<SpanPlan, 'fold'>,
  ) {
    const { capture, sharing } = plan;
    const operands = (this.#operands = new Operands(context, captures, capture, sharing !== 'own'));
    this.#copies = partialsOf(context, parameters, operands);
    const local = (storage: ValueType): Expression =>
      parameters.get('stage', 'stage', storage, { space: 'local', capture });
    this.#stage = sharing === 'staged' ? accumulatorsIn(context, operands, local) : undefined;
  }

  /** Before any work-item runs, and outside the library's own loops. */
  open(): void {
    const { context, captures, plan } = this;
    this.#copy = context.flow.save(this.#chooseCopy(), 'copy');
    const combine = (at: Scalar, value: Value | undefined): void =>
      this.#combine(at, this.#operands.operand(value));
    const { extents } = this.#operands.target;
    captures.reducers.set(
      plan.capture,
      spanReducer(context, captures.nameOf(plan.capture), extents, combine),
    );
    if (!this.#stage) return;
    const text = '(stage, identity) => (k) => { stage[k] = identity; }';
    this.#forEachStaged(context.call(context.prelude(text), [this.#stage, this.#operands.identity]));
    captures.exchange.barrier(workGroup(context, 1));
  }

  /** After all of them. */
  close(): void {
    const { context } = this;
    if (!this.#stage) return;
    this.captures.exchange.barrier(workGroup(context, 1));
    const flush = builtin('flush', ([k, value]) =>
      this.#updateAtomically(this.#copies, this.#at(this.#copy, k as Value), value as Value),
    );
    const text = '(stage, identity, flush) => (k) => { if (stage[k] !== identity) flush(k, stage[k]); }';
    this.#forEachStaged(context.call(context.prelude(text), [this.#stage, this.#operands.identity, flush]));
  }

  lowerFold(): void {
    const { context } = this;
    const operands = this.#operands;
    const { extents } = operands.target;
    const conclude = builtin('conclude', ([k, total]) => {
      const sizes = extents
        .slice(1)
        .map((extent) => assumeRange(extent, 1, largestRange(context)))
        .reverse();
      const row = context.call(context.prelude(rowTexts[sizes.length] as string), [
        operands.target,
        k as Value,
        ...sizes,
      ]);
      const column = sizes[0] ? arithmetic(context.flow, '%', k as Value, sizes[0]) : (k as Value);
      return operands.conclude(row, column, total as Value);
    });
    context.call(context.prelude(foldText), [
      this.#worker(),
      assumeRange(this.#length(), 1, largestRange(context)),
      this.#count('share', 1),
      this.#count('copies', 0),
      this.#count('survivors', 0),
      builtin('at', ([copy, k]) => this.#at(copy as Value, k as Value)),
      this.#copies,
      builtin('identity', () => operands.asHeld(operands.identity)),
      builtin('combine', (args) => operands.asHeld(context.call(operands.combine, args))),
      conclude,
    ]);
  }

  #count(source: ParameterPlan['source'], least: number): Scalar {
    return this.parameters.count(source, least, largestRange(this.context), this.plan.capture);
  }

  #length(): Scalar {
    const { context } = this;
    const product = context.call(
      context.prelude('(a, b = 1, c = 1) => a * b * c'),
      this.#operands.target.extents,
    );
    return assumeRange(product, 0, largestRange(context));
  }

  /** The driver's work-item, in a launch of one dimension. */
  #worker(): Scalar {
    const id = cast('long', call('ulong', 'get_global_id', literal('int', 0)));
    return scalar(integer(0, largestRange(this.context) - 1), id);
  }

  #chooseCopy(): Scalar {
    const { context } = this;
    const isOwn = this.plan.sharing === 'own';
    const hasUsersGroups = context.signature.shape === 'groups' && !context.form.ownsLoops;
    if (isOwn && !hasUsersGroups) return this.#worker();
    const text = isOwn
      ? '(group) => group.groupLinearId * group.localLinearRange + group.localLinearId'
      : '(group, copies) => group.groupLinearId % copies';
    const group = workGroup(context, hasUsersGroups ? undefined : 1);
    const copy = context.call(context.prelude(text), [group, this.#count('copies', 1)]);
    return assumeRange(copy, 0, largestRange(context) - 1);
  }

  #at(copy: Value, k: Value): Scalar {
    const { context } = this;
    const most = largestRange(context) - 1;
    const start = assumeRange(
      arithmetic(context.flow, '*', assumeRange(copy, 0, most), this.#count('pitch', 0)),
      0,
      most,
    );
    return assumeRange(arithmetic(context.flow, '+', start, assumeRange(k, 0, most)), 0, most);
  }

  #forEachStaged(visit: Value): void {
    const { context } = this;
    context.call(context.prelude(eachElementText), [workGroup(context, 1), this.#length(), visit]);
  }

  #combine(k: Scalar, operand: Value): void {
    const { context } = this;
    const operands = this.#operands;
    if (this.#stage) return void this.#updateAtomically(this.#stage, k, operand);
    if (this.plan.sharing === 'atomic')
      return void this.#updateAtomically(this.#copies, this.#at(this.#copy, k), operand);
    inTurns(context, [k, ...operands.numbersOf(operand)], ([own, ...numbers]) => {
      const at = this.#at(this.#copy, own as Scalar);
      context.call(context.prelude(updateText), [
        this.#copies,
        at,
        operands.combine,
        operands.valueOf(numbers),
      ]);
    });
  }

  #updateAtomically(cells: Value, at: Value, given: Value): Value {
    const { context } = this;
    const { traits, target, combine, identity } = this.#operands;
    const [cell, operand] = [atomicRef(context, [cells, at]), context.flow.save(scalarOf(given))];
    const { name } = target.element;
    const hasMethod =
      hasAtomicMethod(name, traits.operator) || (traits.operator === 'plus' && name.startsWith('Float'));
    if (!hasMethod) return context.call(context.prelude(exchangeText), [cell, combine, operand]);
    // The operator brings a value that the element cannot hold, such as Infinity for a minimum, within its range.
    const method = context.property(cell, atomicMethods[traits.operator as string] as string);
    return context.call(method, [context.call(combine, [identity, operand])]);
  }
}

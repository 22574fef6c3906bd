// Group functions on the built-ins of a driver that has sub-groups.
import type { OperatorName } from '../../support/device-names.js';
import type { IntrinsicName } from '../ir/intrinsics.js';
import { type Expression, call, cast } from '../ir/nodes.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { decode } from '../lower/elements.js';
import type { ScalarType } from '../lower/types.js';
import { type Scalar, type Value, builtin } from '../lower/values.js';
import type { Combiner, ScanKind, Stored } from './exchange.js';
import { driverSubGroup } from './items.js';

/** A CPU has loops of its own. Under `checkBounds` a call that only some work-items make must still end. */
export function usesDriversBuiltIns({ form, signature }: Context): boolean {
  return form.subGroups === 'driver' && !signature.device.prefersContiguousChunks && !signature.checksBounds;
}

/** The built-ins know no sentinels, and their least and greatest floats leave out NaNs. */
function operationFor(name: OperatorName | undefined, type: ScalarType): 'add' | 'min' | 'max' | undefined {
  if (type.kind === 'boolean')
    return name === 'logical_and' ? 'min' : name === 'logical_or' ? 'max' : undefined;
  if (type.kind === 'integer' && type.mayBeNonFinite) return undefined;
  if (name === 'plus') return 'add';
  if (type.kind !== 'integer' && type.kind !== 'bigint') return undefined;
  return name === 'minimum' ? 'min' : name === 'maximum' ? 'max' : undefined;
}

/** Whether the driver has a built-in for the operator, or else a shuffle. */
export function builtInsCombine({ signature }: Context, { name }: Combiner, { type }: Stored): boolean {
  return (operationFor(name, type) ?? signature.device.shuffle) !== undefined;
}

/** Every work-item must name the same source, so one that is outside the group is replaced. */
const broadcastText = `(size, source, value, broadcast) => {
  const isInside = source >= 0 && source < size;
  const other = broadcast(value, isInside ? source | 0 : 0);
  return isInside ? other : value;
}`;

/** A step for each power of two, which keeps the order of the operands. */
const shufflingScanText = `(lane, size, value, combine, shuffle) => {
  let upTo = value;
  for (let distance = 1; distance < size; distance <<= 1) {
    const before = shuffle(upTo, Math.max(0, lane - distance));
    if (lane >= distance) upTo = combine(before, upTo);
  }
  return upTo;
}`;

/** For values that are held as one type. */
export class SubGroupBuiltIns {
  readonly lane: Scalar;
  readonly size: Scalar;

  constructor(
    private readonly context: Context,
    private readonly stored: Stored,
  ) {
    const subGroup = driverSubGroup(context);
    this.lane = subGroup.localLinearId();
    this.size = subGroup.localLinearRange();
  }

  /** From a work-item that is in the sub-group. Undefined if the driver has no shuffle. */
  shuffle(value: Value, source: Value): Value | undefined {
    const { shuffle } = this.context.signature.device;
    return shuffle && this.#fetch(shuffle, value, source);
  }

  /** From one source for all, which need not be in the sub-group. */
  broadcast(value: Value, source: Value): Value {
    const { context } = this;
    return context.call(context.prelude(broadcastText), [
      this.size,
      source,
      value,
      this.#fetcher('sub_group_broadcast'),
    ]);
  }

  /** `combine` keeps the stored type. An exclusive scan's first result is arbitrary. */
  scan(kind: ScanKind, value: Value, { name, combine }: Combiner): Value {
    const { context, lane, size } = this;
    const operation = operationFor(name, this.stored.type);
    if (operation && kind !== 'reduce') return this.#call(`sub_group_scan_${kind}_${operation}`, value);
    if (operation && this.stored.type.kind === 'boolean')
      return this.#call(operation === 'min' ? 'sub_group_all' : 'sub_group_any', value);
    if (operation) return this.#call(`sub_group_reduce_${operation}`, value);

    const shuffle = this.#fetcher(context.signature.device.shuffle as IntrinsicName);
    const upTo = context.call(context.prelude(shufflingScanText), [lane, size, value, combine, shuffle]);
    if (kind === 'inclusive') return upTo;
    const before = (id: Value): Value => context.call(context.prelude('(id) => Math.max(0, id - 1)'), [id]);
    return kind === 'reduce'
      ? this.#fetch('sub_group_broadcast', upTo, before(size))
      : context.call(shuffle, [upTo, before(lane)]);
  }

  #fetcher(name: IntrinsicName): Value {
    return builtin(name, ([value, source]) => this.#fetch(name, value as Value, source as Value));
  }

  #fetch(name: IntrinsicName, value: Value, source: Value): Scalar {
    return this.#call(name, value, cast('uint', scalarOf(source).code));
  }

  /** The built-ins take no type narrower than an int. The result is then stored, so a sum wraps as an element's does. */
  #call(name: IntrinsicName, value: Value, ...more: Expression[]): Scalar {
    const { context, stored } = this;
    const { code } = decode(context, stored, stored.encode(scalarOf(value)));
    const operand = code.type === 'bool' ? cast('int', code) : code;
    const result = context.flow.saveCode(call(operand.type, name, operand, ...more));
    return context.flow.save(decode(context, stored, stored.encode(decode(context, stored, result))));
  }
}

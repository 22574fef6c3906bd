// The fences of `atomicFence`, and those around an atomic operation that has an order.
import { memoryOrders, memoryScopes } from '../../support/device-names.js';
import type { FenceOrder } from '../ir/fence-text.js';
import { call, evaluate, word } from '../ir/nodes.js';
import type { Context } from '../lower/context.js';
import { type Value, nothing, optionsOf, stringOf } from '../lower/values.js';
import { choiceFrom } from './options.js';

export const allMemory = word('CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE');

type Order = (typeof memoryOrders)[number];
type Scope = (typeof memoryScopes)[number];

export interface Ordering {
  /** A compare-exchange may have one for each outcome. */
  readonly orders: readonly Order[];
  readonly scope: Scope;
}

export function orderingFrom(order: Value | undefined, scope: Value | undefined): Ordering {
  return {
    scope: scope ? choiceFrom(scope, memoryScopes, 'The scope') : 'device',
    orders: [order ? choiceFrom(order, memoryOrders, 'The order') : 'relaxed'],
  };
}

/** After its operands a method may have orders and a scope, which take the place of the usual ones. */
export function orderingOfCall(args: readonly Value[], usual: Ordering): Ordering {
  const names = args
    .filter(({ kind }) => kind === 'text')
    .map((each) => choiceFrom(each, [...memoryOrders, ...memoryScopes], 'An order or a scope'));
  const orders = memoryOrders.filter((order) => names.includes(order));
  return {
    orders: orders.length > 0 ? orders : usual.orders,
    scope: memoryScopes.findLast((scope) => names.includes(scope)) ?? usual.scope,
  };
}

function fence({ flow, findings }: Context, order: FenceOrder, scope: Scope): void {
  if (scope !== 'device' && scope !== 'system')
    return flow.emit(evaluate(call('void', 'mem_fence', allMemory)));
  findings.laterFeatures.scopedFences = true;
  flow.emit(evaluate(call('void', `fence_${order}_${scope}`)));
}

export function fenceBefore(context: Context, { orders, scope }: Ordering): void {
  if (orders.includes('seq_cst')) fence(context, 'seq_cst', scope);
  else if (orders.includes('release') || orders.includes('acq_rel')) fence(context, 'acq_rel', scope);
}

export function fenceAfter(context: Context, { orders, scope }: Ordering): void {
  if (orders.some((order) => order !== 'relaxed' && order !== 'release')) fence(context, 'acq_rel', scope);
}

/** A barrier orders memory within its group by itself, so only a wider scope needs fences. */
export function fencedBarrier(context: Context, given: Value | undefined, barrier: () => Value): Value {
  const names = optionsOf(given ?? nothing).map(stringOf);
  const scope = (['system', 'device'] as const).find((each) => names.includes(each));
  if (scope) fence(context, 'acq_rel', scope);
  barrier();
  if (scope) fence(context, 'acq_rel', scope);
  return nothing;
}

export function atomicFence(context: Context, [order = nothing, given]: readonly Value[]): Value {
  const { orders, scope } = orderingFrom(order, given);
  if (!orders.includes('relaxed')) fence(context, orders.includes('seq_cst') ? 'seq_cst' : 'acq_rel', scope);
  return nothing;
}

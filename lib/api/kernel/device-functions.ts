// The functions that kernels capture. A driver never runs this code: the compiler knows each by its identity.
// On the host device a group function returns a request, which pauses the work-item until its group has met.
import type { MemoryOrder, MemoryScope } from '../../backend/info.js';
import { GroupRequest } from '../../runtime/host-device/group-request.js';
import { HostAtomic } from '../../runtime/host-device/host-atomic.js';
import { Builtin, Factory } from '../../runtime/jit/capturables.js';
import { checkFunction, isPlainObject } from '../../support/checks.js';
import { deviceFunctionNames } from '../../support/device-names.js';
import { mismatch } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import type { Group } from '../../support/work-items.js';
import type { CaptureList, Captured, Operator } from './kernel-types.js';

function request<T>(name: GroupRequest['name'], group: Group, ...args: unknown[]): T {
  return new GroupRequest(name, group, args) as T;
}

/** `number` for any number, and `bigint` for any bigint. */
type Widened<T> = T extends number ? number : T extends bigint ? bigint : boolean;
type Plain = number | bigint | boolean;

/** Waits for all work-items of a group, and makes their writes visible to each other, or within a wider `scope`. */
export function groupBarrier(group: Group, scope?: MemoryScope): void;
export function groupBarrier(group: Group): void {
  return request('groupBarrier', group);
}

/** The value of one work-item, by default the first, for all. */
export function groupBroadcast<T extends Plain>(group: Group, x: T, localLinearId = 0): Widened<T> {
  return request('groupBroadcast', group, x, localLinearId);
}

/** The value of a work-item that each picks for itself. One outside the group gives its own. */
export function selectFromGroup<T extends Plain>(group: Group, x: T, localLinearId: number): Widened<T> {
  return request('selectFromGroup', group, x, localLinearId);
}

/** The value of the work-item whose id is greater by `delta`. */
export function shiftGroupLeft<T extends Plain>(group: Group, x: T, delta = 1): Widened<T> {
  return request('shiftGroupLeft', group, x, delta);
}

/** The value of the work-item whose id is less by `delta`. */
export function shiftGroupRight<T extends Plain>(group: Group, x: T, delta = 1): Widened<T> {
  return request('shiftGroupRight', group, x, delta);
}

/** The value of the work-item whose id differs in the bits of `mask`. */
export function permuteGroupByXor<T extends Plain>(group: Group, x: T, mask: number): Widened<T> {
  return request('permuteGroupByXor', group, x, mask);
}

/** Whether the condition holds for any work-item of the group. */
export function anyOfGroup(group: Group, condition: boolean): boolean;
export function anyOfGroup<T>(group: Group, x: T, passes: (x: T) => unknown): boolean;
export function anyOfGroup(group: Group, ...args: unknown[]): boolean {
  return request('anyOfGroup', group, ...args);
}

/** Whether the condition holds for every work-item of the group. */
export function allOfGroup(group: Group, condition: boolean): boolean;
export function allOfGroup<T>(group: Group, x: T, passes: (x: T) => unknown): boolean;
export function allOfGroup(group: Group, ...args: unknown[]): boolean {
  return request('allOfGroup', group, ...args);
}

/** Whether the condition holds for no work-item of the group. */
export function noneOfGroup(group: Group, condition: boolean): boolean;
export function noneOfGroup<T>(group: Group, x: T, passes: (x: T) => unknown): boolean;
export function noneOfGroup(group: Group, ...args: unknown[]): boolean {
  return request('noneOfGroup', group, ...args);
}

type Identity<T> = { identity: Widened<T> };

/** The values of all work-items, combined in the order of their ids. */
export function reduceOverGroup<T extends Plain>(
  group: Group,
  x: T,
  operator: Operator<Widened<T>>,
  options?: Identity<T>,
): Widened<T>;
export function reduceOverGroup<T extends Plain>(
  group: Group,
  x: T,
  init: Widened<T>,
  operator: Operator<Widened<T>>,
): Widened<T>;
export function reduceOverGroup(group: Group, ...args: unknown[]): Plain {
  return request('reduceOverGroup', group, ...args);
}

/** The values of the work-items up to this one, combined. */
export function inclusiveScanOverGroup<T extends Plain>(
  group: Group,
  x: T,
  operator: Operator<Widened<T>>,
  init?: Widened<T> | Identity<T>,
): Widened<T> {
  return request('inclusiveScanOverGroup', group, x, operator, init);
}

/** The values of the work-items before this one, combined. The first gets `init`, or the operator's identity. */
export function exclusiveScanOverGroup<T extends Plain>(
  group: Group,
  x: T,
  operator: Operator<Widened<T>>,
  options?: Identity<T>,
): Widened<T>;
export function exclusiveScanOverGroup<T extends Plain>(
  group: Group,
  x: T,
  init: Widened<T>,
  operator: Operator<Widened<T>>,
): Widened<T>;
export function exclusiveScanOverGroup(group: Group, ...args: unknown[]): Plain {
  return request('exclusiveScanOverGroup', group, ...args);
}

type Elements<T> = { readonly [index: number]: T; readonly length: number };
/** TypeScript lets a read-only index pass for any, so this also asks for a member that a `'read'` row lacks. */
type Output<T> = Elements<T> & ({ fill: unknown } | { byteSize: number } | { byteLength: number });

/** Whether any element of an array passes a test. All work-items of the group give the same arguments, here and in its kin. */
export function jointAnyOf<T>(group: Group, array: Elements<T>, passes: (element: T) => unknown): boolean {
  return request('jointAnyOf', group, array, passes);
}

/** Whether every element of an array passes a test. */
export function jointAllOf<T>(group: Group, array: Elements<T>, passes: (element: T) => unknown): boolean {
  return request('jointAllOf', group, array, passes);
}

/** Whether no element of an array passes a test. */
export function jointNoneOf<T>(group: Group, array: Elements<T>, passes: (element: T) => unknown): boolean {
  return request('jointNoneOf', group, array, passes);
}

/** The elements of an array, combined in their order by the group together. */
export function jointReduce<T extends Plain>(
  group: Group,
  array: Elements<T>,
  operator: Operator<Widened<T>>,
  options?: Identity<T>,
): Widened<T>;
export function jointReduce<T extends Plain>(
  group: Group,
  array: Elements<T>,
  init: Widened<T>,
  operator: Operator<Widened<T>>,
): Widened<T>;
export function jointReduce(group: Group, ...args: unknown[]): Plain {
  return request('jointReduce', group, ...args);
}

/** Sets each element of `output` to those of `input` up to it, combined. The two may overlap. */
export function jointInclusiveScan<T extends number | bigint>(
  group: Group,
  input: Elements<T>,
  output: Output<T>,
  operator: Operator<Widened<T>>,
  init?: Widened<T> | Identity<T>,
): void {
  return request('jointInclusiveScan', group, input, output, operator, init);
}

/** The same with the elements before it. The first gets `init`, or the operator's identity. */
export function jointExclusiveScan<T extends number | bigint>(
  group: Group,
  input: Elements<T>,
  output: Output<T>,
  operator: Operator<Widened<T>>,
  options?: Identity<T>,
): void;
export function jointExclusiveScan<T extends number | bigint>(
  group: Group,
  input: Elements<T>,
  output: Output<T>,
  init: Widened<T>,
  operator: Operator<Widened<T>>,
): void;
export function jointExclusiveScan(group: Group, ...args: unknown[]): void {
  return request('jointExclusiveScan', group, ...args);
}

/** One element, for operations that no other work-item can come between. Each `fetch…` gives its old value. */
export interface AtomicRef<T = number> {
  load(order?: MemoryOrder, scope?: MemoryScope): T;
  store(value: T, order?: MemoryOrder, scope?: MemoryScope): void;
  exchange(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  /** Stores `desired` if the element holds `expected`, and tells whether it did. */
  compareExchangeStrong(expected: T, desired: T, order?: MemoryOrder, scope?: MemoryScope): boolean;
  compareExchangeWeak(expected: T, desired: T, order?: MemoryOrder, scope?: MemoryScope): boolean;
  fetchAdd(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchSub(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchMin(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchMax(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchAnd(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchOr(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
  fetchXor(value: T, order?: MemoryOrder, scope?: MemoryScope): T;
}

/** For `atomicRef`. */
export interface AtomicOptions {
  /** By default, `'relaxed'`. */
  order?: MemoryOrder;
  scope?: MemoryScope;
}

/** For an element of 32 or 64 bits, in global or local memory. */
export function atomicRef<T extends number | bigint>(
  array: { [index: number]: T; readonly length: number },
  index: number,
  options?: AtomicOptions,
): AtomicRef<T>;
export function atomicRef(array: Record<number, number>, index: number): AtomicRef {
  return new HostAtomic(array, index);
}

/** Orders this work-item's accesses before it with those after it. */
export function atomicFence(order: MemoryOrder, scope: MemoryScope): void;
export function atomicFence(): void {}

const builtins = {
  groupBarrier,
  groupBroadcast,
  selectFromGroup,
  shiftGroupLeft,
  shiftGroupRight,
  permuteGroupByXor,
  anyOfGroup,
  allOfGroup,
  noneOfGroup,
  reduceOverGroup,
  inclusiveScanOverGroup,
  exclusiveScanOverGroup,
  jointAllOf,
  jointAnyOf,
  jointExclusiveScan,
  jointInclusiveScan,
  jointNoneOf,
  jointReduce,
  atomicRef,
  atomicFence,
};
for (const name of deviceFunctionNames) attachState(builtins[name], new Builtin(name));

/** A helper with a capture list of its own. The result is an ordinary function too. */
export function deviceFunction<C extends CaptureList<C>, F extends (...args: never[]) => unknown>(
  captures: C,
  make: (captures: Captured<C>) => F,
): F {
  if (!isPlainObject(captures))
    throw mismatch('invalid', 'The captures of deviceFunction', 'an object', captures);
  const kept = { ...captures };
  const made = checkFunction(
    checkFunction(make, 'The second argument of deviceFunction')(kept as Captured<C>),
    'What it returns',
  );
  // The factory may return a function that is in use by itself as well.
  const helper = (...args: never[]): unknown => made(...args);
  attachState(helper, new Factory(kept, make));
  return helper as F;
}

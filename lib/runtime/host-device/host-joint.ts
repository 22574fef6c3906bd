// The `joint…` algorithms on the host device. Once its whole group has made the call, one work-item does all of it.
import { isObject } from '../../support/checks.js';
import { type OperatorName, identityInClass, type jointFunctionNames } from '../../support/device-names.js';
import { combinerFor, finished, operatorAmong } from './host-operators.js';
import { bytesKey } from './host-structs.js';

/** An array may be a proxy, so only its constructor tells its type. */
function identityFor(array: unknown[], name: OperatorName): unknown {
  return identityInClass(name, array.constructor.name);
}

function isSamePlace(a: unknown[], b: unknown[]): boolean {
  const [first, second] = [a, b].map(
    (array) => (Reflect.get(array, bytesKey) ?? array) as Partial<ArrayBufferView>,
  );
  return (
    first?.buffer !== undefined && first.buffer === second?.buffer && first.byteOffset === second.byteOffset
  );
}

/** Each work-item has its own copy of an array that the kernel makes, so an input may also have the same contents. */
function isSameArray(a: unknown[], b: unknown[], isInput: boolean): boolean {
  if (a.length !== b.length) return false;
  if (a === b || a.length === 0 || isSamePlace(a, b)) return true;
  if (!isInput || Reflect.get(a, bytesKey)) return false;
  return a.every((x, k) => Object.is(x, b[k]) || (isObject(x) && isObject(b[k])));
}

/** Whether two work-items give a joint function the same arrays. */
export function haveSameArrays(name: string, own: readonly unknown[], other: readonly unknown[]): boolean {
  const isSameAt = (place: number): boolean =>
    isSameArray(own[place] as unknown[], other[place] as unknown[], place === 0);
  return isSameAt(0) && (!name.endsWith('Scan') || isSameAt(1));
}

function finds([array, test]: readonly unknown[], wanted: boolean): boolean {
  const [elements, passes] = [array as unknown[], test as (element: unknown) => unknown];
  for (let k = 0; k < elements.length; k++)
    if (Boolean(finished(passes(elements[k]))) === wanted) return true;
  return false;
}

function reduce([given, ...rest]: readonly unknown[]): unknown {
  const array = given as unknown[];
  const { operator, init, identity } = operatorAmong(rest);
  const combine = combinerFor(operator);
  const isNamed = typeof operator === 'string';
  let total = isNamed ? identityFor(array, operator as OperatorName) : undefined;
  for (let k = 0; k < array.length; k++) total = total === undefined ? array[k] : combine(total, array[k]);
  if (total !== undefined) return init === undefined ? total : combine(init, total);
  return init ?? identity ?? (array.constructor.name.startsWith('Big') ? 0n : NaN);
}

function scan([from, to, ...rest]: readonly unknown[], isInclusive: boolean): void {
  // The output may overlap the input.
  const [input, output] = [Array.from(from as unknown[]), to as unknown[]];
  const { operator, init, identity } = operatorAmong(rest);
  const combine = combinerFor(operator);
  const first =
    identity ?? (typeof operator === 'string' ? identityFor(output, operator as OperatorName) : undefined);
  let sum = init;
  for (let k = 0; k < input.length; k++) {
    const next = sum === undefined ? input[k] : combine(sum, input[k]);
    output[k] = isInclusive ? next : (sum ?? first);
    sum = next;
  }
}

export const jointFunctions: Record<
  (typeof jointFunctionNames)[number],
  (args: readonly unknown[]) => unknown
> = {
  jointAnyOf: (args) => finds(args, true),
  jointAllOf: (args) => !finds(args, false),
  jointNoneOf: (args) => !finds(args, true),
  jointReduce: reduce,
  jointInclusiveScan: (args) => scan(args, true),
  jointExclusiveScan: (args) => scan(args, false),
};

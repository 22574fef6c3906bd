// The `joint…` algorithms on the host device. Once its whole group has made the call, one work-item does all of it.
import { type OperatorName, identityInClass, type jointFunctionNames } from '../../support/device-names.js';
import { combinerFor, finished, operatorAmong } from './host-operators.js';

/** An array may be a proxy, so only its constructor tells its type. */
function identityFor(array: unknown[], name: OperatorName): unknown {
  return identityInClass(name, array.constructor.name);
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
  const [input, output] = [from as unknown[], to as unknown[]];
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

// The operators of reductions and group functions.
import { type OperatorName, identityOf, operatorNames } from '../../support/device-names.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import {
  type Builtin,
  type Closure,
  type Nothing,
  type Scalar,
  type Value,
  builtin,
  constant,
  isAbsent,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { choiceFrom, isOptions, optionsFrom } from './options.js';

/** For numbers, and where it differs for bigints and for booleans. */
const texts: Record<OperatorName, { number: string; bigint?: string; boolean?: string }> = {
  plus: { number: 'a + b' },
  multiplies: { number: 'a * b' },
  minimum: { number: 'Math.min(a, b)', bigint: 'b < a ? b : a' },
  maximum: { number: 'Math.max(a, b)', bigint: 'b > a ? b : a' },
  bit_and: { number: 'a & b' },
  bit_or: { number: 'a | b' },
  bit_xor: { number: 'a ^ b' },
  logical_and: { number: '+(!!a && !!b)', bigint: 'a && b ? 1n : 0n', boolean: 'a && !!b' },
  logical_or: { number: '+(!!a || !!b)', bigint: 'a || b ? 1n : 0n', boolean: 'a || !!b' },
};

export interface Operator {
  readonly name: OperatorName | undefined;
  readonly combine: Value;
  identityFor(value: Scalar): Value | undefined;
}

export function namedOperator(context: Context, name: OperatorName): Operator {
  const combine = builtin(name, (args) => {
    const { kind } = scalarOf(args[0]).type;
    const text =
      (kind === 'bigint' || kind === 'boolean' ? texts[name][kind] : undefined) ?? texts[name].number;
    return context.call(context.prelude(`(a, b) => ${text}`), args);
  });
  const identityFor = ({ type: { kind } }: Scalar): Value =>
    constant(identityOf(name, kind === 'bigint' || kind === 'boolean' ? kind : 'number'));
  return { name, combine, identityFor };
}

export const isFunction = (value: Value | undefined): value is Closure | Builtin =>
  value?.kind === 'closure' || (value?.kind === 'builtin' && value.call !== undefined);

/** The user's function, refused if it gives no result. */
export function returning(context: Context, operator: Value, subject: string): Value {
  return builtin('combine', (operands) => {
    const result = context.call(operator, operands);
    if (isAbsent(result) && (result as Nothing).origin === undefined)
      refuse(`${subject} returns nothing`, 'Return the combined value, even if it has changed an operand');
    return result;
  });
}

function operatorFrom(context: Context, value: Value | undefined): Operator {
  if (value?.kind === 'closure')
    return {
      name: undefined,
      combine: returning(context, value, 'The operator'),
      identityFor: () => value.identity,
    };
  if (value?.kind === 'builtin' && value.call)
    return { name: undefined, combine: value, identityFor: () => undefined };
  return namedOperator(context, choiceFrom(value, operatorNames, 'An operator that is not a function'));
}

/** SYCL puts the initial value before the operator in some functions, and after it in others. */
export function operatorAmong(
  context: Context,
  args: readonly Value[],
): { operator: Operator; init: Value | undefined; identity: Value | undefined } {
  const { identity } = optionsFrom(context, args.find(isOptions), ['identity']);
  const others = args.map(withinEdges).filter((each) => !isOptions(each) && !isAbsent(each));
  const operator = operatorFrom(
    context,
    others.find((each) => each.kind !== 'scalar'),
  );
  return { operator, init: others.find((each) => each.kind === 'scalar'), identity };
}

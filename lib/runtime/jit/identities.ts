// The value from which a reduction starts, checked against its target.
import { type OperatorName, identityIn } from '../../support/device-names.js';
import { SyclError, mismatch } from '../../support/errors.js';
import type { Scalar } from '../../support/scalars.js';
import { type Layout, type StructLayout, readValue, structBytes } from '../../support/struct-layout.js';
import type { ElementType } from '../../support/typed-arrays.js';
import type { ReductionState } from './capturables.js';

/** A CPU keeps 128 of a struct on a thread's stack. */
const mostNumbers = 128;

function numbersIn(type: Layout): number {
  if (!('fields' in type)) return type.lanes;
  return type.vector?.lanes ?? type.fields.reduce((sum, field) => sum + numbersIn(field.type), 0);
}

function identityFor(name: OperatorName, scalar: Scalar, type: string): number | bigint {
  if (scalar.limits || !name.startsWith('bit')) return identityIn(name, scalar);
  throw new SyclError('invalid', `A reduction by '${name}' needs integers, not a ${type}.`);
}

function identityOfStruct(
  name: string,
  { operator, identity }: ReductionState,
  layout: StructLayout,
): object {
  const { vector } = layout;
  if (numbersIn(layout) > mostNumbers)
    throw new SyclError(
      'kernel_argument',
      `The struct of reduction '${name}' has ${numbersIn(layout)} numbers, and the limit is ${mostNumbers}. Use a span.`,
    );
  if (typeof operator === 'string' && !vector)
    throw new SyclError(
      'kernel_argument',
      `The target of reduction '${name}' is a struct, which '${operator}' cannot combine. Give it a function and { identity }.`,
    );
  const given =
    identity ??
    Array.from({ length: vector?.lanes ?? 0 }, () =>
      identityFor(operator as OperatorName, vector?.scalar as Scalar, vector?.name ?? ''),
    );
  try {
    return readValue(layout, new DataView(structBytes(layout, given).buffer), 0) as object;
  } catch (cause) {
    if (!(cause instanceof SyclError)) throw cause;
    throw new SyclError(
      'invalid',
      `The identity of reduction '${name}' does not fit its target. ${cause.message}`,
    );
  }
}

export function identityOfReduction(
  name: string,
  state: ReductionState,
  element: ElementType,
): number | bigint | object {
  if (element.layout) return identityOfStruct(name, state, element.layout);
  const identity =
    state.identity ?? identityFor(state.operator as OperatorName, element.scalar, element.name);
  const wanted = element.name.startsWith('Big') ? 'bigint' : 'number';
  if (typeof identity !== wanted)
    throw mismatch('invalid', `The identity of reduction '${name}'`, `a ${wanted}`, identity);
  return identity;
}

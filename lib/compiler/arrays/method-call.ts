// What the methods of arrays share.
import { withThis } from '../builtins/functions.js';
import { lengthOf } from '../lower/array-facts.js';
import type { Context } from '../lower/context.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { mayHaveHoles } from '../lower/tuples.js';
import { type Scalar, type Value, nothing, optionsOf } from '../lower/values.js';
import { refuse } from '../source.js';

/** A call of a method. */
export interface MethodCall {
  readonly context: Context;
  readonly array: Value;
  readonly length: Scalar;
  readonly args: readonly Value[];
  /** The class of an array that it makes. */
  readonly className: string;
}

export type Method = (call: MethodCall) => Value;

export function requireNoHoles({ context, array }: MethodCall): void {
  if (optionsOf(array).some((option) => mayHaveHoles(context, option)))
    refuse(
      'This array may have holes, which the method would skip',
      'Fill it first, as in new Array(4).fill(0)',
    );
}

export const callbackOf = ({ context, args: [f = nothing, self] }: MethodCall): Value =>
  withThis(context, f, self);

/** JavaScript skips the elements that a callback has removed, and the loops here would not. */
export function keepingLength({ context, array, length }: MethodCall, lower: () => Value): Value {
  const result = lower();
  if (
    array.kind === 'tuple' &&
    context.flow.isReachable &&
    rangeOf(lengthOf(context, array)).low < rangeOf(length).low
  )
    refuse('This callback shortens the array that it is called for', 'Use a loop');
  return result;
}

export const fromEnd = (context: Context, length: Scalar, index: Scalar): Value =>
  context.call(context.prelude('(n, k) => (k < 0 ? n + k : k)'), [length, index]);

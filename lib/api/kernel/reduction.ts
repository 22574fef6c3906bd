import { ReductionState } from '../../runtime/jit/capturables.js';
import { checkChoice, checkFlag, checkInternal, checkOptions, internal } from '../../support/checks.js';
import { operatorNames } from '../../support/device-names.js';
import { SyclError } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import type { TypedArray } from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { Accessor } from '../memory/accessor.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import type { ElementOf, Operator } from './kernel-types.js';

/** For `reduction`. */
export interface ReductionOptions<T = number> {
  /** The value that changes nothing when it is combined. A function as the operator needs it. */
  identity?: T;
  /** The target's present value is left out. */
  initializeToIdentity?: boolean;
}

/** What many work-items combine values into. */
export class Reduction<T = number> {
  /** Only tells the compiler the type of the values. */
  declare protected readonly values?: T;

  /** @internal */
  constructor(key: typeof internal, state: ReductionState) {
    checkInternal(key, 'Reduction', 'Use reduction().');
    attachState(this, state);
  }

  /** Adds a value to the result. Only a kernel can call it. */
  combine(value: T): void;
  combine(): void {
    throw new SyclError('invalid', "Only a kernel can call a reduction's combine.");
  }
}

/** Combines what a kernel gives it with `target[0]`. The operator must be associative and commutative. */
export function reduction<T extends TypedArray>(
  target: UsmPointer<T> | Accessor<T>,
  operator: Operator<ElementOf<T>>,
  options?: ReductionOptions<ElementOf<T>>,
): Reduction<ElementOf<T>> {
  warnOfExtra('reduction', arguments.length, 3);
  const checked = checkOptions(options, ['identity', 'initializeToIdentity'], 'reduction');
  const keepsTarget = !checkFlag(checked.initializeToIdentity, 'initializeToIdentity');
  if (typeof operator !== 'function')
    checkChoice(operator, operatorNames, 'An operator that is not a function');
  const identity = checked.identity ?? (operator as { identity?: unknown }).identity;
  if (typeof operator === 'function' && identity === undefined) {
    throw new SyclError('invalid', 'A reduction by a function needs the option { identity }.');
  }
  return new Reduction(internal, new ReductionState(target, operator, identity, keepsTarget));
}

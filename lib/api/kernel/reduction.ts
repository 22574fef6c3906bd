import { ReductionState } from '../../runtime/jit/capturables.js';
import type { AccessMode } from '../../runtime/memory/requirement.js';
import { checkChoice, checkFlag, checkInternal, checkOptions, internal } from '../../support/checks.js';
import { operatorNames } from '../../support/device-names.js';
import { SyclError } from '../../support/errors.js';
import { attachState } from '../../support/hidden-state.js';
import { refuseIndexing } from '../../support/indexing.js';
import type { HostArray } from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { Accessor } from '../memory/accessor.js';
import type { UsmPointer } from '../memory/device-pointer.js';
import type { ElementOf, IdentityOf, Operand, ReducerRow, ReductionOperator, Shape } from './kernel-types.js';

/** For `reduction`. */
export interface ReductionOptions<T = number> {
  /** The value that changes nothing when it is combined. A function as the operator needs it. */
  identity?: IdentityOf<T>;
  /** The target's present value is left out. */
  initializeToIdentity?: boolean;
  /** One reduction for each element of the target, which a kernel names by its index. */
  span?: boolean;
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
  combine(value: Operand<T>): void;
  combine(): void {
    throw new SyclError('invalid', "Only a kernel can call a reduction's combine.");
  }
}

/** A reduction for each element of an array: `bins[k].combine(1)`. Only a kernel can index it. */
export class SpanReduction<T = number, S = number> {
  /** In a kernel, an element's reducer or a row of them. */
  readonly [index: number]: ReducerRow<T, S>;
  readonly #target: unknown;

  /** @internal */
  constructor(key: typeof internal, state: ReductionState) {
    checkInternal(key, 'SpanReduction', 'Use reduction().');
    this.#target = attachState(this, state).target;
  }

  /** The size of its target's first dimension. */
  get length(): number {
    return (this.#target as ArrayLike<unknown>).length;
  }

  static {
    refuseIndexing(this, 'Only a kernel can index a span of reductions. Its results are in its target.');
  }
}

/** Combines what a kernel gives each element with that element of `target`. */
export function reduction<T extends HostArray, S extends Shape = number>(
  target: UsmPointer<T> | Accessor<T, AccessMode, S>,
  operator: ReductionOperator<T>,
  options: ReductionOptions<ElementOf<T>> & { span: true },
): SpanReduction<ElementOf<T>, S>;
/** Combines what a kernel gives it with `target[0]`. The operator must be associative and commutative. */
export function reduction<T extends HostArray>(
  target: UsmPointer<T> | Accessor<T>,
  operator: ReductionOperator<T>,
  options?: ReductionOptions<ElementOf<T>>,
): Reduction<ElementOf<T>>;
export function reduction(
  target: unknown,
  operator: ReductionState['operator'],
  options?: ReductionOptions<unknown>,
): object {
  warnOfExtra('reduction', arguments.length, 3);
  const checked = checkOptions(options, ['identity', 'initializeToIdentity', 'span'], 'reduction');
  const keepsTarget = !checkFlag(checked.initializeToIdentity, 'initializeToIdentity');
  const isSpan = checkFlag(checked.span, 'span');
  if (typeof operator !== 'function')
    checkChoice(operator, operatorNames, 'An operator that is not a function');
  const identity = checked.identity ?? (operator as { identity?: unknown }).identity;
  if (typeof operator === 'function' && identity === undefined) {
    throw new SyclError('invalid', 'A reduction by a function needs the option { identity }.');
  }
  const state = new ReductionState(target, operator, identity, keepsTarget, isSpan);
  return isSpan ? new SpanReduction(internal, state) : new Reduction(internal, state);
}

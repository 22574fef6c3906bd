// The state behind a dynamic parameter.
import { SyclError, describe, mismatch } from '../../support/errors.js';
import { anyStateOf } from '../../support/hidden-state.js';
import { usmViewOf } from './allocation.js';

/** In words. Undefined for a value that no parameter can have. */
function typeOf(value: unknown): string | undefined {
  if (/^(number|bigint|boolean)$/.test(typeof value)) return `a ${typeof value}`;
  const view = usmViewOf(value);
  return view && `USM of ${view.element.name}`;
}

export class DynamicValue {
  /** How often the program has read any parameter's `value`. It shows that a getter has done so. */
  static reads = 0;

  #current: unknown;
  readonly #type: string;

  constructor(first: unknown) {
    const type = typeOf(first);
    if (!type)
      throw mismatch('invalid', 'A dynamic parameter', 'a number, a bigint, a boolean or USM', first);
    this.#type = type;
    this.#current = first;
    usmViewOf(first)?.allocation.resource.requireOpen();
  }

  get current(): unknown {
    return this.#current;
  }

  set current(value: unknown) {
    if (typeof value === 'object' || typeof value !== typeof this.#current) this.#checkChange(value);
    this.#current = value;
  }

  #checkChange(value: unknown): void {
    const [view, old] = [usmViewOf(value), usmViewOf(this.#current)];
    if (typeOf(value) !== this.#type || view?.element.layout?.byteSize !== old?.element.layout?.byteSize) {
      throw new SyclError(
        'invalid',
        `A dynamic parameter keeps its type. This one is ${this.#type}, so it cannot become ${typeOf(value) ?? describe(value)}.`,
      );
    }
    view?.allocation.resource.requireOpen();
    if (view?.allocation.target.context !== old?.allocation.target.context)
      throw new SyclError('invalid', 'A dynamic parameter keeps its context, and this USM is of another.');
  }
}

export function dynamicOf(value: unknown): DynamicValue | undefined {
  const state = typeof value === 'object' ? anyStateOf(value) : undefined;
  return state instanceof DynamicValue ? state : undefined;
}

/** A dynamic parameter's value, or else the value itself. */
export const currentValueOf = (value: unknown): unknown => dynamicOf(value)?.current ?? value;

import { DynamicValue } from '../../runtime/memory/dynamic-value.js';
import { checkInternal, internal } from '../../support/checks.js';
import { attachState } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import type { HostArray } from '../../support/typed-arrays.js';
import { warnOfExtra } from '../../support/unused.js';
import type { UsmPointer } from '../memory/device-pointer.js';

/** A capture or an argument that each execution of a graph reads afresh. A closure reads it as `.value`. */
export class DynamicParameter<T = number> {
  readonly #state: DynamicValue;

  /** @internal */
  constructor(key: typeof internal, state: DynamicValue) {
    checkInternal(key, 'DynamicParameter', 'Use dynamicParameter().');
    this.#state = attachState(this, state);
  }

  /** A new value must have the type of the first. Executions that were submitted before keep the old one. */
  get value(): T {
    DynamicValue.reads++;
    return this.#state.current as T;
  }

  set value(value: T) {
    this.#state.current = value;
  }

  static {
    showAs(this, 'DynamicParameter', (parameter) => ({ value: parameter.#state.current }));
  }
}

/** Makes a value that can change between the executions of a command graph. */
export function dynamicParameter(value: number): DynamicParameter<number>;
export function dynamicParameter(value: bigint): DynamicParameter<bigint>;
export function dynamicParameter(value: boolean): DynamicParameter<boolean>;
export function dynamicParameter<T extends UsmPointer<HostArray>>(value: T): DynamicParameter<T>;
export function dynamicParameter(value: unknown): DynamicParameter<unknown> {
  warnOfExtra('dynamicParameter', arguments.length, 1);
  return new DynamicParameter(internal, new DynamicValue(value));
}

// Ties a public object to the state behind it. The layers below the API read what users pass through this, and so
// never import a public class. The link is a private field: users cannot see it, and it is quicker than a WeakMap.
import { isObject } from './checks.js';

/**
 * A constructor that returns another object makes a subclass put its fields on that object. The classes that every
 * submit makes have subclasses of their own, since V8 is quicker with a field that only one class has.
 */
export class Passthrough {
  constructor(object: object) {
    return object;
  }
}

class StateLink extends Passthrough {
  readonly #state: object;

  constructor(object: object, state: object) {
    super(object);
    this.#state = state;
  }

  static read(value: unknown): object | undefined {
    return (isObject(value) || typeof value === 'function') && #state in value ? value.#state : undefined;
  }
}

/** Call once for an object, before it is frozen. Returns the state. */
export function attachState<State extends object>(object: object, state: State): State {
  new StateLink(object, state);
  return state;
}

/** For the path of a submit, where an `instanceof` at the place of the call is much quicker than `stateOf`. */
export const anyStateOf = (value: unknown): object | undefined => StateLink.read(value);

/** The state behind a value, if it has one of that class. */
export function stateOf<State>(
  value: unknown,
  kind: abstract new (...args: never[]) => State,
): State | undefined {
  const state = StateLink.read(value);
  return state instanceof kind ? state : undefined;
}

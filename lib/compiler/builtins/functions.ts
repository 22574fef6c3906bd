// `call`, `apply` and `bind`.
import { spreadArguments } from '../lower/calls.js';
import type { Context } from '../lower/context.js';
import { type Builtin, type Value, builtin, isAbsent, isNullish, nothing } from '../lower/values.js';

/** A callback, with the `this` that a method was given for it. */
export function withThis(context: Context, callback: Value, self: Value | undefined): Value {
  return isAbsent(self) ? callback : builtin('a callback', (args) => context.call(callback, args, self));
}

export function functionPrototype(context: Context): Builtin {
  const members = {
    call: () => builtin('call', ([self = nothing, ...args], callee) => context.call(callee, args, self)),
    apply: () =>
      builtin('apply', ([self = nothing, list = nothing], callee) =>
        context.call(callee, isNullish(list) ? [] : spreadArguments(context, callee, list), self),
      ),
    bind: () =>
      builtin('bind', (args, callee) =>
        context.call(context.prelude('(f, self, ...first) => (...rest) => f.call(self, ...first, ...rest)'), [
          callee,
          ...args,
        ]),
      ),
  };
  return { kind: 'builtin', name: 'a function', members };
}

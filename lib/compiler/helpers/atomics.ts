// Helpers that are built on atomic operations.
import { atomicTraits } from '../ir/intrinsics.js';
import { type Space, type ValueType, bitsTypeOf, pointerTo } from '../ir/types.js';
import type { HelperText } from './reader.js';

const updates = { add: 'old + x', sub: 'old - x', min: 'least(old, x)', max: 'greatest(old, x)' };
export type FloatUpdate = keyof typeof updates;

export function floatAtomic(update: FloatUpdate, T: ValueType, space: Space): HelperText {
  const Bits = bitsTypeOf(T);
  const compareExchange = Bits === 'int' ? 'atomic_cmpxchg' : 'atom_cmpxchg';
  return {
    parameters: { p: pointerTo(space, Bits, true), x: T },
    result: T,
    traits: atomicTraits,
    body: `let seen = ${Bits}(0), expected = ${Bits}(1);
      while (seen != expected) {
        expected = seen;
        const old = as_${T}(expected);
        seen = ${compareExchange}(p, expected, as_${Bits}(${updates[update]}));
      }
      return as_${T}(seen);`,
  };
}

/** Keeps the first fault of a launch: its number, which is not zero, and two longs that describe it. */
export const recordFault: HelperText = {
  parameters: {
    flag: pointerTo('global', 'int'),
    details: pointerTo('global', 'long'),
    fault: 'int',
    index: 'long',
    extent: 'long',
  },
  result: 'void',
  traits: atomicTraits,
  body: `const earlier = atomic_cmpxchg(flag, 0, fault);
    if (earlier == 0) {
      details[1] = index;
      details[2] = extent;
    }`,
};

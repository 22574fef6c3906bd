// The functions of `sycl.math` on short arrays.
import { math } from '../../support/math.js';
import { lengthOf } from '../lower/array-facts.js';
import type { Context } from '../lower/context.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { unrolled } from '../lower/iteration.js';
import { boundedLength } from '../lower/lengths.js';
import { type Builtin, builtin, constant, nothing, optionsOf } from '../lower/values.js';
import { refuse } from '../source.js';

const dotText =
  '(a, b, n) => { let sum = a[0] * b[0]; for (let k = 1; k < n; k++) sum += a[k] * b[k]; return sum; }';

/** Each takes a function for the dot product, the count of elements, and the arrays. */
const texts = {
  dot: '(dot, n, a, b) => dot(a, b, n)',
  length: '(dot, n, a) => Math.sqrt(dot(a, a, n))',
  distance: `(dot, n, a, b) => {
    const between = Array.from({ length: n }, (_, k) => a[k] - b[k]);
    return Math.sqrt(dot(between, between, n));
  }`,
  normalize: `(dot, n, a) => {
    const length = Math.sqrt(dot(a, a, n));
    return Array.from({ length: n }, (_, k) => (length === 0 ? a[k] : a[k] / length));
  }`,
  cross: `(dot, n, a, b) => {
    const product = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    return n === 4 ? [...product, 0] : product;
  }`,
};

export const isGeometric = (name: string): name is keyof typeof texts => Object.hasOwn(texts, name);

export function geometricFunction(context: Context, name: keyof typeof texts): Builtin {
  return builtin(name, (args) => {
    const arrays = Array.from({ length: math[name].length }, (_, i) =>
      context.flow.hold(context.flow.save(args[i] ?? nothing)),
    );
    // A subarray is shorter than its bound only at its array's edge, and counts as whole.
    const counts = arrays.map(
      (array) =>
        rangeOf(boundedLength(context, lengthOf(context, array), 4, `The length of an array for ${name}`))
          .high,
    );
    const [count = 0] = counts;
    const least = name === 'cross' ? 3 : 2;
    if (count < least || counts.some((other) => other !== count))
      refuse(
        `${name} takes arrays of one length, from ${least} to 4, and gets ${counts.join(' and ')}`,
        'Pass such arrays',
      );
    if (
      arrays.some((array) =>
        optionsOf(array).some(
          (option) => option.kind !== 'view' && rangeOf(lengthOf(context, option)).low !== count,
        ),
      )
    )
      refuse(`${name} needs arrays whose length is known at translation`, 'Pass an array literal');
    return context.call(context.prelude(texts[name]), [
      unrolled(context, dotText),
      constant(count),
      ...arrays,
    ]);
  });
}

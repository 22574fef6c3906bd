// Correctly rounded division and square root of singles, for devices that cannot be asked for them. The device's own
// result is a guess at the 24 digits. What that leaves over is small, so it is exact in 32 bits, and corrects the guess.
import { onOne, onTwo } from './numbers.js';
import type { HelperText } from './reader.js';

const leadingOne = 2 ** 23;

const exponentOf = (value: string): string => `int((as_uint(${value}) >> 23) & 255)`;
const digitsOf = (value: string): string => `((as_uint(${value}) & ${leadingOne - 1}) | ${leadingOne})`;
/** Zeros, infinities and NaNs are the device's to handle, and so are the subnormal numbers that it may flush. */
const isUnusual = (exponent: string): string => `uint(${exponent} - 1) >= 254`;

export const roundingHelpers = {
  // No quotient of two singles lies halfway between two others.
  rounded_quotient: () =>
    onTwo(
      'float',
      `const above = ${exponentOf('a')}, below = ${exponentOf('b')}, bottom = ${digitsOf('b')};
      const shift = uint(${digitsOf('a')} < bottom), top = ${digitsOf('a')} << shift;
      const exponent = above - below + 127 - int(shift);
      if (${['above', 'below', 'exponent'].map(isUnusual).join(' || ')}) return a / b;
      const inverse = 1 / float(bottom);
      let digits = uint(float(top) * inverse * ${leadingOne});
      digits += uint(int(rint(float(as_int((top << 23) - digits * bottom)) * inverse)));
      const twiceLeft = 2 * as_int((top << 23) - digits * bottom);
      digits += uint(int(twiceLeft > int(bottom)) - int(twiceLeft < -int(bottom)));
      const sign = (as_uint(a) ^ as_uint(b)) >> 31 << 31;
      return as_float(sign | ((uint(exponent - 1) << 23) + digits));`,
    ),

  // The squares of the points halfway to the neighbours are digits² ± digits + 1/4.
  rounded_root: () =>
    onOne(
      'float',
      'float',
      `const exponent = ${exponentOf('x')};
      if (x < 0 || ${isUnusual('exponent')}) return sqrt(x);
      const square = ${digitsOf('x')} << uint(~exponent & 1);
      const guess = sqrt(float(square) * ${leadingOne});
      let digits = uint(guess);
      digits += uint(int(rint(float(as_int((square << 23) - digits * digits)) / (2 * guess))));
      const left = as_int((square << 23) - digits * digits);
      digits += uint(int(left > int(digits)) - int(left <= -int(digits)));
      return as_float((uint((exponent + 125) >> 1) << 23) + digits);`,
    ),
} satisfies Record<string, () => HelperText>;

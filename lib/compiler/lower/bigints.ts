// Bigints are 64 bits wide and wrap. One is unsigned if an unsigned one has gone into it.
import { callHelper } from '../helpers/index.js';
import { type Expression, binary, cast, literal, unary } from '../ir/nodes.js';
import { refuse } from '../source.js';
import { type Scalar, constant, scalar } from './values.js';

export const isUnsigned = ({ type }: Scalar): boolean => type.kind === 'bigint' && type.isUnsigned;

export function bigint(code: Expression): Scalar {
  return scalar({ kind: 'bigint', isUnsigned: code.type === 'ulong' }, code);
}

/** A constant beyond 64 bits. Its type has the exact value, and its code the low bits. */
export function isOversized({ type: { constant: known } }: Scalar): boolean {
  return typeof known === 'bigint' && (known < -(2n ** 63n) || known >= 2n ** 64n);
}

/** Undefined where the low bits of the operands give those of the result. */
function withOversized(operator: string, a: Scalar, b: Scalar): Scalar | undefined {
  if (!/^([/%]|>>)$/.test(operator)) return undefined;
  if (isOversized(a) || operator === '>>')
    refuse(
      `${(isOversized(a) ? a : b).type.constant}n does not fit in 64 bits`,
      'A kernel wraps its bigints, so keep what it divides or shifts within them',
    );
  if (operator === '/') return constant(0n);
  return b.type.constant === 2n ** 64n ? bigint(cast('ulong', a.code)) : a;
}

export function bigintOperation(operator: string, a: Scalar, b: Scalar): Scalar {
  if (a.type.kind !== b.type.kind)
    refuse('A bigint and a number cannot be mixed', 'Convert one with BigInt() or Number()');
  const special = isOversized(a) || isOversized(b) ? withOversized(operator, a, b) : undefined;
  if (special) return special;
  const isShift = operator === '<<' || operator === '>>';
  const type = isUnsigned(a) || (isUnsigned(b) && !isShift) ? 'ulong' : 'long';
  const [x, y] = [cast(type, a.code), cast(type, b.code)];
  switch (operator) {
    case '/':
    case '%':
      if (typeof b.type.constant === 'bigint' && b.type.constant > 0n) return bigint(binary(operator, x, y));
      return bigint(callHelper(operator === '/' ? 'big_divide' : 'big_remainder', x, y));
    case '<<':
    case '>>': {
      const count = cast('long', b.code);
      return bigint(callHelper('big_shift', x, operator === '<<' ? count : unary('-', count)));
    }
    case '**':
      return bigint(cast(type, callHelper('power', cast('ulong', x), cast('long', y))));
    case '>>>':
      return refuse('Bigints have no >>>', 'Use BigInt.asUintN(64, x) >> n');
    default:
      // C leaves the overflow of signed integers undefined.
      return bigint(cast(type, binary(operator, cast('ulong', x), cast('ulong', y))));
  }
}

/** `BigInt.asIntN` or `BigInt.asUintN`. */
export function wrapBigint(bits: number, { type, code }: Scalar, isSigned: boolean): Scalar {
  if (bits === 0) return constant(0n);
  if (typeof type.constant === 'bigint')
    return constant(BigInt[isSigned ? 'asIntN' : 'asUintN'](bits, type.constant));
  const spare = literal('int', 64 - bits);
  const top = cast(
    isSigned ? 'long' : 'ulong',
    bits === 64 ? code : binary('<<', cast('ulong', code), spare),
  );
  return bigint(bits === 64 ? top : cast('long', binary('>>', top, spare)));
}

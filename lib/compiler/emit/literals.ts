// Numbers as OpenCL C spells them.
import type { ValueType } from '../ir/types.js';

const suffixes: Partial<Record<ValueType, string>> = { uint: 'u', long: 'L', ulong: 'UL' };

function floatText(type: ValueType, exact: number): string {
  const value = type === 'float' ? Math.fround(exact) : exact;
  if (!Number.isFinite(value)) {
    const text = Number.isNaN(value) ? 'NAN' : value > 0 ? 'INFINITY' : '-INFINITY';
    return type === 'float' ? text : `(double)${text}`;
  }
  let shortest = value;
  for (let digits = 1; type === 'float' && digits <= 9; digits++) {
    shortest = Number(value.toPrecision(digits));
    if (Math.fround(shortest) === value) break;
  }
  const text = Object.is(value, -0) ? '-0' : `${shortest}`;
  return text + (/[.e]/.test(text) ? '' : '.0') + (type === 'float' ? 'f' : '');
}

export function literalText(type: ValueType, value: number | bigint | boolean): string {
  if (type === 'bool') return `${Boolean(value)}`;
  if (type === 'float' || type === 'double') return floatText(type, Number(value));
  const whole = BigInt(value);
  // C has no negative literals, and these have no positive twin.
  if (type === 'int' && whole === -(2n ** 31n)) return 'INT_MIN';
  return whole === -(2n ** 63n) ? 'LONG_MIN' : `${whole}${suffixes[type] ?? ''}`;
}

// The integer arithmetic of #if, on values of which some may be unknown.
import type { Integer } from './facts.js';

/** An operator or bracket, a number, or undefined for a number that is not known. */
export type Term = string | Integer | undefined;
type Value = Integer | undefined;

export const truth = (holds: boolean): Integer => ({ value: holds ? 1n : 0n, isUnsigned: false });

const tiers = [',', '?', '||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const precedences = new Map(tiers.flatMap((tier, index) => tier.split(' ').map((sign) => [sign, index])));
const deepest = 1000;

// The compiler reports a division by zero if it counts.
const operations: Record<string, (a: bigint, b: bigint) => bigint | boolean> = {
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? 0n : a / b),
  '%': (a, b) => (b === 0n ? 0n : a % b),
};

const escapes: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

function characterValue(text: string): bigint {
  const parts = [
    ...text.slice(text.indexOf("'") + 1, -1).matchAll(/\\x([\da-f]{1,8})|\\([0-7]{1,3})|\\(.)|./gi),
  ];
  const codes = parts.map(([whole, hex, octal, escaped]) => {
    if (hex ?? octal) return hex ? parseInt(hex, 16) : parseInt(octal as string, 8);
    return escaped ? (escapes[escaped] ?? escaped.charCodeAt(0)) : whole.charCodeAt(0);
  });
  const joined = codes.reduce((all, code) => (all << 8) | code, 0);
  return BigInt(codes.length === 1 && !text.startsWith('L') ? (joined << 24) >> 24 : joined);
}

/** Undefined unless the text is an integer or a character. */
export function literalValue(text: string): Value {
  if (/^L?'.+'$/.test(text)) return { value: characterValue(text), isUnsigned: false };
  const [, digits, suffix = ''] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([ul]*)$/i.exec(text) ?? [];
  if (!digits || digits.length > 256) return undefined;
  return { value: BigInt(digits.replace(/^0(?=\d)/, '0o')), isUnsigned: /u/i.test(suffix) };
}

class Evaluation {
  #at = 0;
  #depth = 0;
  #isMalformed = false;

  constructor(
    private readonly terms: readonly Term[],
    private readonly bits: number,
  ) {}

  whole(): Value {
    const result = this.#expression(0);
    return this.#isMalformed || this.#at !== this.terms.length ? undefined : result;
  }

  #wrap(value: bigint, isUnsigned: boolean): Integer {
    return {
      value: isUnsigned ? BigInt.asUintN(this.bits, value) : BigInt.asIntN(this.bits, value),
      isUnsigned,
    };
  }

  #expect(sign: string): void {
    this.#isMalformed ||= this.terms[this.#at++] !== sign;
  }

  #operand(): Value {
    this.#isMalformed ||= this.#at >= this.terms.length;
    const term = this.terms[this.#at++];
    // A number that is too large to be signed is unsigned.
    if (typeof term !== 'string')
      return term && this.#wrap(term.value, term.isUnsigned || term.value >= 1n << BigInt(this.bits - 1));
    this.#isMalformed ||= !['(', '+', '-', '~', '!'].includes(term);
    const inner = this.#expression(term === '(' ? 0 : tiers.length);
    if (term === '(') this.#expect(')');
    if (!inner || term === '(' || term === '+') return inner;
    if (term === '!') return truth(inner.value === 0n);
    return this.#wrap(term === '-' ? -inner.value : ~inner.value, inner.isUnsigned);
  }

  #expression(least: number): Value {
    this.#isMalformed ||= this.#depth > deepest;
    if (this.#isMalformed) return undefined;
    this.#depth++;
    let left = this.#operand();
    for (let sign = this.terms[this.#at]; typeof sign === 'string'; sign = this.terms[this.#at]) {
      const precedence = precedences.get(sign) ?? -1;
      if (precedence < least) break;
      this.#at++;
      left = sign === '?' ? this.#choose(left) : this.#combine(left, sign, this.#expression(precedence + 1));
    }
    this.#depth--;
    return left;
  }

  #choose(condition: Value): Value {
    const yes = this.#expression(0);
    this.#expect(':');
    const no = this.#expression(precedences.get('?') as number);
    if (!condition || !yes || !no) return undefined;
    return this.#wrap((condition.value ? yes : no).value, yes.isUnsigned || no.isUnsigned);
  }

  #combine(a: Value, sign: string, b: Value): Value {
    if (sign === ',') return b;
    if (sign === '&&' || sign === '||') {
      const decisive = sign === '||';
      if ([a, b].some((side) => side && (side.value !== 0n) === decisive)) return truth(decisive);
      return a && b && truth(!decisive);
    }
    if (!a || !b) return undefined;
    if (sign === '<<' || sign === '>>') {
      const most = BigInt(sign === '<<' ? this.bits : this.bits - 1);
      const count = b.value < 0n || b.value > most ? most : b.value;
      return this.#wrap(sign === '<<' ? a.value << count : a.value >> count, a.isUnsigned);
    }
    const isUnsigned = a.isUnsigned || b.isUnsigned;
    const operation = operations[sign] as (typeof operations)[string];
    const result = operation(this.#wrap(a.value, isUnsigned).value, this.#wrap(b.value, isUnsigned).value);
    return typeof result === 'boolean' ? truth(result) : this.#wrap(result, isUnsigned);
  }
}

/** Undefined if it depends on an unknown term, or is malformed. */
export function holds(terms: readonly Term[], bits: number): boolean | undefined {
  const result = new Evaluation(terms, bits).whole();
  return result && result.value !== 0n;
}

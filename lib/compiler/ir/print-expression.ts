import type { Expression, Type, Variable } from './nodes.js';

const [primary, prefix, conditional] = [20, 15, 0];

const precedences: Record<string, number> = Object.fromEntries(
  ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'].flatMap((row, level) =>
    row.split(' ').map((operator) => [operator, level + 1]),
  ),
);

/** Compilers warn of these within others of their kind, and so would a reader. */
const easilyMisread = new Set(['||', '|', '^', '&', '<<', '>>', '==', '!=']);

const suffixes: Partial<Record<Type, string>> = { uint: 'u', long: 'L', ulong: 'UL' };

function floatText(type: Type, exact: number): string {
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

function literalText(type: Type, value: number | bigint | boolean): string {
  if (type === 'bool') return `${Boolean(value)}`;
  if (type === 'float' || type === 'double') return floatText(type, Number(value));
  const whole = BigInt(value);
  // C has no negative literals, and these have no positive twin.
  if (type === 'int' && whole === -(2n ** 31n)) return 'INT_MIN';
  return whole === -(2n ** 63n) ? 'LONG_MIN' : `${whole}${suffixes[type] ?? ''}`;
}

/** With parentheses if it binds less tightly than `least`. */
export function printExpression(node: Expression, nameOf: (variable: Variable) => string, least = 0): string {
  const operand = (index: number, level: number): string =>
    printExpression(node.args[index] as Expression, nameOf, level);
  const within = (level: number, text: string): string => (level < least ? `(${text})` : text);
  switch (node.op) {
    case 'variable':
      return nameOf(node);
    case 'word':
      return node.text;
    case 'literal': {
      const text = literalText(node.type, node.value);
      return within(/^[-(]/.test(text) ? prefix : primary, text);
    }
    case 'load':
      return `${operand(0, primary)}[${operand(1, conditional)}]`;
    case 'lane':
      return `${operand(0, primary)}.${'xyzw'.charAt(node.index)}`;
    case 'call':
      return `${node.name}(${node.args.map((_, index) => operand(index, conditional)).join(', ')})`;
    case 'cast':
      return within(prefix, `(${node.type})${operand(0, prefix)}`);
    case 'unary':
      return within(prefix, node.operator + operand(0, prefix + 1));
    case 'select':
      return within(conditional, `${operand(0, 1)} ? ${operand(1, 1)} : ${operand(2, conditional)}`);
    case 'binary': {
      const level = precedences[node.operator] as number;
      const clear = node.operator === '||' ? level + 2 : (precedences['*'] as number);
      const [left, right] = easilyMisread.has(node.operator) ? [clear, clear] : [level, level + 1];
      return within(level, `${operand(0, left)} ${node.operator} ${operand(1, right)}`);
    }
  }
}

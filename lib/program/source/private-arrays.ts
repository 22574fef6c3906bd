// The size of a function's private arrays, as far as its text shows it. Whatever is in doubt counts as nothing.
import { scalarNamed } from '../../support/scalars.js';
import { isName } from './tokens.js';

/** The value of each macro without parameters. One with several definitions has none. */
export type Macros = ReadonlyMap<string, readonly string[] | undefined>;

const otherSpaces = /^_*(local|constant|global|static|extern|typedef)$/;
const precedences: Record<string, number> = { '<<': 1, '>>': 1, '+': 2, '-': 2, '*': 3, '/': 3 };
const operations: Record<string, (a: number, b: number) => number> = {
  '<<': (a, b) => a * 2 ** b,
  '>>': (a, b) => Math.floor(a / 2 ** b),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => Math.trunc(a / b),
};
const longestExpression = 200;

function expanded(tokens: readonly string[], macros: Macros): readonly string[] {
  let result = tokens;
  for (let depth = 0; depth < 8 && result.length <= longestExpression; depth++) {
    result = result.flatMap((token) => macros.get(token)?.slice(0, longestExpression) ?? token);
  }
  return result;
}

/** NaN unless the tokens are arithmetic on integers. */
function valueOf(tokens: readonly string[]): number {
  if (tokens.length > longestExpression) return NaN;
  const words = tokens
    .join(' ')
    .replace(/([<>]) \1/g, '$1$1')
    .split(' ');
  let at = 0;
  const operand = (): number => {
    const word = words[at++] ?? '';
    if (word !== '(')
      return /^\d/.test(word) ? Number(word.replace(/[ul]+$/i, '').replace(/^0(?=\d)/, '0o')) : NaN;
    const inner = expression(1);
    return words[at++] === ')' ? inner : NaN;
  };
  const expression = (least: number): number => {
    let value = operand();
    for (let operator = words[at] ?? ''; Object.hasOwn(precedences, operator); operator = words[at] ?? '') {
      const precedence = precedences[operator] as number;
      if (precedence < least) break;
      at++;
      value = operations[operator]?.(value, expression(precedence + 1)) ?? NaN;
    }
    return value;
  };
  const value = expression(1);
  return at === words.length ? value : NaN;
}

/** 0 unless the name is a built-in type, or a macro for one. */
function bytesOfType(name: string, macros: Macros): number {
  const word = macros.get(name)?.at(-1) ?? name;
  const [, base = '', lanes = '1'] = /^([a-z_]+)(2|3|4|8|16)?$/.exec(word) ?? [];
  const bytes = base === 'unsigned' ? 4 : (scalarNamed(base)?.bytes ?? 0);
  return bytes * (lanes === '3' ? 4 : Number(lanes));
}

/** `typedefs` has the bytes of the types that the source names itself. */
export function privateArrayBytes(
  tokens: readonly string[],
  macros: Macros,
  typedefs: ReadonlyMap<string, number>,
): number {
  let [total, elementBytes, braces, parentheses] = [0, 0, 0, 0];
  let isPrivate = true;
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] as string;
    if (token === '{' || token === '}') braces += token === '{' ? 1 : -1;
    if (token === '(' || token === ')') parentheses += token === '(' ? 1 : -1;
    if (token === ';' || token === '{' || token === '}') [elementBytes, isPrivate] = [0, true];
    if (braces === 0 || parentheses > 0 || !isName(token)) continue;
    const typeBytes = typedefs.get(token) ?? bytesOfType(token, macros);
    const follows = tokens[i - 1] as string;
    if (otherSpaces.test(token)) {
      isPrivate = false;
    } else if (typeBytes > 0) {
      elementBytes = typeBytes;
    } else if (isPrivate && elementBytes > 0 && (follows === ',' || isName(follows))) {
      let bytes = elementBytes;
      while (tokens[i + 1] === '[') {
        const end = tokens.indexOf(']', i + 1);
        if (end < 0) break;
        bytes *= valueOf(expanded(tokens.slice(i + 2, end), macros));
        i = end;
      }
      if (bytes > elementBytes || bytes > 128) total += bytes;
    } else if (macros.has(token)) {
      // A macro before a type may be an address space.
      isPrivate &&= elementBytes > 0;
    }
  }
  return Number.isSafeInteger(total) ? total : 0;
}

/** The bytes of the arrays in each struct that a typedef names, or of the built-in type that it stands for. */
export function typedefSizes(
  declarations: readonly (readonly string[])[],
  macros: Macros,
): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const tokens of declarations) {
    const [name, type = ''] = [tokens.at(-2), tokens.at(-3)];
    if (tokens[0] !== 'typedef' || !isName(name) || tokens.includes('union')) continue;
    const bytes =
      type === '}' ? privateArrayBytes(tokens.slice(1), macros, sizes) : bytesOfType(type, macros);
    if (bytes > 0) sizes.set(name, Math.min(bytes, sizes.get(name) ?? bytes));
  }
  return sizes;
}

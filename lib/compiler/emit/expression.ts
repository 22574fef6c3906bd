// Prints expressions. In OpenCL C a mask is a vector of ints that are -1 or 0, and is as wide as what it selects.
import { type Call, type Expression, type Helper, type Variable, isHelper } from '../ir/nodes.js';
import {
  type Type,
  type ValueType,
  type VectorType,
  bitsTypeOf,
  elementOf,
  isVector,
  lanesOf,
  vectorOf,
} from '../ir/types.js';
import { type Definitions, longestStandardVector } from './definitions.js';
import { literalText } from './literals.js';
import { vectorFunctionFor } from './vector-library.js';

const [primary, prefix, conditional] = [20, 15, 0];

const precedences: Record<string, number> = Object.fromEntries(
  ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'].flatMap((row, level) =>
    row.split(' ').map((operator) => [operator, level + 1]),
  ),
);

/** Compilers warn of these within others of their kind, and so would a reader. */
const easilyMisread = new Set(['||', '|', '^', '&', '<<', '>>', '==', '!=']);

const maskOperators: Record<string, string> = { '&&': '&', '||': '|', '!': '~' };

const within = (least: number, level: number, text: string): string => (level < least ? `(${text})` : text);

const isSplat = ({ op, type, args }: Expression): boolean =>
  op === 'cast' && isVector(type) && !isVector((args[0] as Expression).type);

/** The type that OpenCL C gives to a comparison of such vectors. */
const nativeMaskFor = (type: Type): Type => vectorOf(bitsTypeOf(elementOf(type)), lanesOf(type));

export class ExpressionPrinter {
  constructor(
    private readonly definitions: Definitions,
    private readonly nameOf: (variable: Variable) => string,
    private readonly define: (helper: Helper) => string,
  ) {}

  /** With parentheses if it binds less tightly than `least`. */
  print(node: Expression, least = conditional): string {
    const [first, second, third] = node.args as [Expression, Expression, Expression];
    if (node.type === 'double') this.definitions.enable('fp64');
    switch (node.op) {
      case 'variable':
        return this.nameOf(node);
      case 'word':
        return node.text;
      case 'literal': {
        const text = literalText(node.type as ValueType, node.value);
        return within(least, /^[-(]/.test(text) ? prefix : primary, text);
      }
      case 'load':
        return `${this.print(first, primary)}[${this.print(second)}]`;
      case 'lane':
        return this.#lane(first, second, least);
      case 'vector':
        return within(least, prefix, `(${this.#type(node)})(${this.#list(node.args)})`);
      case 'call':
        return this.#call(node);
      case 'bits':
        return lanesOf(node.type) > longestStandardVector
          ? `__builtin_astype(${this.print(first)}, ${this.#type(node)})`
          : `as_${this.#type(node)}(${this.print(first)})`;
      case 'cast':
        if (isVector(node.type)) return this.#vectorCast(node.type, first, least);
        return within(least, prefix, `(${this.#type(node)})${this.print(first, prefix)}`);
      case 'unary':
        return within(least, prefix, this.#operator(node) + this.print(first, prefix + 1));
      case 'select': {
        const mask = isVector(first.type) ? nativeMaskFor(node.type) : undefined;
        const test =
          mask && elementOf(mask) !== 'int' ? this.#convert(mask, this.print(first)) : this.print(first, 1);
        return within(least, conditional, `${test} ? ${this.print(second, 1)} : ${this.print(third)}`);
      }
      case 'binary':
        return this.#binary(node, least);
    }
  }

  #type({ type }: Expression): string {
    return this.definitions.typeName(type);
  }

  #list(nodes: readonly Expression[]): string {
    return nodes.map((node) => this.print(node)).join(', ');
  }

  #operator({ operator, type }: { operator: string; type: Type }): string {
    return (isVector(type) ? maskOperators[operator] : undefined) ?? operator;
  }

  /** Drivers' `convert_…` functions build and run more slowly. */
  #convert(type: Type, text: string): string {
    return `__builtin_convertvector(${text}, ${this.definitions.typeName(type)})`;
  }

  #lane(whole: Expression, index: Expression, least: number): string {
    const isNamed = index.op === 'literal' && (index.value as number) < longestStandardVector;
    const suffix = isNamed ? `.s${Number(index.value).toString(16)}` : `[${this.print(index)}]`;
    const text = this.print(whole, primary) + suffix;
    return elementOf(whole.type) === 'bool' ? within(least, conditional, `${text} != 0`) : text;
  }

  #vectorCast(type: VectorType, operand: Expression, least: number): string {
    const name = this.definitions.typeName(type);
    if (!isVector(operand.type)) {
      const asMask = (): string =>
        operand.op === 'literal' ? `${-Number(operand.value)}` : `${this.print(operand, 1)} ? -1 : 0`;
      const text = type.element === 'bool' ? asMask() : this.print(operand);
      return within(least, prefix, `(${name})(${text})`);
    }
    if (operand.type.element !== 'bool') return this.#convert(type, this.print(operand));
    const ones = `-${this.print(operand, prefix + 1)}`;
    return type.element === 'int' ? within(least, prefix, ones) : this.#convert(type, ones);
  }

  #binary(node: Expression & { operator: string }, least: number): string {
    const operator = this.#operator(node);
    const level = precedences[operator] as number;
    const clear = operator === '||' ? level + 2 : (precedences['*'] as number);
    const levels = easilyMisread.has(operator) ? [clear, clear] : [level, level + 1];
    const [left, right] = node.args as [Expression, Expression];
    // C gives a scalar to every lane by itself.
    const isImplied = (operand: Expression, other: Expression): boolean =>
      isSplat(operand) &&
      !isSplat(other) &&
      elementOf(operand.type) !== 'bool' &&
      operand.type === other.type;
    const shown = [
      isImplied(left, right) && operator !== '<<' && operator !== '>>' ? left.args[0] : left,
      isImplied(right, left) ? right.args[0] : right,
    ] as Expression[];
    const text = shown.map((operand, i) => this.print(operand, levels[i])).join(` ${operator} `);
    const isWideMask =
      node.type !== left.type && isVector(node.type) && elementOf(nativeMaskFor(left.type)) !== 'int';
    return isWideMask ? this.#convert(node.type, text) : within(least, level, text);
  }

  #call(node: Call): string {
    const { callee } = node;
    for (const extension of callee.extensions ?? []) this.definitions.enable(extension);
    if (callee.definition) this.definitions.require(callee.name, callee.definition);
    if (isHelper(callee)) return `${this.define(callee)}(${this.#list(node.args)})`;
    const { name, args } = vectorFunctionFor(this.definitions, node) ?? {
      name: callee.name,
      args: node.args,
    };
    return `${name}(${this.#list(args)})`;
  }
}

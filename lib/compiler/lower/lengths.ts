// Bounds on lengths. A kernel's own array needs one at translation, and gets it from constants, from the ranges of
// integers, or by having the kernel built for the captured numbers that the length follows from.
import { type Expression, type Variable, comparisonOperators, isCallOf, keepsValue } from '../ir/nodes.js';
import { isInteger } from '../ir/types.js';
import { assignedIn, someNode } from '../ir/walk.js';
import { limits } from '../limits.js';
import { refuse } from '../source.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { toNumber } from './convert.js';
import type { Flow } from './flow.js';
import { rangeOf } from './integer-arithmetic.js';
import { type Scalar, type Value, constant } from './values.js';

/** A sum of products. Each key is the sorted numbers of a product's factors, and its value is the coefficient. */
type Polynomial = ReadonlyMap<string, number>;

const mostTerms = 16;
const deepestDefinition = 80;

function sum(a: Polynomial, b: Polynomial, sign = 1): Polynomial {
  const terms = new Map(a);
  for (const [key, coefficient] of b) terms.set(key, (terms.get(key) ?? 0) + sign * coefficient);
  return new Map([...terms].filter(([, coefficient]) => coefficient !== 0));
}

function product(a: Polynomial, b: Polynomial): Polynomial {
  const factorsOf = (key: string): string[] => (key ? key.split(' ') : []);
  const terms = [...a].flatMap(([left, x]) =>
    [...b].map(
      ([right, y]): Polynomial =>
        new Map([[[...factorsOf(left), ...factorsOf(right)].sort().join(' '), x * y]]),
    ),
  );
  return terms.reduce<Polynomial>((all, term) => sum(all, term), new Map());
}

/** Reads integer code as polynomials, at one point of the kernel. */
class Algebra {
  readonly factors: Expression[] = [];

  constructor(private readonly flow: Flow) {}

  /** For a minimum or a maximum, one for each operand. */
  boundsOf(code: Expression, extreme: 'min' | 'max'): Polynomial[] {
    const node = this.#inner(code);
    return isCallOf(node, extreme)
      ? node.args.flatMap((operand) => this.boundsOf(operand, extreme))
      : [this.read(node, 0)];
  }

  factorsIn(polynomial: Polynomial): Expression[] {
    return [...polynomial.keys()].flatMap((key) =>
      (key ? key.split(' ') : []).map((index) => this.factors[Number(index)] as Expression),
    );
  }

  #inner(node: Expression): Expression {
    const isWidening = node.op === 'cast' && (keepsValue(node) || node.type === 'double');
    const inner = isWidening ? node.args[0] : this.#currentDefinitionOf(node);
    return inner ? this.#inner(inner) : node;
  }

  /** A definition stands for its variable only while nothing that it reads has changed. */
  #currentDefinitionOf(node: Expression): Expression | undefined {
    const definition = this.flow.edges.definitionOf(node);
    const mayChange = (each: Expression): boolean => each.op === 'variable' && !each.isFixed;
    if (!definition || !someNode(definition, mayChange)) return definition;
    const { block } = this.flow;
    const start = block.findLastIndex(
      (statement) => statement.op === 'assign' && statement.variable === node,
    );
    const assigned = start < 0 ? undefined : assignedIn(block.slice(start + 1));
    return assigned && !someNode(definition, (each) => assigned.has(each as Variable))
      ? definition
      : undefined;
  }

  read(code: Expression, depth = 0): Polynomial {
    const node = this.#inner(code);
    if (node.op === 'literal') return sum(new Map(), new Map([['', Number(node.value)]]));
    const isExact =
      node.op === 'binary' &&
      '+-*'.includes(node.operator) &&
      (node.range !== undefined || node.type === 'double');
    if (isExact && depth < deepestDefinition) {
      this.flow.spend(1);
      const [a, b] = node.args.map((operand) => this.read(operand, depth + 1)) as [Polynomial, Polynomial];
      const result = node.operator === '*' ? product(a, b) : sum(a, b, node.operator === '+' ? 1 : -1);
      if (result.size <= mostTerms) return result;
    }
    if (!this.factors.includes(node)) this.factors.push(node);
    return new Map([[`${this.factors.indexOf(node)}`, 1]]);
  }
}

/** What is known of the length of `array.slice(begin, end)`, given that of the array. */
export function boundOfPart(
  context: Context,
  whole: Scalar,
  begin: Scalar,
  end: Scalar,
): { most: number; boundBy: readonly Expression[] } {
  const algebra = new Algebra(context.flow);
  const [ends, begins] = [algebra.boundsOf(end.code, 'min'), algebra.boundsOf(begin.code, 'max')];
  const isExact = ends.length === 1 && begins.length === 1;
  const mayCountBack = (index: Scalar): boolean => index.type.kind !== 'integer' || index.type.low < 0;
  let [most, boundBy] = [rangeOf(whole).high, whole.boundBy ?? [whole.code]];
  let isRelative = false;
  for (const first of begins) {
    for (const last of ends) {
      const difference = sum(last, first, -1);
      const [factors, fixedPart] = [algebra.factorsIn(difference), difference.get('') ?? 0];
      // An end that counts from the back may lie anywhere after a start that does not.
      if (factors.length === 0 && (!mayCountBack(end) || (isExact && fixedPart >= 0)))
        most = Math.min(most, Math.max(0, Math.ceil(fixedPart)));
      if (isRelative || !factors.every((factor) => context.outside.isCaptured(factor))) continue;
      // A bound in which a work-item's own start has cancelled out is the tightest.
      isRelative = algebra.factorsIn(first).some((factor) => !context.outside.isCaptured(factor));
      boundBy = factors;
    }
  }
  if (begin.type.kind === 'integer' && begin.type.high < 0) most = Math.min(most, -begin.type.low);
  return { most, boundBy };
}

/**
 * The outcome of a comparison of integers whose difference is a constant, as in a loop from `i - 1` to `i + 1`. If the
 * difference follows from captured numbers, the kernel is built for those.
 */
export function outcomeByDifference(context: Context, test: Expression): boolean | undefined {
  const [left, right] = test.args;
  if (
    test.op !== 'binary' ||
    !comparisonOperators.has(test.operator) ||
    !left ||
    !right ||
    !isInteger(left.type)
  )
    return undefined;
  const algebra = new Algebra(context.flow);
  const difference = sum(algebra.read(left), algebra.read(right), -1);
  const factors = algebra.factorsIn(difference);
  if (factors.length === 0)
    return (
      compare(context.flow, test.operator, constant(difference.get('') ?? 0), constant(0)).type.constant ===
      true
    );
  if (factors.every((factor) => context.outside.isCaptured(factor))) context.outside.fix(factors);
  return undefined;
}

export function areCertainlyEqual(flow: Flow, a: Scalar, b: Scalar): boolean {
  const algebra = new Algebra(flow);
  return sum(algebra.read(a.code), algebra.read(b.code), -1).size === 0;
}

/** The same length, as an integer whose range ends at `most` or before. */
export function boundedLength(
  context: Context,
  given: Value | undefined,
  most: number,
  subject: string,
): Scalar {
  const length = toNumber(given);
  const { type } = length;
  if (type.constant === undefined) context.outside.fix(length.boundBy ?? [length.code]);
  const fits = type.kind === 'integer' && !type.mayBeNonFinite && type.high <= most;
  if (fits && (type.low >= 0 || type.constant === undefined))
    return { ...length, type: { ...type, low: Math.max(0, type.low) } };
  refuse(
    type.constant === undefined
      ? `${subject} has no bound of ${most} or less that translation can show`
      : `${subject} is ${type.constant}, and must be a whole number from 0 to ${most}`,
    type.constant === undefined
      ? `Use a constant or a captured number, or limit it, as in Math.min(n, ${Math.min(most, 32)})`
      : most === limits.tupleLength
        ? 'Use a typed array, or a loop'
        : 'Make the array outside the kernel, and give each work-item a part of it',
  );
}

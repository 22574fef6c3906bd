// The typed form between parsing and emitting. It has C's types and meanings, and none of JavaScript's.
// An expression has no effect, unless it is a call that says so; such a call is the whole of a statement's value.
import type { Place } from '../source.js';
import { type Callee, type IntrinsicName, intrinsics } from './intrinsics.js';
import {
  type Interval,
  type Type,
  type VectorType,
  byteSizes,
  covers,
  elementOf,
  intervalOfType,
  isFloating,
  isInteger,
  isPointer,
  isUnsigned,
  lanesOf,
  vectorOf,
} from './types.js';

interface Typed {
  readonly type: Type;
  readonly args: readonly Expression[];
  /** Set on integer operations that do not wrap. The operands and the result all lie in it. */
  readonly range?: Interval | undefined;
}

export interface Variable extends Typed {
  readonly op: 'variable';
  /** A hint. The emitter makes names unique. */
  readonly name: string;
  /** Assigned in one place only. */
  readonly isFixed: boolean;
  /** Set for an array in private memory, whose type is that of a pointer to it. */
  readonly length?: number;
  /**
   * The array serves all work-items of an `items` statement, and starts as zeros. If they index it by their id,
   * its length is a multiple of the lanes.
   */
  readonly isShared?: boolean;
  /** No other pointer reaches its memory. */
  readonly isRestrict?: boolean;
}

export interface Call extends Typed {
  readonly op: 'call';
  readonly callee: Callee;
}

export type Expression =
  | Variable
  | Call
  | (Typed & { readonly op: 'literal'; readonly value: number | bigint | boolean })
  /** A string or a character, as OpenCL C spells it. */
  | (Typed & { readonly op: 'word'; readonly text: string })
  /** A `cast` converts, and gives a scalar to every lane. `bits` reinterprets. `lane` takes a vector and an index. */
  | (Typed & { readonly op: 'load' | 'cast' | 'bits' | 'select' | 'vector' | 'lane' })
  | (Typed & { readonly op: 'unary' | 'binary'; readonly operator: string });

export interface Label {
  readonly name: string;
}

export type Statement = { place?: Place | undefined } & (
  | { readonly op: 'assign'; variable: Variable; value: Expression }
  /** `target` is a load. */
  | { readonly op: 'store'; target: Expression; value: Expression }
  | { readonly op: 'evaluate'; value: Expression }
  | { readonly op: 'if'; value: Expression; then: Statement[]; otherwise: Statement[] }
  /** Repeats until a `break` leaves a block around it. */
  | { readonly op: 'loop'; body: Statement[] }
  /** Without a label it only groups statements. */
  | { readonly op: 'block'; readonly label?: Label | undefined; body: Statement[] }
  /** Goes on after the enclosing block that has this label. */
  | { readonly op: 'break'; readonly label: Label }
  /**
   * Runs its body for each point of a box of work-items, which meet only at barriers. The last
   * id advances by `step`, which is the number of lanes once the body is vector code.
   */
  | { readonly op: 'items'; ids: Variable[]; counts: Expression[]; step: number; body: Statement[] }
);

export type StatementOf<Op extends Statement['op']> = Extract<Statement, { op: Op }>;

export interface IrFunction {
  readonly name: string;
  parameters: readonly Variable[];
  body: Statement[];
  /** What a helper returns when its body ends. A kernel has none. */
  readonly result?: Variable | undefined;
  readonly attribute?: string | undefined;
}

/** A function of the library's own. */
export interface Helper extends Callee, IrFunction {}

export const isHelper = (fn: Callee | IrFunction): fn is Helper => 'body' in fn && 'sameFor' in fn;

const none: readonly Expression[] = [];

export function variable(name: string, type: Type, isFixed: boolean): Variable {
  return { op: 'variable', type, args: none, name, isFixed };
}

export function literal(type: Type, value: number | bigint | boolean): Expression {
  return { op: 'literal', type, args: none, value };
}

/** NaN unless it is a literal. */
export const constantOf = (node: Expression | undefined): number =>
  node?.op === 'literal' ? Number(node.value) : NaN;

export function word(text: string): Expression {
  return { op: 'word', type: 'int', args: none, text };
}

export function unary(operator: string, operand: Expression): Expression {
  if (operator === '!' && operand.op === 'unary' && operand.operator === '!')
    return operand.args[0] as Expression;
  return { op: 'unary', type: operand.type, args: [operand], operator };
}

export const comparisonOperators: ReadonlySet<string> = new Set(['<', '<=', '>', '>=', '==', '!=']);

/** The operands have one type, but for a pointer with its index and for shifts. */
export function binary(operator: string, left: Expression, right: Expression, range?: Interval): Expression {
  const type = comparisonOperators.has(operator) ? vectorOf('bool', lanesOf(left.type)) : left.type;
  return { op: 'binary', type, args: [left, right], operator, range };
}

export function select(test: Expression, then: Expression, otherwise: Expression): Expression {
  return { op: 'select', type: then.type, args: [test, then, otherwise] };
}

export function call(type: Type, callee: IntrinsicName | Callee, ...args: Expression[]): Call {
  return { op: 'call', type, args, callee: typeof callee === 'string' ? intrinsics[callee] : callee };
}

export const isCallOf = (node: Expression, name: IntrinsicName): boolean =>
  node.op === 'call' && node.callee === intrinsics[name];

export const hasEffect = (node: Expression): boolean => node.op === 'call' && node.callee.hasEffect;

export function load(pointer: Expression, index: Expression): Expression {
  return { op: 'load', type: elementOf(pointer.type), args: [pointer, index] };
}

export function vector(type: VectorType, lanes: readonly Expression[]): Expression {
  return { op: 'vector', type, args: lanes };
}

export function lane(whole: Expression, index: Expression): Expression {
  return { op: 'lane', type: elementOf(whole.type), args: [whole, index] };
}

export function reinterpret(type: Type, operand: Expression): Expression {
  return operand.type === type ? operand : { op: 'bits', type, args: [operand] };
}

const pointerCasts = new WeakMap<Expression, Map<Type, Expression>>();

/** Each cast of a pointer exists once, so that two views of one array are seen to have one pointer. */
function castPointer(type: Type, operand: Expression): Expression {
  const [inner] = operand.op === 'cast' ? operand.args : [];
  if (inner && isPointer(inner.type)) return cast(type, inner);
  const known = pointerCasts.get(operand) ?? new Map<Type, Expression>();
  if (!known.has(type)) pointerCasts.set(operand, known.set(type, { op: 'cast', type, args: [operand] }));
  return known.get(type) as Expression;
}

/** Whether a cast between integers keeps its operand's value. */
export function keepsValue({ type, args, range }: Expression): boolean {
  const from = (args[0] as Expression).type;
  if (!isInteger(type) || !isInteger(from)) return false;
  return covers(intervalOfType(type), range ?? intervalOfType(from));
}

/** C's conversion. `range` is that of an integer operand, if it is known. */
export function cast(type: Type, operand: Expression, range?: Interval): Expression {
  if (operand.type === type) return operand;
  if (isPointer(type)) return castPointer(type, operand);
  if (operand.op === 'literal' && isFloating(type)) return literal(type, Number(operand.value));
  if (!isInteger(type)) return { op: 'cast', type, args: [operand] };
  if (operand.op === 'literal' && !isFloating(operand.type)) {
    const wrap = isUnsigned(type) ? 'asUintN' : 'asIntN';
    return literal(type, BigInt[wrap](8 * byteSizes[type], BigInt(operand.value)));
  }
  // Passing through an integer that is at least as wide changes nothing.
  const [inner] = operand.op === 'cast' ? operand.args : [];
  if (inner && isInteger(inner.type) && isInteger(operand.type) && byteSizes[operand.type] >= byteSizes[type])
    return cast(type, inner, keepsValue(operand) ? (range ?? operand.range) : undefined);
  return { op: 'cast', type, args: [operand], range };
}

export const assign = (target: Variable, value: Expression): Statement => ({
  op: 'assign',
  variable: target,
  value,
});

export const evaluate = (value: Expression): Statement => ({ op: 'evaluate', value });

export const store = (target: Expression, value: Expression): Statement => ({ op: 'store', target, value });

export const branch = (value: Expression, then: Statement[], otherwise: Statement[] = []): Statement => ({
  op: 'if',
  value,
  then,
  otherwise,
});

export const block = (label: Label, body: Statement[]): Statement => ({ op: 'block', label, body });

export const leave = (label: Label): Statement => ({ op: 'break', label });

export function whileLoop(test: Expression, body: readonly Statement[]): Statement {
  const label = { name: 'after' };
  return block(label, [{ op: 'loop', body: [branch(unary('!', test), [leave(label)]), ...body] }]);
}

/** `for (counter = 0; counter < end; counter += step) body`. */
export function countedLoop(
  counter: Variable,
  end: Expression,
  step: number,
  body: Statement[],
): Statement[] {
  const advance = assign(counter, binary('+', counter, literal(counter.type, step)));
  return [
    assign(counter, literal(counter.type, 0)),
    whileLoop(binary('<', counter, end), [...body, advance]),
  ];
}

/** Whether a node itself needs its operands to be valid. */
export function mayTrap(node: Expression): boolean {
  if (node.op === 'load') return true;
  if (node.op !== 'binary' || (node.operator !== '/' && node.operator !== '%') || !isInteger(node.type))
    return false;
  const divisor = node.args[1] as Expression;
  return divisor.op !== 'literal' || Number(divisor.value) <= 0;
}

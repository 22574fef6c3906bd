// The typed form between parsing and emitting. It has C's types and meanings, and none of JavaScript's.
// An expression has no effect, unless it is a call that says so; such a call is the whole of a statement's value.

export type Space = 'global' | 'local' | 'private';
export type ValueType =
  'bool' | 'char' | 'uchar' | 'short' | 'ushort' | 'int' | 'uint' | 'long' | 'ulong' | 'float' | 'double';
/** These serve only for images. */
export type HandleType = `${'read' | 'write'}_only image${number}d_t` | 'sampler_t';
type VectorType = `${'int' | 'uint' | 'float'}${2 | 4}`;
export type Type =
  ValueType | HandleType | VectorType | `${Space} ${ValueType}*` | `volatile ${Space} ${ValueType}*` | 'void';

interface Typed {
  readonly type: Type;
  readonly args: readonly Expression[];
}

export interface Variable extends Typed {
  readonly op: 'variable';
  /** A hint. The emitter makes names unique. */
  readonly name: string;
  /** Assigned in one place only. */
  readonly isFixed: boolean;
  /** Set for an array in private memory, whose type is that of a pointer to it. */
  readonly length?: number;
}

export type Expression =
  | Variable
  | (Typed & { readonly op: 'literal'; readonly value: number | bigint | boolean })
  /** A name that OpenCL C defines, or a string. */
  | (Typed & { readonly op: 'word'; readonly text: string })
  | (Typed & { readonly op: 'load' | 'cast' | 'select' })
  | (Typed & { readonly op: 'lane'; readonly index: number })
  | (Typed & { readonly op: 'unary' | 'binary'; readonly operator: string })
  | (Typed & { readonly op: 'call'; readonly name: string; readonly hasEffect: boolean });

export interface Label {
  readonly name: string;
}

/** Jumps go forwards only, to a label in the same block or in one around it. */
export type Statement =
  | { readonly op: 'assign'; variable: Variable; value: Expression }
  /** `place` is a load. */
  | { readonly op: 'store'; place: Expression; value: Expression }
  | { readonly op: 'evaluate'; value: Expression }
  | { readonly op: 'if'; value: Expression; then: Statement[]; otherwise: Statement[] }
  /** It repeats until a jump leaves it. */
  | { readonly op: 'loop'; body: Statement[] }
  /** Only groups statements. */
  | { readonly op: 'block'; body: Statement[] }
  | { readonly op: 'jump' | 'label'; readonly label: Label };

export interface KernelFunction {
  readonly name: string;
  readonly parameters: readonly Variable[];
  readonly body: Statement[];
}

const none: readonly Expression[] = [];

export function variable(name: string, type: Type, isFixed: boolean): Variable {
  return { op: 'variable', type, args: none, name, isFixed };
}

export function literal(type: Type, value: number | bigint | boolean): Expression {
  return { op: 'literal', type, args: none, value };
}

export function word(text: string): Expression {
  return { op: 'word', type: 'int', args: none, text };
}

export function unary(operator: string, operand: Expression): Expression {
  if (operator === '!' && operand.op === 'unary' && operand.operator === '!')
    return operand.args[0] as Expression;
  return { op: 'unary', type: operand.type, args: [operand], operator };
}

/** The operands have one type, but for a pointer with its index and for shifts. */
export function binary(operator: string, left: Expression, right: Expression): Expression {
  const type = /^([<>]=?|[=!]=|&&|\|\|)$/.test(operator) ? 'bool' : left.type;
  return { op: 'binary', type, args: [left, right], operator };
}

export function select(test: Expression, then: Expression, otherwise: Expression): Expression {
  return { op: 'select', type: then.type, args: [test, then, otherwise] };
}

export function call(type: Type, name: string, ...args: Expression[]): Expression {
  return { op: 'call', type, args, name, hasEffect: false };
}

export function action(type: Type, name: string, ...args: Expression[]): Expression {
  return { op: 'call', type, args, name, hasEffect: true };
}

export function pointeeOf(pointer: Expression): ValueType {
  return /(\w+)\*$/.exec(pointer.type)?.[1] as ValueType;
}

export function load(pointer: Expression, index: Expression): Expression {
  return { op: 'load', type: pointeeOf(pointer), args: [pointer, index] };
}

export function lane(type: Type, vector: Expression, index: number): Expression {
  return { op: 'lane', type, args: [vector], index };
}

export const isFloating = (type: Type): boolean => type === 'float' || type === 'double';

const integerBits: Partial<Record<Type, number>> = {
  char: 8,
  uchar: 8,
  short: 16,
  ushort: 16,
  int: 32,
  uint: 32,
  long: 64,
  ulong: 64,
};

/** C's conversion. */
export function cast(type: Type, operand: Expression): Expression {
  if (operand.type === type) return operand;
  const bits = integerBits[type];
  if (operand.op === 'literal' && isFloating(type)) return literal(type, Number(operand.value));
  if (operand.op === 'literal' && bits && !isFloating(operand.type)) {
    const wrap = type.startsWith('u') ? 'asUintN' : 'asIntN';
    return literal(type, BigInt[wrap](bits, BigInt(operand.value)));
  }
  // Passing through an integer that is at least as wide changes nothing.
  const [inner] = operand.op === 'cast' ? operand.args : [];
  if (bits && inner && integerBits[inner.type] && (integerBits[operand.type] ?? 0) >= bits)
    return cast(type, inner);
  return { op: 'cast', type, args: [operand] };
}

export function forEachVariable(expression: Expression, visit: (variable: Variable) => void): void {
  if (expression.op === 'variable') visit(expression);
  for (const operand of expression.args) forEachVariable(operand, visit);
}

export function blocksOf(statement: Statement): Statement[][] {
  if (statement.op === 'if') return [statement.then, statement.otherwise];
  return 'body' in statement ? [statement.body] : [];
}

/** What it evaluates itself, apart from its blocks. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.op === 'store') return [statement.place, statement.value];
  return 'value' in statement ? [statement.value] : [];
}

export function forEachStatement(block: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of block) {
    visit(statement);
    for (const inner of blocksOf(statement)) forEachStatement(inner, visit);
  }
}

/** The same node if no operand changes. */
export function mapOperands(node: Expression, rewrite: (operand: Expression) => Expression): Expression {
  if (node.args.length === 0) return node;
  const args = node.args.map(rewrite);
  return args.every((operand, i) => operand === node.args[i]) ? node : { ...node, args };
}

export function rewriteStatement(statement: Statement, rewrite: (node: Expression) => Expression): void {
  if (statement.op === 'store') statement.place = rewrite(statement.place);
  if ('value' in statement) statement.value = rewrite(statement.value);
}

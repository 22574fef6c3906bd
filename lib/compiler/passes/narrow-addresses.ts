// A GPU takes several instructions for each operation on 64 bits, and one to spread a sign. While no array has 2^31
// elements, an index that cannot be negative is worked out in unsigned 32 bits: if it is valid, wrapping does not change it.
import { type Expression, type Statement, binary, cast, constantOf } from '../ir/nodes.js';
import { byteSizes, isInteger, isPointer, isUnsigned } from '../ir/types.js';
import { forEachStatement, rewriteNodes, someNode } from '../ir/walk.js';

const isQuery = (node: Expression): boolean => node.op === 'call' && node.callee.name.startsWith('get_');

class Signs {
  /** The fixed variables that are not negative. */
  readonly #known = new Set<Expression>();

  constructor(body: readonly Statement[]) {
    forEachStatement(body, (statement) => {
      if (statement.op === 'assign' && statement.variable.isFixed && this.isNeverNegative(statement.value))
        this.#known.add(statement.variable);
    });
  }

  isNeverNegative(node: Expression): boolean {
    const { type, range, args } = node;
    if (!isInteger(type)) return false;
    if (node.op === 'literal') return Number(node.value) >= 0;
    if (this.#known.has(node) || (isUnsigned(type) && byteSizes[type] <= 4)) return true;
    if (node.op === 'binary') return range !== undefined && range.low >= 0;
    const [operand] = args;
    if (node.op !== 'cast' || !operand || !isInteger(operand.type)) return false;
    return isQuery(operand) || (byteSizes[type] > byteSizes[operand.type] && this.isNeverNegative(operand));
  }
}

function lowBitsOf(node: Expression): Expression {
  const isRingOperation = node.op === 'binary' && node.type === 'long' && '+-*'.includes(node.operator);
  if (!isRingOperation) return cast('uint', node);
  return binary(node.operator, ...(node.args.map(lowBitsOf) as [Expression, Expression]));
}

const isWideProduct = (node: Expression): boolean =>
  node.op === 'binary' &&
  node.operator === '*' &&
  node.type === 'long' &&
  node.args.every(({ op }) => op !== 'literal');

/**
 * Wrapping hides from the driver's compiler that two addresses are a constant apart. So a constant is added afterwards,
 * and other sums stay as they are unless they save a product.
 */
function narrowed(index: Expression, signs: Signs): Expression {
  const [left, right] = index.args;
  const isShifted =
    index.op === 'binary' && '+-'.includes(index.operator) && Math.abs(constantOf(right)) < 2 ** 31;
  if (isShifted && left && right && index.type === 'long')
    return { ...index, args: [cast('long', narrowed(left, signs)), right] };
  const gains =
    index.op === 'binary' ? someNode(index, isWideProduct) : index.type === 'int' && index.op !== 'literal';
  return gains && signs.isNeverNegative(index) ? lowBitsOf(index) : index;
}

export function narrowAddresses(body: readonly Statement[]): void {
  const signs = new Signs(body);
  rewriteNodes(body, (node) => {
    const [pointer, index] = node.args;
    const isAddress = node.op === 'load' || (node.op === 'binary' && isPointer(node.type));
    if (!isAddress || !pointer || !index || !isPointer(pointer.type) || pointer.type.space !== 'global')
      return node;
    return { ...node, args: [pointer, narrowed(index, signs)] };
  });
}

// Does in 32 bits what 64 would give too, since a vector register holds twice as many of those.
import { type Expression, type Statement, binary, cast, comparisonOperators, literal } from '../ir/nodes.js';
import { covers, intervalOfType } from '../ir/types.js';
import { rewriteNodes } from '../ir/walk.js';

const ints = intervalOfType('int');

function narrowInteger(node: Expression & { operator: string }): Expression {
  const { operator, range, type } = node;
  if (!range || !covers(ints, range)) return node;
  const [left, right] = node.args.map((operand) => cast('int', operand, range)) as [Expression, Expression];
  return cast(type, binary(operator, left, right, range), range);
}

/** The nearest float that is at least `value`, or with `sign` -1 at most. */
function floatBeyond(value: number, sign: number): number {
  const nearest = Float32Array.of(value);
  if (sign * ((nearest[0] as number) - value) < 0) {
    const bits = new Int32Array(nearest.buffer);
    bits[0] = (bits[0] as number) + sign * Math.sign(value);
  }
  return nearest[0] as number;
}

/** No float lies between a constant and the floats beside it, so one of those can take its place. */
function narrowComparison(node: Expression & { operator: string }): Expression {
  const { operator, args } = node;
  const side = args.findIndex(({ op }) => op === 'literal');
  const [constant, other] = [args[side], args[1 - side]];
  const single = other?.op === 'cast' ? other.args[0] : undefined;
  if (constant?.op !== 'literal' || single?.type !== 'float' || !/^[<>]/.test(operator)) return node;
  const goesUp = (operator === '<' || operator === '>=') === (side === 1);
  const bound = literal('float', floatBeyond(Number(constant.value), goesUp ? 1 : -1));
  return side === 1 ? binary(operator, single, bound) : binary(operator, bound, single);
}

export function narrowOperations(body: readonly Statement[]): void {
  rewriteNodes(body, (node) => {
    if (node.op !== 'binary') return node;
    const { type } = node.args[0] as Expression;
    if (type === 'long') return narrowInteger(node);
    return type === 'double' && comparisonOperators.has(node.operator) ? narrowComparison(node) : node;
  });
}

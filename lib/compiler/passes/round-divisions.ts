// For a device whose division and square root of singles may be some ulps off: corrects their results.
import { callHelper } from '../helpers/index.js';
import { type Expression, type Statement, constantOf, isCallOf } from '../ir/nodes.js';
import { rewriteNodes } from '../ir/walk.js';

/** Its reciprocal is exact, and so is the product with that. */
function isSmallPowerOfTwo(divisor: Expression): boolean {
  const size = Math.abs(constantOf(divisor));
  const power = Math.round(Math.log2(size));
  return Math.abs(power) <= 126 && 2 ** power === size;
}

export function roundDivisions(body: readonly Statement[]): void {
  rewriteNodes(body, (node) => {
    if (node.type !== 'float') return node;
    const [first, second] = node.args as [Expression, Expression];
    if (isCallOf(node, 'sqrt')) return callHelper('rounded_root', first);
    const isDivision = node.op === 'binary' && node.operator === '/';
    return isDivision && !isSmallPowerOfTwo(second) ? callHelper('rounded_quotient', first, second) : node;
  });
}

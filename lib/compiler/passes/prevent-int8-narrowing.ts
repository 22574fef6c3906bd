// For a driver that crashes on selects whose condition is an 8-bit value. No result changes.
import { type Expression, type Statement, binary, call, cast, literal } from '../ir/nodes.js';
import { rewriteNodes } from '../ir/walk.js';

/** Adds to each byte a zero that the driver's compiler cannot know, so that it keeps comparisons at 32 bits. */
export function preventInt8Narrowing(body: readonly Statement[]): void {
  const zero = binary('>>', cast('int', call('uint', 'get_work_dim')), literal('int', 2));
  rewriteNodes(body, (node) => {
    const operand = node.args[0] as Expression;
    const widensByte = node.op === 'cast' && (operand.type === 'char' || operand.type === 'uchar');
    return widensByte ? cast(node.type, binary('+', cast('int', operand), zero)) : node;
  });
}

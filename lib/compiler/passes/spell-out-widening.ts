// For a driver that loses the sign of an int that is compared as a long. No result changes.
import { helperNamed } from '../helpers/index.js';
import { type Expression, type Statement, call, cast } from '../ir/nodes.js';
import { rewriteNodes } from '../ir/walk.js';

export function spellOutWidening(body: readonly Statement[]): void {
  rewriteNodes(body, (node) => {
    const operand = node.args[0] as Expression;
    if (node.op !== 'cast' || (node.type !== 'long' && node.type !== 'ulong')) return node;
    if (operand.type !== 'char' && operand.type !== 'short' && operand.type !== 'int') return node;
    return cast(node.type, call('long', helperNamed('widen', 'int'), cast('int', operand)));
  });
}

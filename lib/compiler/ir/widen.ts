import { type Expression, type Statement, call, cast, forEachStatement, rewriteStatement } from './nodes.js';

/** Spells out each widening of a signed integer to 64 bits, for a compiler that gets it wrong. */
export function spellOutWidening(body: readonly Statement[]): void {
  const rewrite = (node: Expression): Expression => {
    const args = node.args.map(rewrite);
    const [operand] = args;
    if (!operand) return node;
    const widens =
      node.op === 'cast' && node.type.endsWith('long') && ['char', 'short', 'int'].includes(operand.type);
    return widens ? cast(node.type, call('long', 'js_widen', operand)) : { ...node, args };
  };
  forEachStatement(body, (statement) => rewriteStatement(statement, rewrite));
}

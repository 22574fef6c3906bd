// Rewrites that change no result, for drivers whose compilers get something wrong.
import {
  type Expression,
  type Statement,
  type Type,
  binary,
  call,
  cast,
  forEachStatement,
  literal,
  rewriteStatement,
} from './nodes.js';

function rewriteCasts(
  body: readonly Statement[],
  replace: (type: Type, operand: Expression) => Expression | false,
): void {
  const rewrite = (node: Expression): Expression => {
    const args = node.args.map(rewrite);
    const [operand] = args;
    if (!operand) return node;
    return (node.op === 'cast' && replace(node.type, operand)) || { ...node, args };
  };
  forEachStatement(body, (statement) => rewriteStatement(statement, rewrite));
}

/** Spells out each widening of a signed integer to 64 bits. */
export function spellOutWidening(body: readonly Statement[]): void {
  rewriteCasts(body, (type, operand) => {
    const widens = type.endsWith('long') && ['char', 'short', 'int'].includes(operand.type);
    return widens && cast(type, call('long', 'js_widen', operand));
  });
}

/** Adds to each byte a zero that the compiler cannot know, so that it keeps comparisons at 32 bits. */
export function disguiseBytes(body: readonly Statement[]): void {
  const zero = binary('>>', cast('int', call('uint', 'get_work_dim')), literal('int', 2));
  rewriteCasts(
    body,
    (type, operand) => operand.type.endsWith('char') && cast(type, binary('+', cast('int', operand), zero)),
  );
}

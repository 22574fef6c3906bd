// Hides from the driver's compiler what a fused kernel stores. It could otherwise fuse one member's product with the
// next one's sum, or work out a function of a constant itself, and round as the separate kernels do not.
import { type Expression, type Statement, binary, cast, reinterpret } from '../ir/nodes.js';
import { type ValueType, bitsTypeOf, isFloating } from '../ir/types.js';
import { forEachStatement, someNode, rootOf } from '../ir/walk.js';

function sealed(value: Expression, zero: Expression): Expression {
  if (!isFloating(value.type)) return binary('^', value, cast(value.type, zero));
  const bits = bitsTypeOf(value.type as ValueType);
  return reinterpret(value.type, binary('^', reinterpret(bits, value), cast(bits, zero)));
}

/** `zero` is an argument, so the driver cannot know its value. */
export function sealStores(
  body: readonly Statement[],
  isArray: (node: Expression) => boolean,
  zero: () => Expression,
): void {
  forEachStatement(body, (statement) => {
    if (statement.op !== 'store' || !isArray(rootOf(statement.target.args[0] as Expression))) return;
    const isVariable = someNode(statement.value, ({ op }) => op === 'load');
    if (isFloating(statement.value.type) || !isVariable) statement.value = sealed(statement.value, zero());
  });
}

// Finds every use of a kernel's arrays in its IR.
import type { Expression, Statement } from '../ir/nodes.js';
import type { PointerType } from '../ir/types.js';
import { blocksOf, expressionsOf, rootOf, someStatement } from '../ir/walk.js';

export interface ArrayUse {
  /** The parameter. */
  readonly pointer: Expression;
  /** The load, or the store's target. Undefined where the pointer goes elsewhere, as to an atomic operation. */
  readonly element: Expression | undefined;
  readonly isStore: boolean;
  /** Every work-item comes here. */
  readonly isCertain: boolean;
}

/** In the order in which a work-item meets them. */
export function arrayUsesIn(body: readonly Statement[], isArray: (node: Expression) => boolean): ArrayUse[] {
  const uses: ArrayUse[] = [];

  const visit = (node: Expression, isStore: boolean, isCertain: boolean): void => {
    const [address, index] = node.args as [Expression, Expression];
    const isPlain = node.op === 'load' && !(address.type as PointerType).isVolatile;
    if (isPlain && isArray(rootOf(address))) {
      visit(index, false, false);
      uses.push({ pointer: rootOf(address), element: node, isStore, isCertain });
    } else if (isArray(node)) {
      uses.push({ pointer: node, element: undefined, isStore: false, isCertain: false });
    } else {
      for (const operand of node.args) visit(operand, false, false);
    }
  };

  const walk = (statements: readonly Statement[], isCertainAtStart: boolean): void => {
    let isCertain = isCertainAtStart;
    for (const statement of statements) {
      if (statement.op === 'store') {
        visit(statement.value, false, false);
        visit(statement.target, true, isCertain);
      } else {
        for (const expression of expressionsOf(statement)) visit(expression, false, false);
      }
      const isEntered = statement.op === 'items' || (statement.op === 'block' && isCertain);
      for (const inner of blocksOf(statement)) walk(inner, isEntered);
      isCertain &&= !someStatement([statement], ({ op }) => op === 'break');
    }
  };

  walk(body, true);
  return uses;
}

// Where variables are declared.
import type { IrFunction, Label, Statement, Variable } from '../ir/nodes.js';
import { blocksOf, expressionsOf, forEachVariable } from '../ir/walk.js';

/** A statement, and the statements between the braces around it. A labelled block has no braces. */
interface Step {
  readonly braces: readonly Statement[];
  readonly statement: Statement;
}

/**
 * For each statement, the variables to declare there: within the innermost braces that have all their uses, and that no
 * jump leaves after that statement. Clang ends lifetimes on such a jump through a flag, which LLVM may then add to a
 * loop's counter, so that each round must wait for the test of the one before.
 */
export function placeDeclarations({ parameters, body }: IrFunction): Map<Statement, Variable[]> {
  const path: Step[] = [];
  const homes = new Map<Variable, Step[]>();
  const depths = new Map<Label | undefined, number>();
  const orders = new Map<Statement, number>();
  const lastJumpsOut = new Map<readonly Statement[], number>();
  const note = (variable: Variable): void => {
    const home = homes.get(variable);
    if (!home) homes.set(variable, variable.isShared ? path.slice(0, 1) : [...path]);
    else while (path[home.length - 1]?.braces !== home.at(-1)?.braces) home.pop();
  };
  const visit = (statements: readonly Statement[], braces = statements): void => {
    for (const statement of statements) {
      if (statement.op === 'block') {
        depths.set(statement.label, path.length);
        visit(statement.body, braces);
        continue;
      }
      path.push({ braces, statement });
      orders.set(statement, orders.size);
      for (const expression of expressionsOf(statement)) forEachVariable(expression, note);
      if (statement.op === 'assign') note(statement.variable);
      if (statement.op === 'break')
        for (const step of path.slice((depths.get(statement.label) ?? 0) + 1))
          lastJumpsOut.set(step.braces, orders.size - 1);
      for (const inner of blocksOf(statement)) visit(inner);
      path.pop();
    }
  };
  visit(body);
  for (const parameter of parameters) homes.delete(parameter);
  const isJumpedOutOf = ({ braces, statement }: Step): boolean =>
    (lastJumpsOut.get(braces) ?? -1) >= (orders.get(statement) as number);
  const declarations = new Map<Statement, Variable[]>();
  for (const [variable, home] of homes) {
    const { statement } = home.findLast((step) => !isJumpedOutOf(step)) as Step;
    if (!declarations.get(statement)?.push(variable)) declarations.set(statement, [variable]);
  }
  return declarations;
}

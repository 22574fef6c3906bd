// Removes what lowering left for the reader to skip: unused values, empty blocks and jumps to the next line.
import {
  type Expression,
  type Label,
  type Statement,
  type Variable,
  expressionsOf,
  forEachStatement,
  forEachVariable,
  unary,
} from './nodes.js';

const hasEffect = (value: Expression): boolean => value.op === 'call' && value.hasEffect;

/** Those that an effect or a branch depends on. */
export function neededVariables(body: readonly Statement[]): Set<Variable> {
  const needed = new Set<Variable>();
  const values = new Map<Variable, Expression[]>();
  const need = (expression: Expression): void => forEachVariable(expression, (each) => needed.add(each));
  forEachStatement(body, (statement) => {
    if (statement.op !== 'assign' || hasEffect(statement.value)) expressionsOf(statement).forEach(need);
    else if (!values.get(statement.variable)?.push(statement.value))
      values.set(statement.variable, [statement.value]);
  });
  for (const each of needed) values.get(each)?.forEach(need);
  return needed;
}

function withoutUnused(
  block: readonly Statement[],
  needed: ReadonlySet<Variable>,
  into: Statement[] = [],
): Statement[] {
  for (const statement of block) {
    if (statement.op === 'block') {
      withoutUnused(statement.body, needed, into);
    } else if (statement.op === 'assign' && !needed.has(statement.variable)) {
      if (hasEffect(statement.value)) into.push({ op: 'evaluate', value: statement.value });
    } else if (statement.op === 'if') {
      const [then, otherwise] = [
        withoutUnused(statement.then, needed),
        withoutUnused(statement.otherwise, needed),
      ];
      into.push({ ...statement, then, otherwise });
    } else {
      into.push(
        statement.op === 'loop' ? { op: 'loop', body: withoutUnused(statement.body, needed) } : statement,
      );
    }
  }
  return into;
}

/** `following` are the labels that control reaches anyway at the end of the block. */
function withoutIdleJumps(
  block: readonly Statement[],
  following: readonly Label[],
  used: Set<Label>,
): Statement[] {
  const kept: Statement[] = [];
  let next = following;
  for (const statement of block.toReversed()) {
    if (statement.op === 'label') {
      next = [...next.slice(-8), statement.label];
      kept.push(statement);
      continue;
    }
    if (statement.op === 'jump') {
      if (next.includes(statement.label)) continue;
      used.add(statement.label);
      kept.push(statement);
    } else if (statement.op === 'if') {
      const then = withoutIdleJumps(statement.then, next, used);
      const otherwise = withoutIdleJumps(statement.otherwise, next, used);
      if (then.length + otherwise.length === 0) continue;
      const inverse: Statement = {
        op: 'if',
        value: unary('!', statement.value),
        then: otherwise,
        otherwise: [],
      };
      kept.push(then.length > 0 ? { ...statement, then, otherwise } : inverse);
    } else {
      kept.push(
        statement.op === 'loop'
          ? { op: 'loop', body: withoutIdleJumps(statement.body, [], used) }
          : statement,
      );
    }
    next = [];
  }
  return kept.reverse().filter((statement) => statement.op !== 'label' || used.has(statement.label));
}

export function tidy(body: readonly Statement[]): Statement[] {
  return withoutIdleJumps(withoutUnused(body, neededVariables(body)), [], new Set());
}

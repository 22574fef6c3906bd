// Unrolls a loop such as `for (let c = 0; c < 4; c++) pixels[4 * i + c] = …`, so that its stores can be joined.
import { cloneStatements } from '../ir/clone.js';
import {
  type Expression,
  type Statement,
  type StatementOf,
  type Variable,
  assign,
  block,
  literal,
} from '../ir/nodes.js';
import { isInteger } from '../ir/types.js';
import { hasLoop, replaceStatements, someStatement, variablesIn } from '../ir/walk.js';
import { tidy } from './tidy.js';

const mostRounds = 4;
/** In statements. */
const largestBody = 16;

const operations: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '<': (a, b) => Number(a < b),
  '<=': (a, b) => Number(a <= b),
};

/** NaN if it depends on more than the counter. */
function valueOf(node: Expression, counter: Variable, count: number): number {
  if (node.op === 'literal') return Number(node.value);
  if (node === counter) return count;
  const [a = NaN, b = 0] = node.args.map((operand) => valueOf(operand, counter, count));
  if (Number.isNaN(a + b) || (node.type !== 'bool' && node.type !== 'int' && node.type !== 'long'))
    return NaN;
  if (node.op === 'unary' && node.operator === '!') return Number(!a);
  const value =
    node.op === 'cast' ? a : node.op === 'binary' ? (operations[node.operator]?.(a, b) ?? NaN) : NaN;
  return Math.abs(value) < 2 ** 31 ? value : NaN;
}

/** The constant that the last statement to name a variable gives it. */
function startOf(counter: Variable, before: readonly Statement[]): number {
  const last = before.findLast((statement) => variablesIn([statement]).has(counter));
  return last?.op === 'assign' && last.variable === counter ? valueOf(last.value, counter, NaN) : NaN;
}

/** A block that ends in a loop. That must start with its only exit, and end with the only step of its counter. */
function unrolled({ label, body: outer }: StatementOf<'block'>): Statement[] | undefined {
  const [loop, before] = [outer.at(-1), outer.slice(0, -1)];
  if (loop?.op !== 'loop' || loop.body.length > largestBody) return undefined;
  const [test, step, body] = [loop.body[0], loop.body.at(-1), loop.body.slice(1, -1)];
  if (test?.op !== 'if' || step?.op !== 'assign' || !isInteger(step.variable.type)) return undefined;
  const [counter, [exit]] = [step.variable, test.then];
  const interferes = (each: Statement): boolean =>
    each.op === 'break' || (each.op === 'assign' && each.variable === counter);
  if (exit?.op !== 'break' || !label || exit.label !== label || test.otherwise.length > 0) return undefined;
  if (!body.some(({ op }) => op === 'store') || hasLoop(body) || someStatement(body, interferes))
    return undefined;
  const rounds = [...before];
  for (let [round, count] = [0, startOf(counter, before)]; round <= mostRounds; round++) {
    const [isDone, current] = [valueOf(test.value, counter, count), literal(counter.type, count)];
    if (Number.isNaN(isDone + count)) return undefined;
    if (isDone) return [block(label, [...rounds, assign(counter, current)])];
    rounds.push(...cloneStatements(body, new Map([[counter, current]]), 'fixed'));
    count = valueOf(step.value, counter, count);
  }
  return undefined;
}

export function unrollFieldLoops(body: readonly Statement[]): Statement[] {
  let hasUnrolled = false;
  const result = replaceStatements(body, (statement) => {
    const rounds = statement.op === 'block' ? unrolled(statement) : undefined;
    hasUnrolled ||= rounds !== undefined;
    return rounds ?? [statement];
  });
  return hasUnrolled ? tidy(result) : result;
}

// A helper returns null early, and its caller then tests for null. On that path the test's outcome is known, so the
// break can lead past it. Vector code then skips the test too whenever all its lanes have left.
import {
  type Expression,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
  block,
  constantOf,
  hasEffect,
  leave,
} from '../ir/nodes.js';
import { isFloating } from '../ir/types.js';
import { blocksOf, countReads, someNode, someStatement } from '../ir/walk.js';
import { tidy } from './tidy.js';

/** The variables that hold a constant. */
type Constants = Map<Variable, number>;

/** A branch that is copied to each break has no more statements than this. */
const longestCopy = 8;

/** NaN if it is not known. */
function valueOf(node: Expression, constants: Constants): number {
  if (node.op === 'variable') return constants.get(node) ?? NaN;
  if (node.op === 'literal') return isFloating(node.type) ? NaN : constantOf(node);
  if (node.op !== 'unary' && node.op !== 'binary') return NaN;
  const [a = NaN, b = NaN] = node.args.map((operand) => valueOf(operand, constants));
  if (node.operator === '&&' && (a === 0 || b === 0)) return 0;
  if (node.operator === '||' && (a === 1 || b === 1)) return 1;
  if (node.operator === '!') return 1 - a;
  if (Number.isNaN(a + b) || !Number.isSafeInteger(a) || !Number.isSafeInteger(b)) return NaN;
  const outcomes: Record<string, boolean> = {
    '&&': true,
    '||': false,
    '==': a === b,
    '!=': a !== b,
    '<': a < b,
  };
  return Number(outcomes[node.operator]);
}

function note(constants: Constants, { variable: target, value }: StatementOf<'assign'>): void {
  const known = valueOf(value, constants);
  if (Number.isNaN(known)) constants.delete(target);
  else constants.set(target, known);
}

/** What follows a block: some copies of its results, and a branch. */
interface Sequel {
  readonly copies: readonly StatementOf<'assign'>[];
  readonly branch: StatementOf<'if'>;
  readonly end: Label;
}

/** What a break can be replaced with, if the branch's outcome is known there. */
function shortcutFor(constants: Constants, { copies, branch, end }: Sequel): Statement[] | undefined {
  const known = new Map(constants);
  for (const copy of copies) note(known, copy);
  const outcome = valueOf(branch.value, known);
  const taken = outcome ? branch.then : branch.otherwise;
  const isSkipped = (node: Expression): boolean => copies.some((copy) => copy.variable === node);
  const canCopy = (statement: Statement): boolean =>
    statement.op === 'break' ||
    (statement.op === 'assign' &&
      !statement.variable.isFixed &&
      !hasEffect(statement.value) &&
      !someNode(statement.value, isSkipped));
  if (Number.isNaN(outcome) || taken.length > longestCopy || !taken.every(canCopy)) return undefined;
  return [
    ...taken.map((statement) => ({ ...statement })),
    ...(taken.at(-1)?.op === 'break' ? [] : [leave(end)]),
  ];
}

/** Looks only through branches, so that the time stays in proportion. */
function redirect(statements: Statement[], label: Label, sequel: Sequel): boolean {
  const constants: Constants = new Map();
  let hasChanged = false;
  for (const [index, statement] of statements.entries()) {
    if (statement.op === 'assign') {
      note(constants, statement);
    } else if (statement.op === 'break') {
      const shortcut = statement.label === label && shortcutFor(constants, sequel);
      if (shortcut) statements.splice(index, 1, ...shortcut);
      return hasChanged || Boolean(shortcut);
    } else if (statement.op !== 'store') {
      constants.clear();
      if (statement.op === 'if')
        for (const arm of blocksOf(statement)) hasChanged = redirect(arm, label, sequel) || hasChanged;
    }
  }
  return hasChanged;
}

function threadIn(statements: Statement[], reads: ReadonlyMap<Variable, number>): void {
  const isCopy = (each: Statement | undefined): each is StatementOf<'assign'> =>
    each?.op === 'assign' && each.variable.isFixed && !hasEffect(each.value);
  for (let start = 0; start < statements.length; start++) {
    const first = statements[start] as Statement;
    for (const inner of blocksOf(first)) threadIn(inner, reads);
    if (first.op !== 'block' || !first.label) continue;
    let last = start + 1;
    while (isCopy(statements[last])) last++;
    const [copies, branch] = [statements.slice(start + 1, last) as StatementOf<'assign'>[], statements[last]];
    if (branch?.op !== 'if') continue;
    const own = countReads([...copies, branch]);
    const sequel = { copies, branch, end: { name: 'past' } };
    if (
      copies.some(({ variable: copy }) => own.get(copy) !== reads.get(copy)) ||
      !redirect(first.body, first.label, sequel)
    )
      continue;
    for (const inner of blocksOf(branch)) threadIn(inner, reads);
    statements.splice(start, 0, block(sequel.end, statements.splice(start, last + 1 - start)));
  }
}

/** Only a constant that is assigned just before a break can decide a test. */
function mayHaveShortcut(statement: Statement): boolean {
  if (statement.op !== 'if') return false;
  const setsConstant = (each: Statement): boolean => each.op === 'assign' && each.value.op === 'literal';
  return blocksOf(statement).some((arm) => arm.at(-1)?.op === 'break' && arm.some(setsConstant));
}

export function threadJumps(body: Statement[]): Statement[] {
  if (!someStatement(body, mayHaveShortcut)) return body;
  threadIn(body, countReads(body));
  return tidy(body);
}

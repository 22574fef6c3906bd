import type {
  BreakStatement,
  ContinueStatement,
  ForOfStatement,
  Pattern,
  Statement as StatementNode,
  SwitchStatement,
  VariableDeclaration,
} from 'acorn';

import { refuse } from '../source.js';
import { arithmetic } from './arithmetic.js';
import { elementAt, lengthOf } from './arrays.js';
import { unconditional } from './choice.js';
import { compare, typeWhere } from './compare.js';
import type { Context, Exit } from './context.js';
import { truthOf } from './convert.js';
import type { Condition, JumpLabel } from './flow.js';
import { inScopeOf } from './scopes.js';
import { Slot, type Value, constant, expected, isArray, nothing } from './values.js';

const refusals: Partial<Record<StatementNode['type'], [string, string]>> = {
  ForInStatement: ['use for…in', 'Use for…of, or count with a variable'],
  ThrowStatement: ['throw', 'Write an error code to an array, and throw on the host'],
  TryStatement: ['use try, as it has no exceptions', 'Test for the problem with an if'],
  ClassDeclaration: ['make classes', 'Use functions'],
};

function sequence(context: Context, statements: readonly StatementNode[]): void {
  for (const each of statements) if (context.flow.isReachable) context.statement(each);
}

function declaration(context: Context, { declarations, kind }: VariableDeclaration): void {
  if (kind.includes('using')) refuse("A kernel cannot use 'using'", 'Declare it with const');
  for (const { id, init } of declarations) {
    if (init || kind !== 'var') context.bind(id, init ? context.value(init) : nothing, true);
  }
}

function withExit({ frame }: Context, exit: Exit, lower: () => void): void {
  const { exits } = frame;
  frame.exits = [exit, ...exits];
  lower();
  frame.exits = exits;
}

interface LoopParts {
  readonly before?: (() => Condition) | undefined;
  readonly body: () => void;
  readonly update?: () => void;
  readonly after?: () => Condition;
}

function loop(
  context: Context,
  node: StatementNode,
  labels: readonly string[],
  { before, body, update, after }: LoopParts,
): void {
  const { flow } = context;
  flow.loop(`${context.frame.key} ${node.start}`, (onBreak) => {
    const onContinue = flow.open('next');
    if (before) flow.jumpUnless(before(), onBreak);
    if (flow.isReachable) withExit(context, { labels, takesPlainBreak: true, onBreak, onContinue }, body);
    flow.land(onContinue);
    if (flow.isReachable) update?.();
    if (flow.isReachable && after) flow.jumpUnless(after(), onBreak);
  });
}

function forOf(context: Context, node: ForOfStatement, labels: readonly string[]): void {
  const { flow } = context;
  const array = flow.save(context.value(node.right));
  if (!isArray(array)) return expected('an array', array);
  const counter = new Slot('k', false);
  const count = (): Value => flow.environment.get(counter) as Value;
  const { left } = node;
  const pattern = (left.type === 'VariableDeclaration' ? left.declarations[0]?.id : left) as Pattern;
  flow.assign(counter, constant(0));
  loop(context, node, labels, {
    before() {
      const type = typeWhere('<', true, count(), lengthOf(array), true);
      return {
        test: truthOf(compare(flow, '<', count(), lengthOf(array))),
        ifTrue: type ? [[counter, type]] : [],
        ifFalse: [],
      };
    },
    body: () =>
      inScopeOf(context, [left], () => {
        context.bind(pattern, elementAt(context, array, count()).read(), left.type === 'VariableDeclaration');
        context.statement(node.body);
      }),
    update: () => flow.assign(counter, arithmetic(flow, '+', count(), constant(1))),
  });
}

const leavingStatements = ['BreakStatement', 'ContinueStatement', 'ReturnStatement'];

function alwaysLeaves(statements: readonly StatementNode[]): boolean {
  const last = statements.at(-1);
  return last?.type === 'BlockStatement'
    ? alwaysLeaves(last.body)
    : leavingStatements.includes(last?.type ?? '');
}

/**
 * A case that nothing falls into or out of is lowered as an `if`. Each of the others ends a block, and those nest, so
 * cases with no statements share the next one's.
 */
function switchStatement(
  context: Context,
  { discriminant, cases }: SwitchStatement,
  labels: readonly string[],
): void {
  const { flow } = context;
  const subject = flow.save(context.value(discriminant), 'subject');
  const onBreak = flow.open('after');
  const targets = cases.map(() => flow.open('case'));
  for (let i = cases.length - 2; i >= 0; i--)
    if (cases[i]?.consequent.length === 0) targets[i] = targets[i + 1] as JumpLabel;
  const standsAlone = cases.map(
    ({ test, consequent }, i) =>
      test && alwaysLeaves(consequent) && (i === 0 || alwaysLeaves(cases[i - 1]?.consequent ?? [])),
  );
  const lowerCases = (): void => {
    cases.forEach(({ test, consequent }, i) => {
      if (!test || !flow.isReachable) return;
      const matches = context.at(test, () => truthOf(compare(flow, '===', subject, context.value(test))));
      flow.branch(unconditional(matches), () =>
        standsAlone[i] ? sequence(context, consequent) : flow.jump(targets[i] as JumpLabel),
      );
    });
    flow.jump(targets[cases.findIndex(({ test }) => !test)] ?? onBreak);
    flow.conditionDepth++;
    cases.forEach(({ consequent }, i) => {
      if (standsAlone[i] || targets[i] === targets[i + 1]) return;
      flow.land(targets[i] as JumpLabel);
      sequence(context, consequent);
    });
    flow.conditionDepth--;
  };
  inScopeOf(
    context,
    cases.flatMap(({ consequent }) => consequent),
    () => withExit(context, { labels, takesPlainBreak: true, onBreak }, lowerCases),
  );
  flow.land(onBreak);
}

/** The parser has made sure that there is somewhere to go. */
function leave({ flow, frame }: Context, { type, label }: BreakStatement | ContinueStatement): void {
  const isBreak = type === 'BreakStatement';
  const exit = frame.exits.find(({ labels, takesPlainBreak, onContinue }) =>
    label ? labels.includes(label.name) : isBreak ? takesPlainBreak : onContinue,
  ) as Exit;
  flow.jump(isBreak ? exit.onBreak : (exit.onContinue as JumpLabel));
}

/** `labels` are those that stand right before it. */
export function statement(context: Context, node: StatementNode, labels: readonly string[]): void {
  const { flow, frame } = context;
  switch (node.type) {
    case 'ExpressionStatement':
      return node.directive === undefined ? context.effect(node.expression) : undefined;
    case 'VariableDeclaration':
      return declaration(context, node);
    case 'BlockStatement':
      return inScopeOf(context, node.body, () => sequence(context, node.body));
    case 'IfStatement': {
      const { consequent, alternate } = node;
      return flow.branch(
        context.condition(node.test),
        () => context.statement(consequent),
        () => alternate && context.statement(alternate),
      );
    }
    case 'WhileStatement':
      return loop(context, node, labels, {
        before: () => context.condition(node.test),
        body: () => context.statement(node.body),
      });
    case 'DoWhileStatement':
      return loop(context, node, labels, {
        body: () => context.statement(node.body),
        after: () => context.condition(node.test),
      });
    case 'ForStatement':
      return inScopeOf(context, [node.init], () => {
        const { init, test, update } = node;
        if (init?.type === 'VariableDeclaration') context.statement(init);
        else if (init) context.effect(init);
        loop(context, node, labels, {
          before: test ? () => context.condition(test) : undefined,
          body: () => context.statement(node.body),
          update: () => update && context.effect(update),
        });
      });
    case 'ForOfStatement':
      return forOf(context, node, labels);
    case 'SwitchStatement':
      return switchStatement(context, node, labels);
    case 'LabeledStatement': {
      const [all, onBreak] = [[...labels, node.label.name], flow.open(node.label.name)];
      withExit(context, { labels: all, takesPlainBreak: false, onBreak }, () =>
        context.statement(node.body, all),
      );
      return flow.land(onBreak);
    }
    case 'BreakStatement':
    case 'ContinueStatement':
      return leave(context, node);
    case 'ReturnStatement':
      flow.assign(frame.result, node.argument ? context.value(node.argument) : nothing);
      return flow.jump(frame.end);
    case 'FunctionDeclaration':
    case 'EmptyStatement':
    case 'DebuggerStatement':
      return;
    default: {
      const [what, remedy] = refusals[node.type] ?? ['use this kind of statement', 'Do it on the host'];
      refuse(`A kernel cannot ${what}`, remedy);
    }
  }
}

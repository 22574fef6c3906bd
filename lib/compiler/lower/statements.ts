import type {
  BreakStatement,
  ContinueStatement,
  Statement as StatementNode,
  SwitchStatement,
  TryStatement,
  VariableDeclaration,
} from 'acorn';

import { constantOf } from '../ir/nodes.js';
import { refuse } from '../source.js';
import { endsInThrow } from '../syntax.js';
import { narrowed, unconditional } from './choice.js';
import { classValue } from './classes.js';
import { typeWhere } from './compare.js';
import type { Context, Exit } from './context.js';
import { areEqual } from './equality.js';
import type { Condition, JumpLabel } from './flow.js';
import { forIn, forLoop, forOf, loop, loopTests, withExit } from './loops.js';
import { inScopeOf, placeNamed } from './scopes.js';
import { type Value, nothing } from './values.js';

function sequence(context: Context, statements: readonly StatementNode[]): void {
  for (const each of statements) if (context.flow.isReachable) context.statement(each);
}

function declaration(context: Context, { declarations, kind }: VariableDeclaration): void {
  if (kind.includes('using')) refuse("A kernel cannot use 'using'", 'Declare it with const');
  for (const { id, init } of declarations) {
    if (init || kind !== 'var') context.bind(id, init ? context.value(init) : nothing, true);
  }
}

const leavingStatements = ['ThrowStatement', 'BreakStatement', 'ContinueStatement', 'ReturnStatement'];

function alwaysLeaves(statements: readonly StatementNode[]): boolean {
  const last = statements.at(-1);
  return last?.type === 'BlockStatement'
    ? alwaysLeaves(last.body)
    : leavingStatements.includes(last?.type ?? '');
}

/** A switch's subject where it has not matched a case. Once nothing is left, the default is dead. */
function without(context: Context, subject: Value, wanted: Value): Value {
  const type = typeWhere('!=', true, subject, wanted, true);
  if (type && subject.kind === 'scalar') return { ...subject, type };
  return narrowed(subject, (option) => constantOf(areEqual(context, option, wanted, true)) !== 1);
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
  let subject = flow.save(context.value(discriminant), 'subject');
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
      const wanted = context.value(test);
      const matches = context.at(test, () => areEqual(context, subject, wanted, true));
      subject = without(context, subject, wanted);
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

/** Runs the `finally` blocks that a jump passes. A return has no exit. */
function finalize({ flow, frame }: Context, exit: Exit | undefined): void {
  for (const finalizer of frame.finalizers)
    if (flow.isReachable && (!exit || finalizer.exits.includes(exit))) finalizer.lower();
}

/** Nothing in a kernel throws, so a `catch` is never reached. */
function tryStatement(context: Context, { block, handler, finalizer }: TryStatement): void {
  const { frame, flow } = context;
  const { scope, exits, finalizers, isGuarded } = frame;
  const outer = { scope, exits, finalizers, isGuarded };
  const within = (state: typeof outer, node: StatementNode): void => {
    const before = {
      scope: frame.scope,
      exits: frame.exits,
      finalizers: frame.finalizers,
      isGuarded: frame.isGuarded,
    };
    Object.assign(frame, state);
    try {
      context.statement(node);
    } finally {
      Object.assign(frame, before);
    }
  };
  const own = finalizer ? [{ exits, lower: () => within(outer, finalizer) }] : [];
  // A transpiler's handler only notes the error, which its `finally` throws again.
  const handles = Boolean(handler) && !(finalizer && handler?.param);
  within({ ...outer, finalizers: [...own, ...finalizers], isGuarded: isGuarded || handles }, block);
  if (flow.isReachable) own[0]?.lower();
}

/** The parser has made sure that there is somewhere to go. */
function leave(context: Context, { type, label }: BreakStatement | ContinueStatement): void {
  const { flow, frame } = context;
  const isBreak = type === 'BreakStatement';
  const exit = frame.exits.find(({ labels, takesPlainBreak, onContinue }) =>
    label ? labels.includes(label.name) : isBreak ? takesPlainBreak : onContinue,
  ) as Exit;
  finalize(context, exit);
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
      const test = (): Condition => context.condition(node.test);
      return flow.branch(
        endsInThrow(consequent) || endsInThrow(alternate) ? flow.edges.trusting(test) : test(),
        () => context.statement(consequent),
        () => alternate && context.statement(alternate),
      );
    }
    case 'WhileStatement':
      return loop(context, node, labels, {
        before: loopTests(context, node.test),
        body: () => context.statement(node.body),
      });
    case 'DoWhileStatement':
      return loop(context, node, labels, {
        body: () => context.statement(node.body),
        after: () => context.condition(node.test),
      });
    case 'ForStatement':
      return forLoop(context, node, labels);
    case 'ForOfStatement':
      return forOf(context, node, labels);
    case 'ForInStatement':
      return forIn(context, node, labels);
    case 'TryStatement':
      return tryStatement(context, node);
    case 'ClassDeclaration':
      return placeNamed(context, node.id.name, true).write(classValue(context, node));
    case 'ThrowStatement':
      return refuse(
        'A kernel cannot throw, and translation cannot show that this is never reached',
        'Check the arguments before the submit, or write an error code to an array',
      );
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
      finalize(context, undefined);
      return flow.jump(frame.end);
    case 'FunctionDeclaration':
    case 'EmptyStatement':
    case 'DebuggerStatement':
      return;
    default:
      refuse('A kernel cannot use this kind of statement', 'Do it on the host');
  }
}

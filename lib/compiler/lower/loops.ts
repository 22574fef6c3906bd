// Loops, which become the IR's or are written out round by round.
import type {
  Expression as ExpressionNode,
  ForInStatement,
  ForOfStatement,
  ForStatement,
  Pattern,
  Statement as StatementNode,
} from 'acorn';

import { literal } from '../ir/nodes.js';
import { limits } from '../limits.js';
import { refuse, refuseWith } from '../source.js';
import { isClass } from '../syntax.js';
import { arithmetic } from './arithmetic.js';
import { lengthOf } from './array-facts.js';
import { unconditional } from './choice.js';
import { compare, typeWhere } from './compare.js';
import type { Context, Exit } from './context.js';
import { truthOf } from './convert.js';
import type { Condition, JumpLabel } from './flow.js';
import { rangeOf } from './integer-arithmetic.js';
import { itemOf, sequenceOf } from './iteration.js';
import { outcomeByDifference } from './lengths.js';
import { ownKeys } from './objects.js';
import { inScopeOf, keepEachValue, renewScope } from './scopes.js';
import { type Builtin, Slot, type Value, constant, isArray, text, withinEdges } from './values.js';

/** A loop that need not be written out is so only while its body is then lowered no more often than this. */
export const mostOptionalCopies = 16;

export function withExit({ frame }: Context, exit: Exit, lower: () => void): void {
  const { exits } = frame;
  frame.exits = [exit, ...exits];
  try {
    lower();
  } finally {
    frame.exits = exits;
  }
}

interface LoopParts {
  /** The loop ends at the first of these that fails. */
  readonly before?: readonly (() => Condition)[];
  readonly body: () => void;
  readonly update?: (isWrittenOut: boolean) => void;
  readonly after?: () => Condition;
  /** Set if it is better written out: its count of rounds. */
  readonly rounds?: number | undefined;
}

type Round = (onBreak: JumpLabel, check?: (condition: Condition) => Condition) => void;

function writeOut(context: Context, lowerRound: Round, expectedRounds: number): void {
  const { flow, frame } = context;
  const [onBreak, { copies }] = [flow.open('after'), flow];
  let undecided = 0;
  const check = (condition: Condition): Condition => {
    if (condition.test.op === 'literal' || !frame.source.subject) return condition;
    const outcome = outcomeByDifference(context, condition.test);
    if (outcome !== undefined) return unconditional(literal('bool', outcome));
    context.outside.fix([condition.test]);
    undecided++;
    return condition;
  };
  flow.copies *= expectedRounds;
  for (let round = 0; flow.isReachable; round++) {
    if (round > limits.rounds || undecided > limits.undecidedRounds) {
      refuseWith(
        { isFinal: true },
        `An array or an object grows in this loop, and translation cannot show that the loop ends within ${limits.rounds} rounds`,
        'Test the length before each push, as in if (list.length < 32), or give the loop a constant bound, as in k < Math.min(n, 32), or use a typed array',
      );
    }
    lowerRound(onBreak, check);
  }
  flow.copies = copies;
  flow.land(onBreak);
}

export function loop(
  context: Context,
  node: StatementNode,
  labels: readonly string[],
  parts: LoopParts,
): void {
  const { flow, frame } = context;
  const { before, body, update, after, rounds } = parts;
  const lowerRound: Round = (onBreak, check) => {
    const leaveUnless = (condition: Condition): void =>
      flow.jumpUnless(check?.(condition) ?? condition, onBreak);
    const onContinue = flow.open('next');
    for (const test of before ?? []) if (flow.isReachable) leaveUnless(test());
    if (flow.isReachable) withExit(context, { labels, takesPlainBreak: true, onBreak, onContinue }, body);
    flow.land(onContinue);
    if (flow.isReachable) update?.(check !== undefined);
    if (flow.isReachable && after) leaveUnless(after());
  };
  const key = `${frame.key} ${node.start}`;
  if (rounds !== undefined || frame.closure.unrolls || flow.revisions.has('unroll', key))
    writeOut(context, lowerRound, rounds ?? 4);
  else flow.loop(key, lowerRound);
}

/** In `a && b`, what `b` changes has certainly changed in the body, which a join between them would hide. */
export function loopTests(context: Context, node: ExpressionNode): (() => Condition)[] {
  const isSplit = node.type === 'LogicalExpression' && node.operator === '&&' && context.mayAct(node.right);
  return isSplit
    ? [...loopTests(context, node.left), () => context.condition(node.right)]
    : [() => context.condition(node)];
}

export function forLoop(context: Context, node: ForStatement, labels: readonly string[]): void {
  const { init, test, update } = node;
  inScopeOf(context, [init], () => {
    if (context.flow.revisions.has('unroll', `${context.frame.key} ${node.start}`)) keepEachValue(context);
    if (init?.type === 'VariableDeclaration') context.statement(init);
    else if (init) context.effect(init);
    loop(context, node, labels, {
      before: test ? loopTests(context, test) : [],
      body: () => context.statement(node.body),
      update(isWrittenOut) {
        if (isWrittenOut) renewScope(context);
        if (update) context.effect(update);
      },
    });
  });
}

/** The rounds of a loop over an array that is better written out: a short one of the kernel's, with more than numbers. */
export function roundsToWriteOut(context: Context, array: Value): number | undefined {
  const { flow } = context;
  if (array.kind !== 'tuple' || array.slots.every((slot) => flow.environment.get(slot)?.kind === 'scalar'))
    return undefined;
  const { high } = rangeOf(lengthOf(context, array));
  return high * flow.copies <= mostOptionalCopies ? high : undefined;
}

function loopOver(
  context: Context,
  node: ForOfStatement | ForInStatement,
  labels: readonly string[],
  sequence: NonNullable<Builtin['sequence']>,
  rounds?: number,
): void {
  const { flow, frame } = context;
  const counter = new Slot('k', false, `${frame.key} ${node.start}`);
  const count = (): Value => flow.environment.get(counter) as Value;
  const { left } = node;
  const pattern = (left.type === 'VariableDeclaration' ? left.declarations[0]?.id : left) as Pattern;
  const hasMore = (): Condition => {
    const length = lengthOf(context, sequence.array);
    const type = typeWhere('<', true, count(), length, true);
    return {
      test: truthOf(compare(flow, '<', count(), length)),
      ifTrue: type ? [[counter, type]] : [],
      ifFalse: [],
    };
  };
  flow.hold(sequence.array);
  flow.assign(counter, constant(0));
  loop(context, node, labels, {
    rounds,
    before: [hasMore],
    body: () =>
      inScopeOf(context, [left], () => {
        const held = flow.held.length;
        context.bind(pattern, itemOf(context, sequence, count()), left.type === 'VariableDeclaration');
        flow.release(held);
        context.statement(node.body);
      }),
    update: () => flow.assign(counter, arithmetic(flow, '+', count(), constant(1))),
  });
  counter.role = 'ended';
}

export function forOf(context: Context, node: ForOfStatement, labels: readonly string[]): void {
  const sequence = sequenceOf(context, context.flow.save(context.value(node.right)));
  loopOver(context, node, labels, sequence, roundsToWriteOut(context, sequence.array));
}

export function forIn(context: Context, node: ForInStatement, labels: readonly string[]): void {
  const object = withinEdges(context.value(node.right));
  if (isArray(object))
    refuse('In a kernel, for…in cannot take an array', 'Use for…of, or count with a variable');
  const isConstructed = object.kind === 'object' && object.maker && !isClass(object.maker.node);
  if (isConstructed)
    refuse("In a kernel, for…in cannot list what a constructor's objects inherit", 'Use Object.keys');
  const keys = object.kind === 'outside' ? context.outside.keysOf(object, true) : ownKeys(context, object);
  loopOver(context, node, labels, { array: context.flow.tupleOf(keys.map(text)), of: 'values' }, keys.length);
}

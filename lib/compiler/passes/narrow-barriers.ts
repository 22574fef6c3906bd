// A barrier orders all memory. On a GPU its fence for global memory is the costly part, so that goes where no two accesses
// on either side of the barrier can clash. If none in local memory can either, the barrier goes.
import {
  type Expression,
  type Statement,
  type Variable,
  call,
  evaluate,
  isCallOf,
  word,
} from '../ir/nodes.js';
import { type Space, isPointer } from '../ir/types.js';
import { blocksOf, expressionsOf, replaceStatements } from '../ir/walk.js';

interface Access {
  readonly space: Space;
  /** Undefined if it may be any array of that space. */
  readonly array: Variable | undefined;
  readonly writes: boolean;
  /** Its place among the statements. */
  readonly time: number;
}

/** The statements that may run both before and after a barrier: itself, or the outermost loop around it. */
interface Span {
  readonly first: number;
  last: number;
}

function arrayOf(pointer: Expression): Variable | undefined {
  if (pointer.op === 'variable') return pointer.isRestrict ? pointer : undefined;
  return pointer.op === 'cast' || pointer.op === 'binary'
    ? arrayOf(pointer.args[0] as Expression)
    : undefined;
}

class Survey {
  readonly accesses: Access[] = [];
  readonly barriers = new Map<Statement, Span>();
  #time = 0;

  visit(statements: readonly Statement[], loop?: Span): void {
    for (const statement of statements) {
      const own = { first: ++this.#time, last: this.#time };
      if (statement.op === 'evaluate' && isCallOf(statement.value, 'barrier')) {
        this.barriers.set(statement, loop ?? own);
        continue;
      }
      for (const node of expressionsOf(statement))
        this.#note(node, statement.op === 'store' && node === statement.target);
      for (const inner of blocksOf(statement))
        this.visit(inner, loop ?? (statement.op === 'loop' ? own : undefined));
      own.last = this.#time;
    }
  }

  #note(node: Expression, writes: boolean): void {
    const [pointer] = node.args;
    const space = pointer && isPointer(pointer.type) ? pointer.type.space : undefined;
    const time = this.#time;
    if (node.op === 'load' && pointer && space)
      this.accesses.push({ space, array: arrayOf(pointer), writes, time });
    // An atomic or a fence may tell other work-groups of any access, and an image or a printed line is anywhere.
    if (node.op === 'call' && (space || node.callee.ordersMemory || node.callee.description)) {
      for (const each of space ? [space] : (['global', 'local'] as const))
        this.accesses.push({ space: each, array: undefined, writes: true, time });
    }
    for (const operand of node.args) this.#note(operand, false);
  }
}

/** When each array is first and last used, and first and last written. */
interface Lifetime {
  readonly used: Span;
  written: Span | undefined;
}

function lifetimesIn(accesses: readonly Access[], space: Space): Map<Variable | undefined, Lifetime> {
  const lifetimes = new Map<Variable | undefined, Lifetime>();
  for (const { array, writes, time } of accesses.filter((access) => access.space === space)) {
    const lifetime = lifetimes.get(array) ?? { used: { first: time, last: time }, written: undefined };
    lifetimes.set(array, lifetime);
    lifetime.used.last = time;
    if (writes) (lifetime.written ??= { first: time, last: time }).last = time;
  }
  return lifetimes;
}

function mayClash(lifetimes: ReadonlyMap<Variable | undefined, Lifetime>, barrier: Span): boolean {
  const straddle = (before: Span, after: Span): boolean =>
    before.first <= barrier.last && after.last >= barrier.first;
  return [...lifetimes].some(
    ([array, { written }]) =>
      written &&
      [...lifetimes].some(
        ([other, { used }]) =>
          (!array || !other || array === other) && (straddle(written, used) || straddle(used, written)),
      ),
  );
}

export function narrowBarriers(body: readonly Statement[]): Statement[] {
  const survey = new Survey();
  survey.visit(body);
  const [global, local] = [lifetimesIn(survey.accesses, 'global'), lifetimesIn(survey.accesses, 'local')];
  return replaceStatements(body, (statement) => {
    const barrier = survey.barriers.get(statement);
    if (!barrier || mayClash(global, barrier)) return [statement];
    return mayClash(local, barrier) ? [evaluate(call('void', 'barrier', word('CLK_LOCAL_MEM_FENCE')))] : [];
  });
}

// Splits a work-item's code at its barriers, so that all work-items of a group pass the same ones in the same order.
// One that would skip a barrier passes it too, but runs nothing until the block that it has left ends.
import {
  type Expression,
  type Label,
  type Statement,
  assign,
  binary,
  block,
  branch,
  isCallOf,
  leave,
  literal,
  unary,
  variable,
} from '../ir/nodes.js';
import { replaceStatements, someStatement } from '../ir/walk.js';

export type Phase =
  /** Code that has no barrier, and no break leaves it. */
  | { readonly kind: 'code'; readonly body: Statement[] }
  | { readonly kind: 'barrier' }
  /** Runs `head`, ends unless `isInside` holds for some work-item, runs `rest`, and repeats. The test is a barrier. */
  | {
      readonly kind: 'loop';
      readonly head: Statement[];
      readonly isInside: Expression;
      readonly rest: Phase[];
    };

const isBarrier = (statement: Statement): boolean =>
  statement.op === 'evaluate' &&
  (isCallOf(statement.value, 'barrier') || isCallOf(statement.value, 'sub_group_barrier'));

export const hasBarrier = (statements: readonly Statement[]): boolean => someStatement(statements, isBarrier);

function append(phases: Phase[], statements: readonly Statement[]): void {
  const last = phases.at(-1);
  if (last?.kind === 'code') for (const each of statements) last.body.push(each);
  else phases.push({ kind: 'code', body: [...statements] });
}

class Splitter {
  /** The number of the block whose end a work-item waits for, or 0 while it runs. */
  readonly waiting = variable('waiting', 'int', false);
  /** Of the blocks that have a barrier. An inner block's is greater. */
  readonly #numbers = new Map<Label, number>();
  readonly #waitedFor = new Set<Label>();
  #loopDepth = 0;

  split(statements: readonly Statement[], phases: Phase[]): void {
    let stretch: Statement[] = [];
    for (const statement of statements) {
      if (!hasBarrier([statement])) {
        stretch.push(statement);
        continue;
      }
      this.#stretch(stretch, phases);
      stretch = [];
      if (statement.op === 'if') this.#branch(statement.value, statement.then, statement.otherwise, phases);
      else if (statement.op === 'block') this.#block(statement.label, statement.body, phases);
      else if (statement.op === 'loop') this.#loop(statement.body, phases);
      else phases.push({ kind: 'barrier' });
    }
    this.#stretch(stretch, phases);
  }

  #waitsFor(number: number, operator = '=='): Expression {
    return binary(operator, this.waiting, literal('int', number));
  }

  #stretch(statements: readonly Statement[], phases: Phase[]): void {
    if (statements.length === 0) return;
    const mayWait = this.#loopDepth > 0 || this.#waitedFor.size > 0;
    const end = { name: 'pause' };
    const body = replaceStatements(statements, (statement) => {
      const number = statement.op === 'break' ? this.#numbers.get(statement.label) : undefined;
      if (statement.op !== 'break' || number === undefined) return [statement];
      this.#waitedFor.add(statement.label);
      return [assign(this.waiting, literal('int', number)), leave(end)];
    });
    append(phases, [mayWait ? branch(this.#waitsFor(0), [block(end, body)]) : block(end, body)]);
  }

  #block(label: Label | undefined, body: readonly Statement[], phases: Phase[]): void {
    const number = this.#numbers.size + 1;
    if (label) this.#numbers.set(label, number);
    this.split(body, phases);
    if (label && this.#waitedFor.delete(label))
      append(phases, [branch(this.#waitsFor(number), [assign(this.waiting, literal('int', 0))])]);
  }

  #branch(test: Expression, then: Statement[], otherwise: Statement[], phases: Phase[]): void {
    const [middle, end] = [{ name: 'otherwise' }, { name: 'after' }];
    const first = [branch(unary('!', test), [leave(middle)]), ...then];
    if (otherwise.length === 0) this.#block(middle, first, phases);
    else this.#block(end, [block(middle, [...first, leave(end)]), ...otherwise], phases);
  }

  #loop(body: readonly Statement[], phases: Phase[]): void {
    const isInside = binary('||', this.#waitsFor(0), this.#waitsFor(this.#numbers.size, '>'));
    const rest: Phase[] = [{ kind: 'code', body: [] }];
    this.#loopDepth++;
    this.split(body, rest);
    this.#loopDepth--;
    const { body: head } = rest.shift() as { body: Statement[] };
    if (rest[0]?.kind === 'barrier') rest.shift();
    phases.push({ kind: 'loop', head, isInside, rest });
  }
}

export function phasesOf(body: readonly Statement[]): Phase[] {
  const splitter = new Splitter();
  const phases: Phase[] = [{ kind: 'code', body: [assign(splitter.waiting, literal('int', 0))] }];
  splitter.split(body, phases);
  return phases;
}

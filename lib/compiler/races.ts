// Finds the stores that many work-items would make to one element of an ordinary typed array. Such an array is a
// module's scratch space, which plain JavaScript can share only because it runs one call at a time.
import {
  type Expression,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
  isCallOf,
} from './ir/nodes.js';
import type { PointerType } from './ir/types.js';
import { assignedIn, expressionsOf, forEachStatement, rootOf, someNode } from './ir/walk.js';
import { pathOf } from './outside/names.js';
import type { CaptureType, Race } from './signature.js';
import { Refusal } from './source.js';
import { Shapes } from './vector/shapes.js';

/** What differs between work-groups, though not within one. */
const differsBetweenGroups = (node: Expression): boolean =>
  isCallOf(node, 'get_group_id') ||
  isCallOf(node, 'read_lane') ||
  (node.op === 'load' && ((node.args[0] as Expression).type as PointerType).space === 'local');

/** Which work-items come to a statement: all, some, or those with one id. */
type Reach = 'all' | 'some' | 'one';

const narrower = (a: Reach, b: Reach): Reach => (a === 'one' || b === 'all' ? a : b);

class RaceFinder {
  readonly races: Race[] = [];
  readonly #shapes: Shapes;
  readonly #definitions = new Map<Expression, Expression>();
  readonly #readArrays = new Set<Expression>();
  /** The blocks that some work-items have left early, and who is still in each. */
  readonly #left = new Map<Label, Reach>();

  constructor(
    body: readonly Statement[],
    private readonly ids: ReadonlySet<Variable>,
    private readonly stores: ReadonlyMap<Statement, Race>,
  ) {
    this.#shapes = new Shapes(body, new Map([...ids].map((id) => [id, 'varying'])), differsBetweenGroups);
    forEachStatement(body, (statement) => {
      if (statement.op === 'assign' && statement.variable.isFixed)
        this.#definitions.set(statement.variable, statement.value);
      const read =
        statement.op === 'store' ? [...statement.target.args, statement.value] : expressionsOf(statement);
      for (const each of read)
        someNode(
          each,
          (node) => node.op === 'load' && !this.#readArrays.add(rootOf(node.args[0] as Expression)),
        );
    });
    this.#walk(body, 'all');
  }

  #walk(statements: readonly Statement[], outer: Reach): void {
    for (const statement of statements) {
      const reach = [...this.#left.values()].reduce(narrower, outer);
      if (statement.op === 'store') this.#check(statement, reach);
      else if (statement.op === 'if') this.#branch(statement, outer);
      else if (
        statement.op === 'break' &&
        this.#shapes.divergentBreaks.has(statement) &&
        !this.#left.has(statement.label)
      )
        this.#left.set(statement.label, 'some');
      else if ('body' in statement) this.#walk(statement.body, outer);
      if (statement.op === 'block' && statement.label) this.#left.delete(statement.label);
    }
  }

  #branch({ value, then, otherwise }: StatementOf<'if'>, outer: Reach): void {
    const reachWhere = (outcome: boolean): Reach =>
      this.#shapes.of(value) === 0 ? 'all' : this.#singlesOut(value, outcome) ? 'one' : 'some';
    this.#walk(then, narrower(outer, reachWhere(true)));
    this.#walk(otherwise, narrower(outer, reachWhere(false)));
    const exit = then.at(-1);
    if (exit?.op === 'break' && reachWhere(false) === 'one') this.#left.set(exit.label, 'one');
  }

  /** Whether a test has some outcome only where an id has one value. */
  #singlesOut(given: Expression, outcome: boolean): boolean {
    const test = this.#definitions.get(given) ?? given;
    if (test.op === 'unary' && test.operator === '!')
      return this.#singlesOut(test.args[0] as Expression, !outcome);
    if (test.op !== 'binary') return test !== given && this.#singlesOut(test, outcome);
    if (test.operator === (outcome ? '&&' : '||'))
      return test.args.some((part) => this.#singlesOut(part, outcome));
    return (
      test.operator === (outcome ? '==' : '!=') &&
      this.#shapes.of(test) !== 0 &&
      test.args.every((side) => this.#isLinear(side))
    );
  }

  /** Whether it is made of ids and uniform values by sums and products. */
  #isLinear(node: Expression): boolean {
    if (this.#shapes.of(node) === 0 || this.ids.has(node as Variable)) return true;
    const definition = this.#definitions.get(node);
    if (definition) return this.#isLinear(definition);
    if (node.op === 'call') return node.callee.sameFor !== 'operands' && !node.callee.hasEffect;
    const isSum = node.op === 'cast' || (node.op === 'binary' && '+-*'.includes(node.operator));
    return isSum && node.args.every((operand) => this.#isLinear(operand));
  }

  /** Where only some come, a store that nothing reads is a flag or a result. */
  #check(statement: StatementOf<'store'>, reach: Reach): void {
    const race = this.stores.get(statement);
    const { args } = statement.target;
    if (!race || reach === 'one' || args.some((part) => this.#shapes.of(part) !== 0)) return;
    if (reach === 'all' || this.#readArrays.has(rootOf(args[0] as Expression))) this.races.push(race);
  }
}

/** `stores` are those to ordinary typed arrays. */
export function racesIn(body: readonly Statement[], stores: ReadonlyMap<Statement, Race>): Race[] {
  if (stores.size === 0) return [];
  let items: StatementOf<'items'> | undefined;
  forEachStatement(body, (statement) => (items = statement.op === 'items' ? statement : items));
  if (!items) return new RaceFinder(body, new Set(), stores).races;
  // What the library's own loops assign says where in the range a work-item is.
  const inner = assignedIn(items.body);
  const ids = [...items.ids, ...[...assignedIn(body)].filter((each) => !inner.has(each))];
  return new RaceFinder(items.body, new Set(ids), stores).races;
}

export function raceRefusal({ capture, place, calls }: Race, captures: readonly CaptureType[]): Refusal {
  const problem = `Every work-item would store to the same element of '${pathOf(captures, capture)}' in ${place.source.subject}, which is a race.`;
  const remedy =
    'For scratch space, make the array inside the function. For a result, index it by the work-item, or use sycl.reduction or sycl.atomicRef.';
  return Object.assign(new Refusal(`${problem} ${remedy}`), { place, calls });
}

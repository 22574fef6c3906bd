// What one path does to arrive at a join: it moves its values into the join's variables.
import {
  type Expression,
  type Statement,
  type Variable,
  binary,
  literal,
  select,
  variable,
} from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { forEachVariable } from '../ir/walk.js';
import { convert } from './convert.js';
import { hasSameShape, isAlike } from './likeness.js';
import { type ControlFlowJoin, cellsOf } from './merge.js';
import { isWithin } from './types.js';
import {
  type Environment,
  type Heap,
  type Scalar,
  type Slot,
  type Union,
  type Value,
  type View,
  contentOf,
  isConflict,
  isHeap,
  optionsOf,
  partsOf,
} from './values.js';

export interface Move {
  readonly variable: Variable;
  readonly value: Expression;
}

export class Arrival {
  readonly moves: Move[] = [];
  /** The variables that have their value, by a move or from before. */
  readonly #covered = new Set<Expression>();
  readonly #taken: Set<Heap>;
  readonly #planned = new Set<Heap>();

  /** A loop's way back has no renaming yet, and finds one as it goes. */
  constructor(
    private readonly join: ControlFlowJoin,
    private readonly environment: Environment,
    private readonly renaming = new Map<Heap, Heap>(),
  ) {
    this.#taken = new Set(renaming.values());
  }

  /** For one of the paths that the join was made for. */
  static movesOf(join: ControlFlowJoin, path: number): Move[] {
    const arrival = new Arrival(join, join.paths[path] as Environment, join.renamings[path]);
    for (const slot of join.changed)
      if (!arrival.#covers(slot, slot)) throw new Error(`A join does not cover the value of '${slot.name}'.`);
    for (const [target, value] of join.defaults)
      if (!arrival.#covered.has(target)) arrival.moves.push({ variable: target, value });
    return arrival.moves;
  }

  /** For a loop's way back: the slots whose values its head does not cover. */
  misfits(): Slot[] {
    const { environment, anchors, changed } = this.join;
    // The order is that in which the join renames, so that both pair objects alike.
    const slots = new Set(changed);
    for (const slot of environment.keys())
      if (slot.role === 'variable' || slot.role === 'ended') slots.add(slot);
    for (const heap of anchors) for (const slot of cellsOf(heap)) slots.add(slot);
    return [...slots].filter((slot) => !this.#covers(slot, slot));
  }

  #covers(target: Slot, source: Slot | undefined): boolean {
    const [to, from] = [
      contentOf(this.join.environment, target),
      source && contentOf(this.environment, source),
    ];
    if (from === undefined || isConflict(to)) return true;
    if (to === undefined) return false;
    if (to.kind === 'union') return this.#coversByUnion(to, from, target);
    const options = optionsOf(from);
    return (
      options.every((option) => this.#claims(to, option, target) && (isHeap(to) || options.length === 1)) &&
      this.#plan(to, options[0] as Value)
    );
  }

  #coversByUnion(to: Union, from: Value, slot: Slot): boolean {
    if (!this.join.births.has(to))
      return (
        from.kind === 'union' &&
        from.options === to.options &&
        from.possible.every((index) => to.possible.includes(index))
      );
    const options = optionsOf(from);
    const indices: number[] = [];
    for (const option of options) {
      const isFree = (index: number): boolean =>
        !indices.includes(index) || options[indices.indexOf(index)] === option;
      indices.push(to.options.findIndex((each, index) => isFree(index) && this.#claims(each, option, slot)));
    }
    if (indices.includes(-1)) return false;
    this.#move(to.tag.code, tagFor(from, indices));
    return options.every(
      (option, i) =>
        indices.indexOf(indices[i] as number) < i ||
        this.#plan(to.options[indices[i] as number] as Value, option),
    );
  }

  /** Whether `to` is what stands for `from`. An object that has no new identity yet gets it here. */
  #claims(to: Value, from: Value, slot: Slot): boolean {
    if (!isHeap(to) || !isHeap(from)) return isAlike(to, from);
    const { anchors, births, environment } = this.join;
    if (anchors.has(to) || anchors.has(from)) return to === from;
    if (this.renaming.has(from)) return this.renaming.get(from) === to;
    if (
      births.get(to) !== slot ||
      this.#taken.has(to) ||
      !hasSameShape(to, environment, from, this.environment)
    )
      return false;
    this.renaming.set(from, to);
    this.#taken.add(to);
    return true;
  }

  #plan(to: Value, from: Value): boolean {
    if (to.kind === 'scalar') return this.#planScalar(to, from as Scalar);
    if (to.kind === 'view') return this.#planView(to, from as View);
    if (to.kind === 'outside' && to.row) return this.#planScalar(to.row, (from as typeof to).row as Scalar);
    if (!isHeap(to) || this.join.anchors.has(to) || this.#planned.has(to)) return true;
    this.#planned.add(to);
    if (to.kind === 'object')
      return [...to.fields].every(([key, slot]) => this.#covers(slot, (from as typeof to).fields.get(key)));
    const { length, slots, hasGrown } = from as typeof to;
    const hasRoom = slots.slice(to.slots.length).every((slot) => !this.environment.has(slot));
    return (
      hasRoom &&
      (to.hasGrown === true || !hasGrown) &&
      this.#covers(to.length, length) &&
      to.slots.every((slot, i) => this.#covers(slot, slots[i]))
    );
  }

  #planScalar(to: Scalar, from: Scalar): boolean {
    if (to !== from && !isWithin(from.type, to.type)) return false;
    if (to.code.op === 'literal' && to.type.constant !== undefined) return true;
    return this.#move(
      to.code,
      to.code === from.code
        ? to.code
        : convert(from, to.type, this.join.hasDouble, to.code.type as ValueType),
    );
  }

  #planView(to: View, from: View): boolean {
    const covers =
      (to.isReadOnly || !from.isReadOnly) &&
      (to.isPart === true || !from.isPart) &&
      (to.identity === undefined || to.identity === from.identity) &&
      from.captures.every((each) => to.captures.includes(each));
    const parts = partsOf(from);
    return (
      covers &&
      this.#move(to.pointer, from.pointer) &&
      partsOf(to).every((part, i) => this.#planScalar(part, parts[i] as Scalar))
    );
  }

  #move(target: Expression, value: Expression): boolean {
    this.#covered.add(target);
    return (
      target === value ||
      (target.op === 'variable' && !target.isFixed && this.moves.push({ variable: target, value }) > 0)
    );
  }
}

/** The tag of a value in another union, given the index there of each of its options. */
export function tagFor(value: Value, indices: readonly number[]): Expression {
  const last = literal('int', indices.at(-1) as number);
  if (value.kind !== 'union' || indices.length === 1) return last;
  const { tag, possible } = value;
  if (possible.every((index, i) => index === indices[i])) return tag.code;
  return possible
    .slice(0, -1)
    .reduceRight(
      (rest, index, i) =>
        select(binary('==', tag.code, literal('int', index)), literal('int', indices[i] as number), rest),
      last,
    );
}

/** The moves all happen at once, so a value that an earlier one would overwrite is saved first. */
export function statementsFor(moves: readonly Move[]): Statement[] {
  const written = new Set<Variable>();
  const saves: Statement[] = [];
  const assignments = moves.map(({ variable: target, value }): Statement => {
    let source = value;
    forEachVariable(value, (read) => {
      if (!written.has(read)) return;
      const saved = (source = variable(target.name, value.type, true));
      saves.push({ op: 'assign', variable: saved, value });
    });
    written.add(target);
    return { op: 'assign', variable: target, value: source };
  });
  return [...saves, ...assignments];
}

// Where paths meet, each slot gets one value that covers those of all paths, and each path moves its own into it.
import { type Expression, type Statement, type Variable, variable } from '../ir/nodes.js';
import type { PointerType, ValueType } from '../ir/types.js';
import { forEachVariable } from '../ir/walk.js';
import { convert } from './convert.js';
import { type ScalarType, booleanType, isWithin, join, representationOf, widen } from './types.js';
import {
  type Environment,
  type Nothing,
  type Scalar,
  Slot,
  type Tuple,
  type Value,
  type View,
  constant,
  describeValue,
  isArray,
  nothing,
  partsOf,
  scalar,
  withParts,
} from './values.js';

/** A value, with what its tuples' slots hold. */
export interface Sample {
  readonly value: Value;
  readonly environment: Environment;
}

export interface Move {
  readonly variable: Variable;
  readonly value: Expression;
}

/** The slots that stand for no variable of the user's. */
const unnamedSlots: Record<string, string> = {
  chosen: 'A conditional expression',
  result: "A function's result",
};

/** Values that no one variable can stand for. That is an error only if the kernel goes on to use the slot. */
function conflictIn({ name, key }: Slot, samples: readonly Sample[]): Nothing {
  const values = samples.map(({ value }) => value);
  const earlier = values.find(
    (value): value is Nothing => value.kind === 'nothing' && value.conflict !== undefined,
  );
  if (earlier) return earlier;
  const subject = key ? `'${name}'` : (unnamedSlots[name] ?? 'An element of an array');
  const [first, second] = new Set(values.map(describeValue));
  if (second) {
    const remedy = values.includes(nothing)
      ? 'Give it a value in every case'
      : 'Give it the same kind of value in every case';
    return { kind: 'nothing', conflict: { problem: `${subject} can be ${first} or ${second} here`, remedy } };
  }
  const conflict = values.every(isArray)
    ? {
        problem: `${subject} can be one of several arrays here, which differ in length, element type or kind of memory, or are the kernel's own typed arrays`,
        remedy: 'Choose between their elements, as in c ? a[i] : b[i]',
      }
    : {
        problem: `${subject} is not the same in every case, and ${first} cannot be chosen while the kernel runs`,
        remedy: 'Use each in a branch of its own, as in c ? f(x) : g(x)',
      };
  return { kind: 'nothing', conflict };
}

function canShare(a: View, b: View): boolean {
  // A private array that is made in a loop has the same memory each time round.
  const mayDiffer = a.pointer === b.pointer || (a.pointer.type as PointerType).space !== 'private';
  return (
    mayDiffer &&
    a.pointer.type === b.pointer.type &&
    a.element.name === b.element.name &&
    a.extents.length === b.extents.length
  );
}

export class ControlFlowJoin {
  constructor(
    /** What the slots hold after it. */
    readonly environment: Environment,
    private readonly hasDouble: boolean,
    /** At the head of a loop, where the first sample is from before it. */
    private readonly isLoop: boolean,
  ) {}

  unify(slot: Slot, samples: readonly Sample[]): Value {
    const values = samples.map(({ value }) => value);
    const [first] = values as [Value];
    if (values.every((value) => value === first)) return first;
    if (values.some(({ kind }) => kind !== first.kind)) return conflictIn(slot, samples);
    if (first.kind === 'scalar')
      return this.#unifyScalars(slot, values as Scalar[]) ?? conflictIn(slot, samples);
    if (
      first.kind === 'tuple' &&
      values.every((value) => (value as Tuple).slots.length === first.slots.length)
    ) {
      return this.#unifyTuples(slot, first, samples);
    }
    if (first.kind === 'view' && values.every((value) => canShare(first, value as View))) {
      return this.#unifyViews(slot, values as [View, ...View[]]);
    }
    return conflictIn(slot, samples);
  }

  /** Adds what makes `to` hold a path's value. False if it does not cover that value. */
  plan(to: Value, { value: from, environment }: Sample, moves: Move[]): boolean {
    if (to === from || (to.kind === 'nothing' && to.conflict !== undefined)) return true;
    if (to.kind === 'scalar' && from.kind === 'scalar') {
      if (!isWithin(from.type, to.type) || (from.optional && !to.optional)) return false;
      const isPresent = from.optional?.isPresent ?? constant(true);
      if (
        to.optional &&
        (to.optional.present || !this.plan(to.optional.isPresent, { value: isPresent, environment }, moves))
      )
        return false;
      if (to.code === from.code || (to.code.op === 'literal' && to.type.constant !== undefined)) return true;
      return this.#move(to.code, convert(from, to.type, this.hasDouble, to.code.type as ValueType), moves);
    }
    if (to.kind === 'tuple' && from.kind === 'tuple') {
      if (to.madeBy !== this || to.slots.length !== from.slots.length) return false;
      from.isFrozen = true;
      return to.slots.every((slot, i) =>
        this.plan(
          this.environment.get(slot) as Value,
          { value: environment.get(from.slots[i] as Slot) as Value, environment },
          moves,
        ),
      );
    }
    if (to.kind !== 'view' || from.kind !== 'view' || !canShare(to, from)) return false;
    const covers =
      (to.isReadOnly || !from.isReadOnly) && from.captures.every((each) => to.captures.includes(each));
    const parts = partsOf(from);
    return (
      covers &&
      (to.pointer === from.pointer || this.#move(to.pointer, from.pointer, moves)) &&
      partsOf(to).every((part, i) => this.plan(part, { value: parts[i] as Scalar, environment }, moves))
    );
  }

  #move(target: Expression, value: Expression, moves: Move[]): boolean {
    return target.op === 'variable' && !target.isFixed && moves.push({ variable: target, value }) > 0;
  }

  #unifyScalars(slot: Slot, values: readonly Scalar[]): Scalar | undefined {
    const [first] = values as [Scalar];
    let type: ScalarType | undefined = first.type;
    for (const value of values) type &&= join(type, value.type);
    if (!type) return undefined;
    if (values.some(({ optional }) => optional)) {
      const held = { ...(this.isLoop ? widen(first.type, type) : type), constant: undefined };
      const optional = { isPresent: scalar(booleanType, slot.presence) };
      return { ...scalar(held, slot.variableFor(representationOf(held, this.hasDouble))), optional };
    }
    if (type.constant !== undefined && first.code.op === 'literal') return scalar(type, first.code);
    if (this.isLoop) type = widen(first.type, type);
    else if (values.every(({ code }) => code === first.code)) return { ...first, type };
    return scalar(type, slot.variableFor(representationOf(type, this.hasDouble)));
  }

  #unifyTuples({ name }: Slot, first: Tuple, samples: readonly Sample[]): Tuple {
    const slots = first.slots.map((_, i) => {
      const slot = new Slot(`${name}_${i}`, false);
      const elements = samples.map(({ value, environment }) => ({
        value: environment.get((value as Tuple).slots[i] as Slot) as Value,
        environment,
      }));
      this.environment.set(slot, this.#ownCopy(slot, elements));
      return slot;
    });
    return { kind: 'tuple', slots, isFrozen: true, madeBy: this };
  }

  /** The same variable of another slot may hold different values on different paths, so it cannot be kept. */
  #ownCopy(slot: Slot, samples: readonly Sample[]): Value {
    const value = this.unify(slot, samples);
    if (value.kind !== 'scalar' || value.code.op !== 'variable' || value.code.isFixed) return value;
    const copy = scalar(value.type, slot.variableFor(representationOf(value.type, this.hasDouble)));
    return value.optional ? { ...copy, optional: { isPresent: scalar(booleanType, slot.presence) } } : copy;
  }

  #unifyViews({ name }: Slot, views: readonly [View, ...View[]]): View {
    const [first] = views;
    const parts = partsOf(first).map((_, i) => {
      const samples = views.map((view) => ({
        value: partsOf(view)[i] as Scalar,
        environment: this.environment,
      }));
      return this.#ownCopy(new Slot(`${name}_part`, false), samples) as Scalar;
    });
    const isSame = views.every(({ pointer }) => pointer === first.pointer);
    return {
      ...withParts(first, isSame ? first.pointer : variable(name, first.pointer.type, false), parts),
      isReadOnly: views.some(({ isReadOnly }) => isReadOnly),
      captures: [...new Set(views.flatMap(({ captures }) => captures))],
    };
  }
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

// Where paths meet, each slot gets one value that covers those of all paths.
//
// An object that every path reaches in the same way is anchored, and stays itself. Any other is moved into an object
// that the join makes, along with its like from each other path. All references to it move too, so aliases stay aliases.
// A slot whose values are still unlike after that holds a union. What nothing reaches is dropped.
import { type Expression, type Variable, literal, variable } from '../ir/nodes.js';
import type { ValueType } from '../ir/types.js';
import { limits } from '../limits.js';
import type { Revisions } from '../revisions.js';
import { refuse, refuseWith } from '../source.js';
import { describeValue } from './descriptions.js';
import { hasSameShape, isAlike, keysIn } from './likeness.js';
import { type ScalarType, integer, join, representationOf, widen } from './types.js';
import {
  type Environment,
  type Heap,
  type Instance,
  type Nothing,
  type Outside,
  type Scalar,
  type Scope,
  Slot,
  type Tuple,
  type Union,
  type Value,
  type View,
  contentOf,
  emptyTuple,
  isConflict,
  isHeap,
  optionsOf,
  partsOf,
  scalar,
  stringOf,
  withParts,
} from './values.js';

/** A value for each path, or undefined where it does not matter. */
type Samples<T = Value> = readonly (T | undefined)[];

/** Values of different paths that become one. */
interface Group {
  /** Set if the group is an object that is known already. */
  readonly known: Heap | undefined;
  readonly members: (Value | undefined)[];
}

/** The head of a loop, whose first path comes from before it. */
export interface LoopHead {
  readonly serial: number;
  readonly key: string;
  readonly revisions: Revisions;
  /** The type that a slot reached when the same loop was last lowered. */
  hintFor(slot: Slot): ScalarType | undefined;
}

export function cellsOf(heap: Heap): Iterable<Slot> {
  return heap.kind === 'object' ? heap.fields.values() : [heap.length, ...heap.slots];
}

/** The slots that stand for no variable of the user's. */
const unnamedSlots: Record<string, string> = {
  chosen: 'A conditional expression',
  result: "A function's result",
  element: 'An element of an array',
};

const subjectOf = ({ name }: Slot): string =>
  (Object.hasOwn(unnamedSlots, name) && unnamedSlots[name]) || `'${name}'`;

const present = <T>(samples: Samples<T>): [T, ...T[]] => samples.filter((each) => each !== undefined) as [T];

/** A union whose options keep their places keeps its tag and its variables, so its path has nothing to move. */
function inKnownOrder(groups: Group[], samples: Samples): Group[] {
  const path = samples.findIndex((sample) => sample?.kind === 'union');
  if (path < 0 || groups.some(({ members }) => members.some((member) => member && isHeap(member))))
    return groups;
  const { options } = samples[path] as Union;
  const placeOf = ({ members }: Group): number =>
    members[path] ? options.indexOf(members[path]) : options.length;
  return groups.sort((a, b) => placeOf(a) - placeOf(b));
}

export class ControlFlowJoin {
  /** What the slots hold after it. */
  readonly environment: Environment = new Map();
  readonly anchors = new Set<Heap>();
  /** The slots from before it whose values it has made. */
  readonly changed: Slot[] = [];
  /** For each path, what its objects become. */
  readonly renamings: Map<Heap, Heap>[];
  /** For each object and each union that it makes, the slot for which it does. */
  readonly births = new Map<Heap | Union, Slot>();
  /** What a variable gets on a path that has no value for it. No C variable is ever read unset. */
  readonly defaults = new Map<Variable, Expression>();
  /** The slots that it has given a variable, with their types. */
  readonly types = new Map<Slot, ScalarType>();
  readonly #visited = new Set<Slot | Scope>();
  #isAnchoring = true;

  /** `held` are the values that unfinished expressions still need. */
  constructor(
    readonly paths: readonly [Environment, ...Environment[]],
    held: readonly Value[],
    readonly hasDouble: boolean,
    private readonly loop?: LoopHead,
  ) {
    this.renamings = paths.map(() => new Map<Heap, Heap>());
    const others = paths.slice(1);
    for (const [slot, value] of paths[0]) {
      if (slot.role !== 'variable') continue;
      // Most variables are numbers that no path has touched.
      const isUntouched =
        value.kind === 'scalar' &&
        (slot.isFixed || !loop) &&
        others.every((path) => path.get(slot) === value);
      if (isUntouched) this.environment.set(slot, value);
      else if (others.every((path) => path.has(slot))) this.#visit(slot);
    }
    for (const value of held) this.#anchor(value);
    this.#isAnchoring = false;
    // The list grows with the variables of the closures that turn up.
    for (const slot of this.changed)
      this.environment.set(slot, this.#unify(slot, this.#samplesOf(slot), true));
  }

  #samplesOf(slot: Slot): Samples {
    return this.paths.map((path) => contentOf(path, slot));
  }

  #visit(slot: Slot): void {
    if (slot.role !== 'variable') {
      if (this.#visited.has(slot)) return;
      this.#visited.add(slot);
    }
    const first = this.paths[0].get(slot);
    const same = this.paths.every((path) => path.get(slot) === first) ? first : this.#sameUnionIn(slot);
    const isHinted = same?.kind === 'scalar' && !slot.isFixed && this.loop?.hintFor(slot) !== undefined;
    if (same && this.#isAnchoring && !isHinted) {
      this.environment.set(slot, same);
      this.#anchor(same);
    } else if (this.paths.some((path) => path.has(slot))) {
      this.changed.push(slot);
    }
  }

  /** Tests narrow a union without changing it. */
  #sameUnionIn(slot: Slot): Union | undefined {
    const first = this.paths[0].get(slot);
    if (first?.kind !== 'union') return undefined;
    const unions = this.#samplesOf(slot) as Union[];
    if (!unions.every((each) => each?.options === first.options)) return undefined;
    return {
      ...first,
      possible: [...first.options.keys()].filter((index) =>
        unions.some(({ possible }) => possible.includes(index)),
      ),
    };
  }

  #anchor(value: Value): void {
    if (value.kind === 'union') {
      for (const option of optionsOf(value)) this.#anchor(option);
    } else if (!isHeap(value)) {
      this.#keepEnclosed(value);
    } else if (!this.anchors.has(value)) {
      this.anchors.add(value);
      if (value.kind === 'object') this.#keepEnclosed(value.maker);
      for (const slot of cellsOf(value)) this.#visit(slot);
    }
  }

  /** Keeps the variables that a function still sees after their scope has ended. */
  #keepEnclosed(value: Value | undefined): void {
    if (value?.kind === 'accessor') for (const part of [value.get, value.set]) this.#keepEnclosed(part);
    if (value?.kind === 'builtin' && value.sequence) this.#anchor(value.sequence.array);
    if (value?.kind !== 'closure') return;
    this.#keepEnclosed(value.parent);
    for (let scope = value.scope; scope && !this.#visited.has(scope); scope = scope.parent) {
      this.#visited.add(scope);
      for (const slot of scope.slots.values()) if (slot.role === 'ended') this.#visit(slot);
    }
  }

  /** `isOwn`: the samples are the slot's own, so it can keep its variable. */
  #unify(slot: Slot, samples: Samples, isOwn: boolean): Value {
    const conflict = this.#conflictIn(slot, samples);
    if (conflict) return conflict;
    const groups = inKnownOrder(this.#groupsOf(samples), samples);
    if (this.loop && groups.length > limits.choices) {
      refuseWith(
        { isFinal: true },
        `${subjectOf(slot)} may be any of over ${limits.choices} objects or strings in this loop`,
        'Let it hold a number, such as an index into a table of the objects. To sort or to keep a stack, use a typed array of such indices',
      );
    }
    // All objects get their new identity first, since their fields may lead back to them.
    const made = groups.map((group) => group.known ?? this.#rename(slot, group));
    const isPlain = groups.length === 1 && samples.every((sample) => sample?.kind !== 'union');
    const options = groups.map(({ known, members }, i) => {
      const heap = made[i];
      if (heap) return known ?? this.#fill(slot, heap, members as Samples<Heap>);
      return this.#unifyAlike(isPlain ? slot : slot.part(`${i}`), members, isOwn && isPlain);
    });
    if (options.length === 1) return options[0] as Value;
    const tag = scalar(integer(0, options.length - 1), slot.part('is').variableFor('int'));
    this.defaults.set(tag.code as Variable, literal('int', 0));
    const union: Union = {
      kind: 'union',
      tag,
      options,
      possible: [...options.keys()],
      hasDouble: this.hasDouble,
    };
    this.births.set(union, slot);
    return union;
  }

  #groupsOf(samples: Samples): Group[] {
    const groups: Group[] = [];
    samples.forEach((sample, path) => {
      for (const option of sample ? optionsOf(sample) : []) {
        const known = isHeap(option)
          ? this.anchors.has(option)
            ? option
            : this.renamings[path]?.get(option)
          : undefined;
        let group = groups.find((each) =>
          known
            ? each.known === known
            : each.members[path] === option ||
              (!each.known && !each.members[path] && this.#fits(each, option, path)),
        );
        if (!group) groups.push((group = { known, members: samples.map(() => undefined) }));
        group.members[path] = option;
      }
    });
    return groups;
  }

  #fits({ members }: Group, option: Value, path: number): boolean {
    const from = members.findIndex((member) => member !== undefined);
    const first = members[from] as Value;
    if (!isHeap(first) || !isHeap(option)) return isAlike(first, option);
    return hasSameShape(first, this.paths[from] as Environment, option, this.paths[path] as Environment);
  }

  /** Values that nothing can stand for. That is an error only if the kernel goes on to use the slot. */
  #conflictIn(slot: Slot, samples: Samples): Nothing | undefined {
    const [first] = samples;
    for (const [path, sample] of samples.entries()) {
      if (!sample || sample.kind === 'scalar') continue;
      if (isConflict(sample)) return sample as Nothing;
      for (const option of optionsOf(sample)) {
        const isFromBefore = first !== undefined && optionsOf(first).includes(option);
        const isLost = option.kind === 'builtin' && option.sequence !== undefined;
        if (isLost || (path > 0 && !isFromBefore && this.#isOfOneRound(option)))
          return { kind: 'nothing', conflict: () => this.#refuseKeeping(slot, option) };
      }
    }
    return undefined;
  }

  /** Whether a value rests on memory or variables that the loop's next round will use again. */
  #isOfOneRound(value: Value | undefined): boolean {
    if (!this.loop) return false;
    const { serial } = this.loop;
    switch (value?.kind) {
      case 'view':
        return (value.allocation?.serial ?? 0) > serial;
      case 'closure':
        return (value.scope?.serial ?? 0) > serial || value.outside?.row !== undefined;
      case 'object':
        return this.#isOfOneRound(value.maker);
      case 'accessor':
        return this.#isOfOneRound(value.get) || this.#isOfOneRound(value.set);
      case 'builtin':
        return value.key === undefined;
      case 'text':
        return !value.isSymbol && stringOf(value) === undefined;
      default:
        return false;
    }
  }

  #refuseKeeping(slot: Slot, value: Value): never {
    if (value.kind !== 'view' || !value.allocation) {
      if (slot.role === 'element') this.loop?.revisions.require('unroll', [this.loop.key]);
      refuse(
        `${subjectOf(slot)} holds ${describeValue(value)} from ${this.loop ? 'an earlier round of a loop' : 'one of several paths'}`,
        'Keep a number that stands for it, and make it where it is used',
      );
    }
    if (!value.isPart && Number(value.extents[0]?.type.constant) <= limits.scalarizedLength)
      this.loop?.revisions.require('scalarize', [value.allocation.site]);
    refuse(
      `${subjectOf(slot)} holds a typed array from an earlier round of a loop, and only one of up to ${limits.scalarizedLength} elements can be kept`,
      'Make two arrays before the loop, and swap them',
    );
  }

  #rename(slot: Slot, { members }: Group): Heap | undefined {
    const [first] = present(members);
    if (!isHeap(first)) return undefined;
    const { frozenBecause } = first;
    const hasGrown = members.some((member) => member?.kind === 'tuple' && member.hasGrown);
    const made: Heap =
      first.kind === 'object'
        ? { ...first, fields: new Map() }
        : emptyTuple({ element: first.element, frozenBecause, hasGrown });
    members.forEach((member, path) => member && this.renamings[path]?.set(member as Heap, made));
    this.births.set(made, slot);
    return made;
  }

  #fill(owner: Slot, made: Heap, sources: Samples<Heap>): Heap {
    const fillCell = <T extends Heap>(slot: Slot, cellOf: (source: T) => Slot | undefined): Slot => {
      const samples = sources.map((source, path) => {
        const cell = source && cellOf(source as T);
        return cell && contentOf(this.paths[path] as Environment, cell);
      });
      if (samples.some((sample) => sample)) this.environment.set(slot, this.#unify(slot, samples, false));
      return slot;
    };
    const keyFor = (name: string | number): string | undefined => owner.key && `${owner.key}.${name}`;
    if (made.kind === 'object') {
      const path = sources.findIndex((source) => source);
      this.#keepEnclosed(made.maker);
      for (const key of keysIn(this.paths[path] as Environment, sources[path] as Instance))
        made.fields.set(
          key,
          fillCell<Instance>(
            Slot.within('field', `${owner.name}_${key}`.slice(-40), keyFor(key)),
            ({ fields }) => fields.get(key),
          ),
        );
      return made;
    }
    fillCell<Tuple>(made.length, ({ length }) => length);
    const count = Math.max(...present(sources as Samples<Tuple>).map(({ slots }) => slots.length));
    for (let i = 0; i < count; i++)
      made.slots.push(
        fillCell<Tuple>(
          Slot.within('element', `${owner.name}_${i}`.slice(-40), keyFor(i)),
          ({ slots }) => slots[i],
        ),
      );
    return made;
  }

  #unifyAlike(slot: Slot, members: Samples, isOwn: boolean): Value {
    const [first] = present(members);
    if (first.kind === 'scalar') return this.#unifyScalars(slot, members as Samples<Scalar>, isOwn);
    if (first.kind === 'view') return this.#unifyViews(slot, members as Samples<View>);
    if (first.kind === 'outside' && first.row) {
      const rows = (members as Samples<Outside>).map((member) => member?.row);
      return { ...first, row: this.#unifyScalars(slot.part('row'), rows, false) };
    }
    this.#keepEnclosed(first);
    return first;
  }

  #unifyScalars(slot: Slot, samples: Samples<Scalar>, isOwn: boolean): Scalar {
    const values = present(samples);
    const [first] = values;
    const hint = slot.isFixed ? undefined : this.loop?.hintFor(slot);
    let type = values.reduce((all, value) => join(all, value.type) as ScalarType, first.type);
    type = (hint && join(type, hint)) ?? type;
    const { code } = first;
    if (type.constant !== undefined && code.op === 'literal') return scalar(type, code);
    // Another slot's variable may change, so it cannot be kept.
    const canKeep = code.op !== 'variable' || code.isFixed || (isOwn && !this.loop);
    if (canKeep && !hint && samples.every((sample) => sample?.code === code)) return { ...first, type };
    if (this.loop) type = widen(first.type, type);
    const held = representationOf(type, this.hasDouble);
    const target = slot.isFixed ? variable(slot.name, held, false) : slot.variableFor(held);
    if (!isOwn || values.length < samples.length) this.defaults.set(target, harmlessValue(type, held));
    this.types.set(slot, type);
    return scalar(type, target);
  }

  #unifyViews({ name }: Slot, samples: Samples<View>): View {
    const views = present(samples);
    const [first] = views;
    const parts = partsOf(first).map((_, i) =>
      this.#unifyScalars(
        new Slot(`${name}_part`, false),
        samples.map((view) => view && partsOf(view)[i]),
        false,
      ),
    );
    const root = first.pointer.op === 'cast' ? first.pointer.args[0] : first.pointer;
    const isFixed = root?.op === 'variable' && root.isFixed;
    const isSame = isFixed && views.every(({ pointer }) => pointer === first.pointer);
    const isWhole = samples.every((view) => view !== undefined);
    return {
      ...withParts(first, isSame ? first.pointer : variable(name, first.pointer.type, false), parts),
      isReadOnly: views.some(({ isReadOnly }) => isReadOnly),
      isPart: views.some(({ isPart }) => isPart),
      identity:
        (isWhole || !first.isPart) && views.every(({ identity }) => identity === first.identity)
          ? first.identity
          : undefined,
      captures: [...new Set(views.flatMap(({ captures }) => captures))],
    };
  }
}

function harmlessValue(type: ScalarType, held: ValueType): Expression {
  return literal(
    held,
    type.kind === 'integer' ? Math.min(Math.max(0, type.low), type.high) : held === 'bool' ? false : 0,
  );
}

// After `best = isBetter ? { … } : best`, a variable holds the new object or the old, and each round of a loop would add
// one more. Objects that only one union leads to have no identity that anything can see, so they become one.
import type { Expression } from '../ir/nodes.js';
import { pickAmong } from './choice.js';
import type { Flow } from './flow.js';
import { hasSameShape, keysIn } from './likeness.js';
import { cellsOf } from './merge.js';
import {
  type Closure,
  type Heap,
  type Instance,
  Slot,
  type Tuple,
  type Union,
  type Value,
  contentOf,
  emptyTuple,
  isHeap,
  optionsOf,
} from './values.js';

interface Census {
  /** How many slots and unfinished expressions lead to each object. */
  readonly references: Map<Heap, number>;
  readonly liveSlots: Set<Slot>;
}

function censusOf({ environment, held }: Flow): Census {
  const census: Census = { references: new Map(), liveSlots: new Set() };
  const visitSlot = (slot: Slot): void => {
    if (census.liveSlots.has(slot)) return;
    census.liveSlots.add(slot);
    visit(environment.get(slot));
  };
  const visit = (value: Value | undefined): void => {
    if (value?.kind === 'union') optionsOf(value).forEach(visit);
    else if (value?.kind === 'accessor') [value.get, value.set].forEach(visit);
    else if (value?.kind === 'builtin') visit(value.sequence?.array);
    else if (value?.kind === 'closure') visitEnclosed(value);
    else if (value && isHeap(value)) visitHeap(value);
  };
  const visitEnclosed = (closure: Closure): void => {
    visit(closure.parent);
    for (let scope = closure.scope; scope; scope = scope.parent) scope.slots.forEach(visitSlot);
  };
  const visitHeap = (heap: Heap): void => {
    const count = census.references.get(heap) ?? 0;
    census.references.set(heap, count + 1);
    if (count > 0) return;
    if (heap.kind === 'object') visit(heap.maker);
    for (const slot of cellsOf(heap)) visitSlot(slot);
  };
  for (const slot of environment.keys()) if (slot.role === 'variable') visitSlot(slot);
  held.forEach(visit);
  return census;
}

/** One object with the contents of whichever of these the tag names. */
function blend(flow: Flow, tag: Expression, members: readonly (readonly [number, Heap])[]): Heap {
  const [, first] = members[0] as (typeof members)[number];
  const fill = (slot: Slot, cellOf: (heap: never) => Slot | undefined): Slot => {
    const contents = members.flatMap(([index, heap]) => {
      const cell = cellOf(heap as never);
      const value = cell && contentOf(flow.environment, cell);
      return value ? [[index, value] as const] : [];
    });
    if (contents.length > 0) flow.assign(slot, pickAmong(flow, tag, contents));
    return slot;
  };
  if (first.kind === 'object') {
    const fields = keysIn(flow.environment, first).map(
      (key) => [key, fill(Slot.within('field', key), (heap: Instance) => heap.fields.get(key))] as const,
    );
    return { ...first, fields: new Map(fields) };
  }
  const tuples = members.map(([, heap]) => heap as Tuple);
  const made = emptyTuple({
    element: first.element,
    frozenBecause: first.frozenBecause,
    hasGrown: tuples.some(({ hasGrown }) => hasGrown),
  });
  fill(made.length, (heap: Tuple) => heap.length);
  for (let i = 0; tuples.some(({ slots }) => i < slots.length); i++)
    made.slots.push(fill(Slot.within('element', 'element'), (heap: Tuple) => heap.slots[i]));
  return made;
}

/** Undefined if no two of its options can become one. */
function collapsed(flow: Flow, union: Union, { references }: Census): Value | undefined {
  const { environment } = flow;
  // Choosing between typed arrays takes a branch, and its join would move the objects that are being read here.
  const isPlain = (slot: Slot): boolean => environment.get(slot)?.kind !== 'view';
  const options = union.possible.map((index) => [index, union.options[index] as Value] as const);
  const lone = options.filter(
    (each): each is [number, Heap] =>
      isHeap(each[1]) && references.get(each[1]) === 1 && [...cellsOf(each[1])].every(isPlain),
  );
  for (const [, first] of lone) {
    const members = lone.filter(([, heap]) => hasSameShape(first, environment, heap, environment));
    if (members.length < 2) continue;
    const made = blend(flow, union.tag.code, members);
    return pickAmong(
      flow,
      union.tag.code,
      options.map(([index, option]) => [index, members.some(([, heap]) => heap === option) ? made : option]),
    );
  }
  return undefined;
}

const hasSeveralObjects = (value: Value | undefined): value is Union =>
  value?.kind === 'union' && optionsOf(value).filter(isHeap).length > 1;

export function collapseUnions(flow: Flow): void {
  // The fields of a blended object may be such unions themselves.
  for (let hasChanged = [...flow.environment.values()].some(hasSeveralObjects); hasChanged;) {
    const census = censusOf(flow);
    flow.spend(census.liveSlots.size >> 2);
    hasChanged = [...census.liveSlots].some((slot) => {
      const value = flow.environment.get(slot);
      const smaller = hasSeveralObjects(value) && collapsed(flow, value, census);
      return smaller && Boolean(flow.assign(slot, smaller));
    });
  }
}

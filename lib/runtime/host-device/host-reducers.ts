// Reductions on the host device. Each result has one running total, which is left in the target after the last work-item.
import type { ReductionTraits } from '../../compiler/signature.js';
import type { Scalar } from '../../support/scalars.js';
import { productOf } from '../../support/sizes.js';
import type { StructArray } from '../../support/struct-array.js';
import { type Layout, laneNames, withLaneNames } from '../../support/struct-layout.js';
import {
  type ElementType,
  type HostArray,
  arrayNameFor,
  elementTypeNamed,
  viewOf,
} from '../../support/typed-arrays.js';
import { type CapturedArray, strideOf } from '../jit/capture.js';
import { type Combine, combinerFor } from './host-operators.js';
import { recordsOf } from './host-structs.js';

type Convert = (value: unknown) => unknown;

/** One running sum of singles would soon stop growing, so totals are `isWide`. */
function cellsFor(scalar: Scalar, length: number, isWide: boolean): unknown[] {
  const name = isWide && scalar.name === 'float' ? 'Float64Array' : arrayNameFor(scalar);
  const element = elementTypeNamed(name) as ElementType;
  return viewOf(element, new ArrayBuffer(length * element.bytes), 0, length) as unknown as unknown[];
}

/** Makes a new struct, whose numbers are what its fields can hold. */
function converterFor(type: Layout, isWide: boolean): Convert {
  if ('fields' in type) {
    if (type.vector) return converterFor(type.vector, isWide);
    const fields = type.fields.map(({ name, type: inner }) => [name, converterFor(inner, isWide)] as const);
    return (value) =>
      Object.fromEntries(
        fields.map(([name, convert]) => [name, convert(Reflect.get(value as object, name))]),
      );
  }
  const cell = cellsFor(type.scalar, 1, isWide);
  const convert: Convert = (value) => ((cell[0] = value), cell[0]);
  if (type.lanes === 1) return convert;
  return (value) => {
    const isList = Symbol.iterator in (value as object);
    const laneAt = (i: number): unknown =>
      Reflect.get(value as object, isList ? i : (laneNames[i] as string));
    return withLaneNames(Array.from({ length: type.lanes }, (_, i) => convert(laneAt(i))));
  };
}

export interface ReductionParts {
  readonly traits: ReductionTraits;
  readonly array: CapturedArray;
  /** From the target's first element on. */
  readonly target: HostArray;
  readonly operator: unknown;
  readonly identity: unknown;
}

/** For an index that a span lacks. */
interface Edges {
  /** The read then gives `undefined`. */
  isTested(key: string): boolean;
  onStray(index: number, extent: number): void;
}

export class HostReduction {
  readonly #extents: readonly number[];
  readonly #totals: unknown[];
  readonly #combine: Combine;
  readonly #operand: Convert;

  constructor(private readonly parts: ReductionParts) {
    const { traits, array, target, identity } = parts;
    const { layout } = array.element;
    const combine = combinerFor(parts.operator ?? traits.operator);
    this.#extents = traits.results === 'one' ? [1] : array.extents;
    const length = productOf(this.#extents);
    if (!layout) {
      const totals =
        target instanceof Float32Array
          ? new Float64Array(length)
          : new array.element.view(new ArrayBuffer(length * array.element.bytes), 0, length);
      this.#totals = (totals as unknown as unknown[]).fill(identity);
      this.#combine = combine;
      this.#operand = (value) => value;
      return;
    }
    const asTotal = converterFor(layout, true);
    const byLanes: Combine = (a, b) => (a as unknown[]).map((lane, i) => combine(lane, (b as unknown[])[i]));
    this.#totals = Array.from({ length }, () => asTotal(identity));
    this.#combine = (a, b) => asTotal((traits.operator ? byLanes : combine)(a, b));
    this.#operand = converterFor(layout, false);
  }

  /** What the kernel gets. */
  reducer(edges: Edges): object {
    return this.parts.traits.results === 'one' ? this.#reducerAt(0) : this.#part(0, 0, edges);
  }

  conclude(): void {
    const { traits, array, target } = this.parts;
    const { layout } = array.element;
    const elements = (
      layout ? recordsOf(target as StructArray, layout, (_, lanes) => lanes) : target
    ) as unknown[];
    this.#totals.forEach((total, k) => {
      const at = this.#placeOf(k);
      elements[at] = traits.keepsTarget ? this.#combine(this.#operand(elements[at]), total) : total;
    });
  }

  /** The rows of an accessor's range need not be next to each other. */
  #placeOf(element: number): number {
    let [rest, place] = [element, 0];
    for (let axis = this.#extents.length - 1; axis >= 0; axis--) {
      const extent = this.#extents[axis] as number;
      place += (rest % extent) * strideOf(this.parts.array, axis);
      rest = Math.floor(rest / extent);
    }
    return place;
  }

  /** NaN stands for an element that the span lacks. */
  #reducerAt(element: number): object {
    const totals = this.#totals;
    return {
      combine: (value: unknown): void => {
        if (element >= 0) totals[element] = this.#combine(totals[element], this.#operand(value));
      },
    };
  }

  #part(axis: number, before: number, edges: Edges): object {
    const length = this.#extents[axis];
    if (length === undefined) return this.#reducerAt(before);
    const get = (_: object, key: string | symbol): unknown => {
      if (key === 'length' || typeof key === 'symbol') return key === 'length' ? length : undefined;
      // JavaScript turns the index `[r, c]` into the key `'r,c'`.
      const [first, ...rest] = key.split(',');
      const isPastEdge = (k: string, i: number): boolean =>
        !(+k >= 0 && +k < (this.#extents[axis + i] as number));
      if (edges.isTested(key) && key.split(',').some(isPastEdge)) return undefined;
      const index = Number(first);
      const isInside = index >= 0 && index < length;
      if (!isInside) edges.onStray(index, length);
      const part = this.#part(axis + 1, isInside ? before * length + index : NaN, edges);
      return rest.length === 0 ? part : Reflect.get(part, rest.join());
    };
    return new Proxy({}, { get });
  }
}

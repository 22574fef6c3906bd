// Tables are read by columns: one value for each element, such as every sphere's radius. Values of one sort share a
// column, and a column of several sorts is split into variants.
import { isLargeWhole } from '../../compiler/signature.js';
import { isObject } from '../../support/checks.js';
import { anyStateOf } from '../../support/hidden-state.js';
import { type TypedArray, elementTypeOf } from '../../support/typed-arrays.js';
import { usmViewOf } from '../memory/allocation.js';
import { structValueBytes } from '../memory/by-value.js';
import { requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';
import { builtinPathOf } from './builtin-paths.js';
import { type Capture, fitsIn64Bits, kindOfNumber, textOf, unset, widthOf } from './capture.js';
import type { CaptureReader } from './capture-reader.js';

export const tableLimits = { elements: 2 ** 20, cells: 2 ** 24, variants: 64 };

/** A typed array that is no longer than this is data, as a vector or a matrix is. Others stay memory of their own. */
const longestDataArray = 16;

/** The rows whose values one kernel can treat alike. */
export interface ColumnVariant {
  /** Variants are in the order of their labels, so that the order of the rows does not cause a new build. */
  readonly label: string;
  readonly rows: number[];
  /** Undefined if all its rows have one value, which is read by itself. */
  readonly kind: 'number' | 'bigint' | 'boolean' | 'object' | 'table' | 'function' | undefined;
}

type Sort = readonly [key: unknown, label: string, kind: ColumnVariant['kind']];

const plainSorts: Record<string, Sort> = Object.fromEntries(
  (['number', 'bigint', 'boolean'] as const).map((kind) => [kind, [Symbol(kind), kind, kind]]),
);
const listSort: Sort = [Symbol('list'), 'list', 'table'];
const noPrototype = {};

function sortOf(value: unknown, group: CommandGroup, keepsArraysApart: boolean): Sort {
  const plain = plainSorts[typeof value];
  if (plain) return plain;
  if (typeof value === 'function') {
    const isOwn = builtinPathOf(value) !== undefined || anyStateOf(value) !== undefined;
    return isOwn ? [value, 'own', undefined] : [`function ${textOf(value)}`, textOf(value), 'function'];
  }
  if (!isObject(value))
    return [typeof value === 'string' ? `text ${value}` : value, `value ${String(value)}`, undefined];
  if (Array.isArray(value)) return listSort;
  const element = elementTypeOf(value);
  const isData =
    element &&
    !element.layout &&
    !usmViewOf(value) &&
    (!keepsArraysApart || (value as TypedArray).length <= longestDataArray);
  if (isData) return [element, element.name, 'table'];
  const isOwn =
    element ??
    builtinPathOf(value) ??
    requirementOf(value, group) ??
    (structValueBytes(value) ? undefined : anyStateOf(value));
  if (isOwn) return [value, 'own', undefined];
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
  return [prototype ?? noPrototype, `object ${prototype?.constructor?.name}`, 'object'];
}

export function variantsOf(
  values: readonly unknown[],
  group: CommandGroup,
  keepsArraysApart = true,
): ColumnVariant[] | undefined {
  const variants = new Map<unknown, ColumnVariant>();
  for (let row = 0; row < values.length; row++) {
    if (values[row] === unset) continue;
    const [key, label, kind] = sortOf(values[row], group, keepsArraysApart);
    if (!variants.has(key)) variants.set(key, { label, kind, rows: [] });
    variants.get(key)?.rows.push(row);
    if (variants.size > tableLimits.variants)
      return keepsArraysApart ? variantsOf(values, group, false) : undefined;
  }
  return [...variants.values()].sort((a, b) => (a.label < b.label ? -1 : Number(a.label > b.label)));
}

export function addNumbers(
  reader: CaptureReader,
  name: string,
  parent: number,
  values: readonly unknown[],
): Capture {
  let [width, isLarge] = [0, false];
  for (const value of values) {
    if (typeof value !== 'number') continue;
    width = Math.max(width, widthOf(value));
    isLarge ||= isLargeWhole(value);
  }
  return Object.assign(
    reader.add(name, parent, 'number', kindOfNumber(isLarge, width, reader.hasDouble), values),
    { width, isColumn: true },
  );
}

/** Adds a column whose values are all of one variant. */
export function addColumn(
  reader: CaptureReader,
  name: string,
  parent: number,
  values: readonly unknown[],
  { kind, rows }: ColumnVariant,
): void {
  const first = values[rows[0] as number];
  if (kind === 'number') return void addNumbers(reader, name, parent, values);
  let detail =
    kind === 'function' ? textOf(first) : kind === 'table' ? (elementTypeOf(first)?.name ?? 'Array') : '';
  if (kind === 'bigint') {
    const all = rows.map((row) => values[row] as bigint);
    detail = all.some((value) => value >= 2n ** 63n) ? 'unsigned' : 'signed';
    if (!all.every((value) => fitsIn64Bits(value) && (detail === 'signed' || value >= 0n)))
      return void reader.add(name, parent, 'unusable', 'does not fit in 64 bits', undefined);
  }
  reader.add(name, parent, kind as Capture['kind'], detail, values).isColumn = true;
}

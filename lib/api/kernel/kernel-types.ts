// The types that a TypeScript kernel sees.
import type { OperatorName } from '../../support/device-names.js';
import type { StructArray, StructInput } from '../../support/struct-array.js';
import type { HostArray, TypedArray } from '../../support/typed-arrays.js';
import type { NdItem } from '../../support/work-items.js';
import type { DynamicParameter } from '../graph/dynamic-parameter.js';
import type { Accessor, LocalAccessor } from '../memory/accessor.js';
import type { DevicePointer } from '../memory/device-pointer.js';
import type { ImageAccessor } from '../memory/image-accessor.js';
import type { NdRange, Range, RangeLike, RangeSizes } from './range.js';
import type { Reduction } from './reduction.js';

/** A range whose number of dimensions the editor keeps track of. */
export type Shape = RangeLike | readonly [number, number] | readonly [number, number, number];

type NumberArrayName = Exclude<TypedArray[typeof Symbol.toStringTag], `Big${string}`>;

interface ElementsByClass<T> extends Record<NumberArrayName, number> {
  BigInt64Array: bigint;
  BigUint64Array: bigint;
  StructArray: T extends StructArray<infer V> ? V : never;
}

/** What one element of an array is. A lookup, unlike a conditional type, lets generic code store to it. */
export type ElementOf<T extends HostArray> = ElementsByClass<T>[T[typeof Symbol.toStringTag]];

/** What `fill` takes for an array's elements. */
export type FillValue<T extends HostArray> =
  T extends StructArray<infer V> ? StructInput<V> : number | bigint;

type Unchangeable<V> = { readonly [Name in keyof V]: Unchangeable<V[Name]> };

/** Red, green, blue and alpha. Where a format lacks them, green and blue are 0 and alpha is 1. */
export type Colour = [number, number, number, number];

/** An image as a kernel sees it. Coordinates go across first. */
export interface DeviceImage {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  read(coordinates: number | readonly number[]): Colour;
  /** The colour has four numbers, or one for each channel of the format. */
  write(coordinates: number | readonly number[], colour: number | ArrayLike<number>): void;
}

type Visitor<T, Result> = (value: T, index: number) => Result;

/** An array that a kernel can only read. */
export interface ReadonlyDeviceArray<T = number> extends Iterable<T> {
  readonly [index: number]: T;
  readonly length: number;
}

/** An array as a kernel sees it. */
export interface DeviceArray<T = number> extends Iterable<T> {
  [index: number]: T;
  readonly length: number;
  fill(value: T, start?: number, end?: number): this;
}

/** The methods of an array in a kernel that only read it. `Self` is the array's own type. */
export interface ReadingMethods<T, Self> {
  at(index: number): T | undefined;
  subarray(begin?: number, end?: number): Self;
  slice(begin?: number, end?: number): KernelArray<T>;
  map(change: Visitor<T, T>): KernelArray<T>;
  filter(passes: Visitor<T, unknown>): KernelArray<T>;
  forEach(visit: Visitor<T, void>): void;
  some(passes: Visitor<T, unknown>): boolean;
  every(passes: Visitor<T, unknown>): boolean;
  find(passes: Visitor<T, unknown>): T | undefined;
  findIndex(passes: Visitor<T, unknown>): number;
  indexOf(value: T, from?: number): number;
  includes(value: T, from?: number): boolean;
  reduce(combine: (total: T, value: T, index: number) => T): T;
  reduce<U>(combine: (total: U, value: T, index: number) => U, first: U): U;
}

/** A `ReadonlyDeviceArray` with its methods. */
export interface ReadonlyKernelArray<T = number>
  extends ReadonlyDeviceArray<T>, ReadingMethods<T, ReadonlyKernelArray<T>> {}

/** A `DeviceArray` with its methods. */
export interface KernelArray<T = number> extends DeviceArray<T>, ReadingMethods<T, KernelArray<T>> {
  set(values: ArrayLike<T>, offset?: number): void;
  reverse(): this;
  sort(compare?: (a: T, b: T) => number): this;
}

type NamedLanes<V> = V extends readonly [infer Lane, unknown]
  ? Record<'x' | 'y', Lane>
  : V extends readonly [infer Lane, unknown, unknown]
    ? Record<'x' | 'y' | 'z', Lane>
    : V extends readonly [infer Lane, unknown, unknown, unknown]
      ? Record<'x' | 'y' | 'z' | 'w', Lane>
      : never;

type Literal<V> = V extends readonly (infer Lane)[]
  ? ArrayLike<Lane> | NamedLanes<V>
  : V extends object
    ? { readonly [Name in keyof V]: Literal<V[Name]> }
    : V;

/** A value as a reduction takes it: a vector may be any array, or an object with its lanes' names. */
export type Operand<T> = T | Literal<T>;

/** The same for an identity, which may leave fields out. */
export type IdentityOf<T> = T | (T extends object ? StructInput<T> | NamedLanes<T> : never);

interface OperatorNamesByClass<T> extends Record<TypedArray[typeof Symbol.toStringTag], OperatorName> {
  StructArray: T extends StructArray<infer V> ? (V extends readonly unknown[] ? OperatorName : never) : never;
}

/** What combines the elements of an array. Only a function can combine structs. */
export type ReductionOperator<T extends HostArray> =
  | OperatorNamesByClass<T>[T[typeof Symbol.toStringTag]]
  | ((a: ElementOf<T>, b: ElementOf<T>) => Operand<ElementOf<T>>);

/** What a kernel gets for a `reduction`. */
export interface Reducer<T = number> {
  combine(value: Operand<T>): void;
}

/** What an index into a span of reductions gives in a kernel. */
export type ReducerRow<T, S> =
  SizesOf<S> extends readonly [number, number]
    ? ArrayLike<Reducer<T>>
    : SizesOf<S> extends readonly [number, number, number]
      ? ArrayLike<ArrayLike<Reducer<T>>>
      : Reducer<T>;

/** One of SYCL's operators by name, or an associative function. */
export type Operator<T = number> = OperatorName | ((a: T, b: T) => T);

/** The sizes of a range, as far as the editor knows them. */
export type SizesOf<S> =
  S extends Range<infer Sizes>
    ? RangeSizes extends Sizes
      ? S
      : Sizes extends [infer Only]
        ? SizesOf<Only>
        : Sizes
    : S;

/** A kernel's first parameter. Where the editor cannot tell the range's dimensions, it serves for any. */
export type ItemOf<R> = R extends NdRange<infer S> ? NdItem<IdOf<SizesOf<S>>> : IndexOf<SizesOf<R>>;

type IndexOf<S> = S extends number | readonly [number]
  ? number
  : S extends readonly [number, number]
    ? [number, number]
    : S extends readonly [number, number, number]
      ? [number, number, number]
      : number & [number, number, number];

type IdOf<S> = S extends number | readonly [number]
  ? readonly [number]
  : S extends readonly [number, number]
    ? readonly [number, number]
    : readonly [number, number, number];

type Rows<Row, S> =
  SizesOf<S> extends readonly [number, number]
    ? ReadonlyKernelArray<Row>
    : SizesOf<S> extends readonly [number, number, number]
      ? ReadonlyKernelArray<ReadonlyKernelArray<Row>>
      : Row;

type RowOf<T extends HostArray, Mode> = [Mode] extends ['read']
  ? ReadonlyKernelArray<Unchangeable<ElementOf<T>>>
  : KernelArray<ElementOf<T>>;

/** What an index into an accessor gives in a kernel. A row counts as an element too, so that any shape passes for the default. */
export type Indexed<T extends HostArray, Mode, S> =
  SizesOf<S> extends readonly [number, number]
    ? RowOf<T, Mode> & ElementOf<T>
    : SizesOf<S> extends readonly [number, number, number]
      ? ReadonlyKernelArray<RowOf<T, Mode>> & ElementOf<T>
      : ElementOf<T>;

type SeenAs<V> =
  V extends ImageAccessor<TypedArray, infer Mode>
    ? Omit<DeviceImage, [Mode] extends ['read'] ? 'write' : [Mode] extends ['write'] ? 'read' : never>
    : V extends TypedArray
      ? V
      : V extends HostArray
        ? KernelArray<ElementOf<V>>
        : V extends DevicePointer<infer T>
          ? KernelArray<ElementOf<T>>
          : V extends Accessor<infer T, infer Mode, infer S>
            ? Rows<RowOf<T, Mode>, S>
            : V extends LocalAccessor<infer T, infer S>
              ? Rows<KernelArray<ElementOf<T>>, S>
              : V extends Reduction<infer T>
                ? Reducer<T>
                : V extends DynamicParameter<infer T>
                  ? SeenAs<T>
                  : V;

/** A kernel's last parameter: its capture list, as the device has it. */
export type Captured<C> = { readonly [Name in keyof C]: SeenAs<C[Name]> };

/** What can be in a capture list. */
export type Capturable = number | bigint | boolean | string | object | null | undefined;

/** Constrains each entry of a capture list, also one that has an interface type. */
export type CaptureList<C> = { readonly [Name in keyof C]: Capturable };

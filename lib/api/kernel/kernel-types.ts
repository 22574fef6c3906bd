// The types that a TypeScript kernel sees.
import type { OperatorName } from '../../support/device-names.js';
import type { StructArray, StructInput } from '../../support/struct-array.js';
import type { HostArray, TypedArray } from '../../support/typed-arrays.js';
import type { NdItem } from '../../support/work-items.js';
import type { Accessor, LocalAccessor } from '../memory/accessor.js';
import type { DevicePointer } from '../memory/device-pointer.js';
import type { ImageAccessor } from '../memory/image-accessor.js';
import type { StructValue } from '../memory/struct.js';
import type { NdRange, RangeLike } from './range.js';
import type { Reduction } from './reduction.js';

/** A range whose number of dimensions the editor keeps track of. */
export type Shape = RangeLike | readonly [number, number] | readonly [number, number, number];

/** What one element of an array is. */
export type ElementOf<T extends HostArray> =
  T extends StructArray<infer V> ? V : T extends BigInt64Array | BigUint64Array ? bigint : number;

/** What `fill` takes for an array's elements. */
export type FillValue<T extends HostArray> =
  T extends StructArray<infer V> ? StructInput<V> : number | bigint;

type Unchangeable<V> = { readonly [Name in keyof V]: Unchangeable<V[Name]> };

/** Red, green, blue and alpha. */
export type Colour = [number, number, number, number];

/** An image as a kernel sees it. Coordinates go across first. */
export interface DeviceImage {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  read(coordinates: number | readonly number[]): Colour;
  write(coordinates: number | readonly number[], colour: ArrayLike<number>): void;
}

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

/** What a kernel gets for a `reduction`. */
export interface Reducer<T = number> {
  combine(value: T): void;
}

/** One of SYCL's operators by name, or an associative function. */
export type Operator<T = number> = OperatorName | ((a: T, b: T) => T);

/** A kernel's first parameter. Where the editor cannot tell the range's dimensions, it serves for any. */
export type ItemOf<R> = R extends NdRange
  ? NdItem
  : R extends number | readonly [number]
    ? number
    : R extends readonly [number, number]
      ? [number, number]
      : R extends readonly [number, number, number]
        ? [number, number, number]
        : number & [number, number, number];

type Rows<Row, S> = S extends readonly [number, number]
  ? ReadonlyDeviceArray<Row>
  : S extends readonly [number, number, number]
    ? ReadonlyDeviceArray<ReadonlyDeviceArray<Row>>
    : Row;

type SeenAs<V> =
  V extends ImageAccessor<TypedArray, infer Mode>
    ? Omit<DeviceImage, [Mode] extends ['read'] ? 'write' : [Mode] extends ['write'] ? 'read' : never>
    : V extends HostArray
      ? DeviceArray<ElementOf<V>>
      : V extends DevicePointer<infer T>
        ? DeviceArray<ElementOf<T>>
        : V extends Accessor<infer T, infer Mode, infer S>
          ? Rows<
              [Mode] extends ['read']
                ? ReadonlyDeviceArray<Unchangeable<ElementOf<T>>>
                : DeviceArray<ElementOf<T>>,
              S
            >
          : V extends LocalAccessor<infer T, infer S>
            ? Rows<DeviceArray<ElementOf<T>>, S>
            : V extends Reduction<infer T>
              ? Reducer<T>
              : V;

/** A kernel's last parameter: its capture list, as the device has it. */
export type Captured<C> = { readonly [Name in keyof C]: SeenAs<C[Name]> };

/** What can be in a capture list. */
export type Capturable =
  | number
  | bigint
  | boolean
  | HostArray
  | DevicePointer<HostArray>
  | Accessor<HostArray>
  | LocalAccessor<HostArray>
  | ImageAccessor
  | StructValue
  | Reduction<number>
  | Reduction<bigint>
  | ((...args: never[]) => unknown)
  /** This library's namespace, or its `math`. */
  | { readonly atomicRef: unknown }
  | { readonly rsqrt: unknown };

/** Constrains each entry of a capture list, also one that has an interface type. */
export type CaptureList<C> = { readonly [Name in keyof C]: Capturable };

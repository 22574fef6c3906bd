import { SyclError, mismatch, withArticle } from './errors.js';
import { type Scalar, scalars } from './scalars.js';
import { type StructArray, layoutsByClass, structArrayParts } from './struct-array.js';
import type { StructLayout } from './struct-layout.js';

/** Any of JavaScript's typed arrays. */
export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array
  | BigInt64Array
  | BigUint64Array;

/** A typed array, or an array of structs. */
export type HostArray = TypedArray | StructArray;

/** The class of a typed array, such as `Float32Array`, or a struct type. */
export interface TypedArrayClass<T extends HostArray = TypedArray> {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: T;
}

export interface ElementType {
  readonly name: string;
  readonly bytes: number;
  /** A struct counts as bytes. */
  readonly scalar: Scalar;
  readonly layout: StructLayout | undefined;
  readonly view: new (buffer: ArrayBufferLike, byteOffset: number, length: number) => HostArray;
}

const elementTypes = new Map<unknown, ElementType>();

const structTypes = new WeakMap<object, ElementType>();

export const arrayScalars = Object.entries({
  Int8Array: scalars.char,
  Uint8Array: scalars.uchar,
  Uint8ClampedArray: scalars.uchar,
  Int16Array: scalars.short,
  Uint16Array: scalars.ushort,
  Int32Array: scalars.int,
  Uint32Array: scalars.uint,
  BigInt64Array: scalars.long,
  BigUint64Array: scalars.ulong,
  Float16Array: scalars.half,
  Float32Array: scalars.float,
  Float64Array: scalars.double,
});

for (const [name, scalar] of arrayScalars) {
  const view = Reflect.get(globalThis, name) as ElementType['view'] | undefined;
  if (view) elementTypes.set(name, { name, bytes: scalar.bytes, scalar, layout: undefined, view });
}

export const elementTypeNamed = (name: string): ElementType | undefined => elementTypes.get(name);

/** The class that holds a scalar, even if this version of Node lacks it. */
export const arrayNameFor = (wanted: Scalar): string =>
  arrayScalars.find(([, scalar]) => scalar === wanted)?.[0] as string;

export function registerStruct(view: ElementType['view'], layout: StructLayout): void {
  layoutsByClass.set(view, layout);
  structTypes.set(view, { name: layout.name, bytes: layout.byteSize, scalar: scalars.uchar, layout, view });
}

export const structLayoutOf = (type: unknown): StructLayout | undefined => layoutsByClass.get(type as object);

export function isSameElement(a: ElementType | undefined, b: ElementType): boolean {
  return a?.scalar === b.scalar && a.layout?.name === b.layout?.name;
}

// The engine's own getters: they see through subclasses and realms, and an own property cannot fool them
// into reporting more memory than there is.
const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as object;

function intrinsic<T>(name: PropertyKey): (this: unknown) => T {
  return Reflect.getOwnPropertyDescriptor(typedArrayPrototype, name)?.get as (this: unknown) => T;
}

const tagGetter = intrinsic<string | undefined>(Symbol.toStringTag);
const bufferGetter = intrinsic<ArrayBuffer>('buffer');
const byteOffsetGetter = intrinsic<number>('byteOffset');
const byteLengthGetter = intrinsic<number>('byteLength');

/** The array itself, or one over the same bytes. */
export const typedArrayOf = (array: HostArray): TypedArray =>
  structArrayParts(array)?.words ?? (array as TypedArray);

export const bufferOf = (array: HostArray): ArrayBuffer => bufferGetter.call(typedArrayOf(array));
export const byteOffsetOf = (array: HostArray): number => byteOffsetGetter.call(typedArrayOf(array));
export const byteLengthOf = (array: HostArray): number => byteLengthGetter.call(typedArrayOf(array));

export const byteViewOf = (array: HostArray): Uint8Array<ArrayBuffer> =>
  new Uint8Array(bufferOf(array), byteOffsetOf(array), byteLengthOf(array));

/** Undefined for anything but a typed array or an array of structs. */
export function elementTypeOf(value: unknown): ElementType | undefined {
  return elementTypes.get(tagGetter.call(value)) ?? structTypes.get(structArrayParts(value)?.type as object);
}

export function isHostArray(value: unknown): value is HostArray {
  return elementTypeOf(value) !== undefined;
}

export function pointersAreByValue(): SyclError {
  return new SyclError(
    'invalid',
    "A struct with a 'pointer' field cannot be an array's element. Pass its value() to a compiled kernel.",
  );
}

export function checkArrayClass(type: unknown, subject: string): ElementType {
  const found =
    typeof type === 'function' ? (structTypes.get(type) ?? elementTypes.get(type.name)) : undefined;
  if (!found)
    throw mismatch('invalid', subject, 'a typed-array class, such as Float32Array, or a struct', type);
  if (found.layout?.hasPointers) throw pointersAreByValue();
  return found;
}

export function isDetached(buffer: ArrayBufferLike): boolean {
  if (buffer.byteLength > 0) return false;
  try {
    new Uint8Array(buffer);
    return false;
  } catch {
    return true;
  }
}

/** Refuses arrays whose memory is gone, or could go while a driver works on it. */
export function checkStableArray(array: HostArray, subject: string): void {
  const buffer = bufferOf(array);
  if (isDetached(buffer)) {
    throw new SyclError('invalid', `${subject} is detached: it was freed, or transferred to another owner.`);
  }
  if ((buffer as { resizable?: boolean }).resizable) {
    throw new SyclError(
      'invalid',
      `${subject} lies in a resizable ArrayBuffer, which could shrink during a command. Use a fixed one.`,
    );
  }
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function allocateArrayBuffer(byteLength: number): ArrayBuffer {
  try {
    return new ArrayBuffer(byteLength);
  } catch (cause) {
    throw new SyclError('memory_allocation', `The host cannot allocate ${byteLength} bytes.`, { cause });
  }
}

/** A typed array of wide elements reaches further than Node 20's limit for a Uint8Array. */
export function arrayOver(buffer: ArrayBuffer): TypedArray {
  return buffer.byteLength % 4 === 0 ? new Uint32Array(buffer) : new Uint8Array(buffer);
}

export function viewOf(
  type: ElementType,
  buffer: ArrayBufferLike,
  offset: number,
  length: number,
): HostArray {
  try {
    return new type.view(buffer, offset, length);
  } catch (cause) {
    const message = `This version of Node cannot make ${withArticle(type.name)} of ${length} elements.`;
    throw new SyclError('memory_allocation', message, { cause });
  }
}

export function checkBytes(value: unknown, subject: string): Uint8Array {
  // Under a test runner, the ArrayBuffers that Node makes are from another realm.
  const { isArrayBuffer } = process.getBuiltinModule('node:util').types;
  const isWhole = !ArrayBuffer.isView(value) && isArrayBuffer(value) && !isDetached(value);
  const view = isWhole ? new DataView(value) : value;
  if (!ArrayBuffer.isView(view) || isDetached(view.buffer)) {
    throw mismatch('invalid', subject, 'a typed array, DataView or ArrayBuffer', value);
  }
  return bytesOf(view);
}

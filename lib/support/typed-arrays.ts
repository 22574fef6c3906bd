import { SyclError, mismatch } from './errors.js';
import { type Scalar, scalars } from './scalars.js';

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

/** The class of a typed array, such as `Float32Array`. */
export interface TypedArrayClass<T extends TypedArray = TypedArray> {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: T;
}

export interface ElementType {
  readonly name: string;
  readonly bytes: number;
  readonly scalar: Scalar;
  readonly view: new (buffer: ArrayBufferLike, byteOffset: number, length: number) => TypedArray;
}

const elementTypes = new Map<unknown, ElementType>();

for (const [name, scalar] of Object.entries({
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
})) {
  const view = Reflect.get(globalThis, name) as ElementType['view'] | undefined;
  if (view) elementTypes.set(name, { name, bytes: scalar.bytes, scalar, view });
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

export const bufferOf = (array: TypedArray): ArrayBuffer => bufferGetter.call(array);
export const byteOffsetOf = (array: TypedArray): number => byteOffsetGetter.call(array);
export const byteLengthOf = (array: TypedArray): number => byteLengthGetter.call(array);

/** Undefined for anything but a typed array. */
export function elementTypeOf(value: unknown): ElementType | undefined {
  return elementTypes.get(tagGetter.call(value));
}

export function isTypedArray(value: unknown): value is TypedArray {
  return tagGetter.call(value) !== undefined;
}

export function checkArrayClass(type: unknown, subject: string): ElementType {
  const found = typeof type === 'function' ? elementTypes.get(type.name) : undefined;
  if (!found) throw mismatch('invalid', subject, 'a typed-array class, such as Float32Array', type);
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
export function checkStableArray(array: TypedArray, subject: string): void {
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
): TypedArray {
  try {
    return new type.view(buffer, offset, length);
  } catch (cause) {
    const message = `This version of Node cannot make a ${type.name} of ${length} elements.`;
    throw new SyclError('memory_allocation', message, { cause });
  }
}

export function checkBytes(value: unknown, subject: string): Uint8Array {
  const view = value instanceof ArrayBuffer && !isDetached(value) ? new DataView(value) : value;
  if (!ArrayBuffer.isView(view) || isDetached(view.buffer)) {
    throw mismatch('invalid', subject, 'a typed array, DataView or ArrayBuffer', value);
  }
  return bytesOf(view);
}

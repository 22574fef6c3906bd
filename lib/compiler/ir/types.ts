// The IR's types. A scalar is its name. Each vector or pointer type exists once, so `===` compares any two types.

export type Space = 'global' | 'local' | 'private';
export type ValueType =
  'bool' | 'char' | 'uchar' | 'short' | 'ushort' | 'int' | 'uint' | 'long' | 'ulong' | 'float' | 'double';
/** These serve only for images. */
export type HandleType = `${'read' | 'write'}_only image${number}d_t` | 'sampler_t';

/** A vector of `bool` is a mask. */
export interface VectorType {
  readonly kind: 'vector';
  readonly element: ValueType;
  readonly lanes: number;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly element: ValueType;
  readonly space: Space;
  readonly isVolatile: boolean;
}

export type Type = ValueType | VectorType | PointerType | HandleType | 'void';

/** The integers from `low` to `high`. */
export interface Interval {
  readonly low: number;
  readonly high: number;
}

const compoundTypes = new Map<string, VectorType | PointerType>();

function interned<T extends VectorType | PointerType>(key: string, type: T): T {
  if (!compoundTypes.has(key)) compoundTypes.set(key, type);
  return compoundTypes.get(key) as T;
}

/** With one lane, the scalar itself. */
export function vectorOf(element: ValueType, lanes: number): ValueType | VectorType {
  return lanes === 1 ? element : interned(element + lanes, { kind: 'vector', element, lanes });
}

export function pointerTo(space: Space, element: ValueType, isVolatile = false): PointerType {
  return interned(`${space} ${element} ${isVolatile}`, { kind: 'pointer', element, space, isVolatile });
}

export const isVector = (type: Type): type is VectorType =>
  typeof type === 'object' && type.kind === 'vector';
export const isPointer = (type: Type): type is PointerType =>
  typeof type === 'object' && type.kind === 'pointer';

export const lanesOf = (type: Type): number => (isVector(type) ? type.lanes : 1);

/** The scalar in a vector's lanes, or that a pointer points at. */
export const elementOf = (type: Type): ValueType =>
  typeof type === 'object' ? type.element : (type as ValueType);

/** A `bool` takes an `int`'s room wherever it is stored. */
export const byteSizes: Readonly<Record<ValueType, number>> = {
  bool: 4,
  char: 1,
  uchar: 1,
  short: 2,
  ushort: 2,
  int: 4,
  uint: 4,
  long: 8,
  ulong: 8,
  float: 4,
  double: 8,
};

export const isValueType = (type: unknown): type is ValueType =>
  typeof type === 'string' && Object.hasOwn(byteSizes, type);

export const isFloating = (type: Type): boolean => type === 'float' || type === 'double';
export const isInteger = (type: Type): type is ValueType =>
  isValueType(type) && type !== 'bool' && !isFloating(type);
export const isUnsigned = (type: ValueType): boolean => type[0] === 'u';

const signedTypes: Record<number, ValueType> = { 1: 'char', 2: 'short', 4: 'int', 8: 'long' };

/** The signed integer of the same size. */
export const bitsTypeOf = (type: ValueType): ValueType => signedTypes[byteSizes[type]] as ValueType;

export function intervalOfType(type: ValueType): Interval {
  const count = 2 ** (8 * byteSizes[type]);
  return isUnsigned(type) ? { low: 0, high: count - 1 } : { low: -count / 2, high: count / 2 - 1 };
}

export function covers(outer: Interval, inner: Interval): boolean {
  return inner.low >= outer.low && inner.high <= outer.high;
}

/** As OpenCL C spells it. */
export function typeName(type: Type): string {
  if (isVector(type)) return `${type.element === 'bool' ? 'int' : type.element}${type.lanes}`;
  if (isPointer(type)) return `${type.isVolatile ? 'volatile ' : ''}${type.space} ${type.element}*`;
  return type;
}

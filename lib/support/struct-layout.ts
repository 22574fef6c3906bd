// Where OpenCL C puts the fields of a struct, and how their values become bytes.
import { isPlainObject } from './checks.js';
import { SyclError, mismatch, quoteAll } from './errors.js';
import { type Scalar, describeScalar, readScalar, scalarNamed, writeLanes } from './scalars.js';

interface Placed {
  readonly byteSize: number;
  readonly alignment: number;
  /** The same for all types that are laid out and named alike. */
  readonly name: string;
}

/** A scalar or a vector. */
export interface NumberLayout extends Placed {
  readonly scalar: Scalar;
  readonly lanes: number;
}

export interface StructLayout extends Placed {
  readonly fields: readonly Field[];
  /** The number of scalars and vectors, with those of inner structs. */
  readonly leafCount: number;
  readonly depth: number;
  /** Set for an element type from `vec`, which is laid out as a struct with this one field. */
  readonly vector?: NumberLayout;
  /** Whether it has a pointer, at any depth. It can then only be passed by value. */
  readonly hasPointers: boolean;
}

export type Layout = NumberLayout | StructLayout;

export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly type: Layout;
}

export const laneNames = ['x', 'y', 'z', 'w'];

const limits = { leaves: 4096, depth: 32, nameLength: 256 };

export function numberLayout(name: unknown): NumberLayout | undefined {
  const [, base = '', suffix] = (typeof name === 'string' && /^([a-z]+)(2|3|4|8|16)?$/.exec(name)) || [];
  const scalar = scalarNamed(base);
  if (!scalar) return undefined;
  const lanes = Number(suffix ?? 1);
  const byteSize = scalar.bytes * (lanes === 3 ? 4 : lanes);
  return { name: name as string, scalar, lanes, byteSize, alignment: byteSize };
}

/** The address of USM, on a 64-bit device. */
export const pointerLayout: NumberLayout = {
  ...(numberLayout('ulong') as NumberLayout),
  name: 'global void*',
};

export const holdsPointers = (type: Layout): boolean =>
  'fields' in type ? type.hasPointers : type === pointerLayout;

/** Names go into OpenCL C, where two leading underscores are the compiler's. */
export function checkIdentifier(name: unknown, subject: string): string {
  if (typeof name === 'string' && name.length <= limits.nameLength && /^(?!__)[A-Za-z_]\w*$/.test(name))
    return name;
  throw mismatch(
    'invalid',
    subject,
    `an identifier of OpenCL C, of up to ${limits.nameLength} characters`,
    name,
  );
}

/** C's rule: each member starts at a multiple of its alignment, and the whole is padded to the widest. */
export function placeMembers(
  members: readonly Omit<Placed, 'name'>[],
): Omit<Placed, 'name'> & { offsets: number[] } {
  const roundUp = (size: number, multiple: number): number => Math.ceil(size / multiple) * multiple;
  let [end, alignment] = [0, 1];
  const offsets = members.map((member) => {
    const offset = roundUp(end, member.alignment);
    end = offset + member.byteSize;
    alignment = Math.max(alignment, member.alignment);
    return offset;
  });
  return { offsets, alignment, byteSize: roundUp(end, alignment) };
}

export function structLayout(members: readonly (readonly [string, Layout])[]): StructLayout {
  const { offsets, alignment, byteSize } = placeMembers(members.map(([, type]) => type));
  let [leafCount, depth] = [0, 1];
  const fields = members.map(([name, type], index) => {
    leafCount += 'fields' in type ? type.leafCount : 1;
    depth = Math.max(depth, 'fields' in type ? type.depth + 1 : 1);
    return { name: checkIdentifier(name, "A field's name"), offset: offsets[index] as number, type };
  });
  if (leafCount > limits.leaves || depth > limits.depth) {
    throw new SyclError(
      'invalid',
      `A struct can have at most ${limits.leaves} fields in all, nested ${limits.depth} deep.`,
    );
  }
  const name = `struct { ${fields.map((field) => `${field.type.name} ${field.name}; `).join('')}}`;
  const hasPointers = fields.some((field) => holdsPointers(field.type));
  return { name, fields, leafCount, depth, alignment, byteSize, hasPointers };
}

/** The names are not enumerable, so the array still equals a plain one. */
export function withLaneNames<T extends { length: number; [lane: number]: unknown }>(lanes: T): T {
  laneNames.slice(0, lanes.length).forEach((name, i) =>
    Object.defineProperty(lanes, name, {
      get: () => lanes[i],
      set: (value: unknown) => (lanes[i] = value),
    }),
  );
  return lanes;
}

export function readValue(type: Layout, view: DataView, at: number): unknown {
  if ('fields' in type && type.vector) return withLaneNames(readValue(type.vector, view, at) as unknown[]);
  if ('fields' in type) {
    return Object.fromEntries(
      type.fields.map((field) => [field.name, readValue(field.type, view, at + field.offset)]),
    );
  }
  const { scalar, lanes } = type;
  if (lanes === 1) return readScalar(scalar, view, at);
  return Array.from({ length: lanes }, (_, lane) => readScalar(scalar, view, at + lane * scalar.bytes));
}

function writeNumbers(
  { scalar, lanes }: NumberLayout,
  view: DataView,
  at: number,
  value: unknown,
  subject: string,
): void {
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  const items = lanes === 1 ? [value] : isList ? (value as ArrayLike<unknown>) : [];
  if (writeLanes(scalar, lanes, items, view, at)) return;
  throw mismatch(
    'invalid',
    subject,
    (lanes === 1 ? '' : `an array of ${lanes}, each `) + describeScalar(scalar),
    value,
  );
}

/** Leaves alone the fields that the value lacks. It may have written others when it throws. */
export function writeValue(type: Layout, view: DataView, at: number, value: unknown, path = ''): void {
  const subject = path ? `The field '${path}'` : "A struct's value";
  if (!('fields' in type)) return writeNumbers(type, view, at, value, subject);
  if (type.vector) {
    const lanes = isPlainObject(value)
      ? laneNames.slice(0, type.vector.lanes).map((name) => value[name])
      : value;
    return writeNumbers(type.vector, view, at, lanes, "A vector's value");
  }
  if (!isPlainObject(value)) throw mismatch('invalid', subject, 'an object', value);
  const given = type.fields.filter(({ name }) => Object.hasOwn(value, name));
  if (given.length < Object.keys(value).length) {
    const names = new Set(type.fields.map(({ name }) => name));
    const stray = Object.keys(value).find((key) => !names.has(key));
    throw new SyclError('invalid', `${subject} has no field '${stray}'. It has ${quoteAll(names)}.`);
  }
  for (const { name, offset, type: inner } of given) {
    writeValue(inner, view, at + offset, value[name], path ? `${path}.${name}` : name);
  }
}

/** With zeros for the fields that the value lacks. */
export function structBytes(layout: StructLayout, value: unknown): Uint8Array {
  const bytes = new Uint8Array(layout.byteSize);
  writeValue(layout, new DataView(bytes.buffer), 0, value);
  return bytes;
}

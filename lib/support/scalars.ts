// OpenCL C's scalar types: their sizes, limits and bytes.

export interface Scalar {
  readonly name: string;
  readonly bytes: number;
  /** The least value, and the first one past the greatest. Undefined for floating point. */
  readonly limits: readonly [number, number] | undefined;
  /** The greatest finite magnitude of a floating-point type. */
  readonly largest: number;
  /** An integer of which only the width is known. It takes the values of both signs' types. */
  readonly isSignless?: boolean;
  write(view: DataView, offset: number, value: number | bigint): void;
}

function integer(name: string, bytes: number, signed: boolean, write: Scalar['write']): Scalar {
  const span = 2 ** (8 * bytes);
  return { name, bytes, limits: signed ? [-span / 2, span / 2] : [0, span], largest: Infinity, write };
}

function floating(name: string, bytes: number, largest: number, write: Scalar['write']): Scalar {
  return { name, bytes, limits: undefined, largest, write };
}

const write8: Scalar['write'] = (view, at, value) => view.setUint8(at, Number(value));
const write16: Scalar['write'] = (view, at, value) => view.setUint16(at, Number(value), true);
const write32: Scalar['write'] = (view, at, value) => view.setUint32(at, Number(value), true);
const write64: Scalar['write'] = (view, at, value) => view.setBigUint64(at, BigInt(value), true);

function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

function halfBits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const magnitude = Math.abs(value);
  if (magnitude >= 65520) return sign | 0x7c00;
  const exponent = Math.max(-14, Math.floor(Math.log2(magnitude)));
  // The leading bit of the significand carries into the exponent field, which also covers subnormals.
  return sign | (((exponent + 14) << 10) + roundToEven(magnitude * 2 ** (10 - exponent)));
}

export const scalars = {
  char: integer('char', 1, true, write8),
  uchar: integer('uchar', 1, false, write8),
  short: integer('short', 2, true, write16),
  ushort: integer('ushort', 2, false, write16),
  int: integer('int', 4, true, write32),
  uint: integer('uint', 4, false, write32),
  long: integer('long', 8, true, write64),
  ulong: integer('ulong', 8, false, write64),
  half: floating('half', 2, 65504, (view, at, value) => view.setUint16(at, halfBits(Number(value)), true)),
  float: floating('float', 4, 3.4028235677973362e38, (view, at, value) =>
    view.setFloat32(at, Number(value), true),
  ),
  double: floating('double', 8, Number.MAX_VALUE, (view, at, value) =>
    view.setFloat64(at, Number(value), true),
  ),
} as const;

export function signless(signed: Scalar): Scalar {
  const span = 2 ** (8 * signed.bytes);
  return { ...signed, limits: [-span / 2, span], isSignless: true };
}

/** Whether the values of `given` are all that `wanted` could mean. */
export function standsFor(given: Scalar, wanted: Scalar): boolean {
  return (
    given === wanted ||
    (wanted.isSignless === true && given.limits !== undefined && given.bytes === wanted.bytes)
  );
}

export function scalarNamed(name: string): Scalar | undefined {
  return Object.hasOwn(scalars, name) ? scalars[name as keyof typeof scalars] : undefined;
}

/** Whether a value becomes this type with nothing lost but floating-point rounding. */
export function fits(scalar: Scalar, value: unknown): value is number | bigint {
  const { limits } = scalar;
  if (typeof value === 'number') {
    if (!limits) return !(Math.abs(value) > scalar.largest) || !Number.isFinite(value);
    // Past 2^53 a number has already lost digits.
    return Number.isSafeInteger(value) && value >= limits[0] && value < limits[1];
  }
  if (typeof value !== 'bigint') return false;
  return limits ? value >= limits[0] && value < limits[1] : Math.abs(Number(value)) <= scalar.largest;
}

export function describeScalar({ limits, bytes, largest }: Scalar): string {
  if (!limits) return bytes === 8 ? 'a number' : `a number within ±${largest.toPrecision(5)}`;
  const whole = `a whole number from ${BigInt(limits[0])} to ${BigInt(limits[1]) - 1n}`;
  return bytes === 8 ? `${whole} (a bigint past 2^53)` : whole;
}

export function scalarBytes(scalar: Scalar, value: number | bigint): Uint8Array {
  const bytes = new Uint8Array(scalar.bytes);
  scalar.write(new DataView(bytes.buffer), 0, value);
  return bytes;
}

function halfFrom(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits & 0x8000 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
}

const readers: Record<keyof typeof scalars, (view: DataView, at: number) => number | bigint> = {
  char: (view, at) => view.getInt8(at),
  uchar: (view, at) => view.getUint8(at),
  short: (view, at) => view.getInt16(at, true),
  ushort: (view, at) => view.getUint16(at, true),
  int: (view, at) => view.getInt32(at, true),
  uint: (view, at) => view.getUint32(at, true),
  long: (view, at) => view.getBigInt64(at, true),
  ulong: (view, at) => view.getBigUint64(at, true),
  half: (view, at) => halfFrom(view.getUint16(at, true)),
  float: (view, at) => view.getFloat32(at, true),
  double: (view, at) => view.getFloat64(at, true),
};

export function readScalar({ name }: Scalar, view: DataView, at: number): number | bigint {
  return readers[name as keyof typeof scalars](view, at);
}

/** Writes the lanes of a vector. False if they are not as many, or one does not fit; others may then be written. */
export function writeLanes(
  scalar: Scalar,
  lanes: number,
  items: ArrayLike<unknown>,
  view: DataView,
  at: number,
): boolean {
  if (items.length !== lanes) return false;
  for (let lane = 0; lane < lanes; lane++) {
    const item = items[lane];
    if (!fits(scalar, item)) return false;
    scalar.write(view, at + lane * scalar.bytes, item);
  }
  return true;
}

// Checks arguments against a kernel's signature, and converts those that are passed by value.
import type { Argument, CompiledKernel, Parameter } from '../backend/operations.js';
import { SyclError, describe } from '../support/errors.js';
import {
  type Scalar,
  describeScalar,
  fits,
  scalarNamed,
  scalars,
  standsFor,
  writeLanes,
} from '../support/scalars.js';
import {
  type ElementType,
  type TypedArray,
  arrayNameFor,
  bytesOf,
  elementTypeOf,
} from '../support/typed-arrays.js';

export function argumentError(
  kernel: CompiledKernel,
  index: number,
  expected: string,
  given: string,
): SyclError {
  const { name, type } = kernel.parameters[index] as Parameter;
  return new SyclError(
    'kernel_argument',
    `Kernel '${kernel.name}', parameter ${index} '${name}' (${type}): expected ${expected}, but got ${given}.`,
  );
}

export function checkArgumentCount(kernel: CompiledKernel, args: unknown): asserts args is unknown[] {
  const { name, parameters } = kernel;
  if (Array.isArray(args) && args.length === parameters.length) return;
  const signature = parameters.map((parameter) => `${parameter.type} ${parameter.name}`).join(', ');
  throw new SyclError(
    'kernel_argument',
    `Kernel '${name}' takes an array of ${parameters.length} argument${parameters.length === 1 ? '' : 's'} ` +
      `(${signature}), but got ${Array.isArray(args) ? args.length : describe(args)}.`,
  );
}

/** Pointers to void, structs and single bytes match anything, and half is stored in Uint16Array too. */
export function matchesPointee({ scalar, lanes, byteSize }: Parameter, element: ElementType): boolean {
  const vector = element.layout?.vector;
  if (vector && scalar && standsFor(vector.scalar, scalar))
    return lanes === 1 || byteSize === vector.byteSize;
  if (element.layout && !scalar) return byteSize === 0 || byteSize === element.bytes;
  if (element.layout) return scalar?.bytes === 1 && lanes === 1;
  if (!scalar || standsFor(element.scalar, scalar) || (scalar.bytes === 1 && lanes === 1)) return true;
  return scalar === scalars.half && element.scalar === scalars.ushort;
}

/** A signless scalar has the name of its signed twin. */
function arrayNameOf({ name }: Scalar): string {
  return arrayNameFor(scalarNamed(name === 'half' ? 'ushort' : name) as Scalar);
}

function handleExpectation(handleType: string | undefined): string {
  if (handleType === 'sampler_t') return 'a Sampler';
  const [, mode, dimensions, isArray] =
    /^(\w+?)(?:_only)? image(\d)d(_array)?_t$/.exec(handleType ?? '') ?? [];
  if (mode) return `a '${mode}' accessor of a ${dimensions}D image${isArray ? ' array' : ''}`;
  return 'what sycl-node cannot pass (a saved binary that takes an image or a sampler may need building again)';
}

/** What a parameter takes, in words. */
export function expectation({ kind, scalar, lanes, byteSize, handleType }: Parameter): string {
  const elements = scalar && (scalar.bytes > 1 || lanes > 1) ? ` of ${arrayNameOf(scalar)}` : '';
  switch (kind) {
    case 'scalar':
      return describeScalar(scalar as Scalar);
    case 'vector':
      return `an array of ${lanes}, each ${describeScalar(scalar as Scalar)}`;
    case 'struct':
      return `a struct's value, or a typed array or DataView of exactly ${byteSize} bytes`;
    case 'pointer':
      return `an accessor or USM${elements}, or null`;
    case 'local':
      return `a LocalAccessor${elements}`;
    case 'opaque':
      return handleExpectation(handleType);
    case 'unknown':
      return 'a typed array that holds the value, since the type is not known';
  }
}

function vectorBytes({ scalar, lanes, byteSize }: Parameter, value: unknown): Uint8Array | undefined {
  if (!scalar || !(Array.isArray(value) || elementTypeOf(value))) return undefined;
  const bytes = new Uint8Array(byteSize);
  return writeLanes(scalar, lanes, value as ArrayLike<unknown>, new DataView(bytes.buffer), 0)
    ? bytes
    : undefined;
}

function convert(parameter: Parameter, value: unknown): Argument | undefined {
  const { kind, scalar, byteSize } = parameter;
  if (kind === 'scalar') {
    if (fits(scalar as Scalar, value)) return value;
    const element = elementTypeOf(value);
    const isBoxed =
      element &&
      !element.layout &&
      standsFor(element.scalar, scalar as Scalar) &&
      (value as TypedArray).length === 1;
    return isBoxed ? bytesOf(value as TypedArray).slice() : undefined;
  }
  if (kind === 'vector') return vectorBytes(parameter, value);
  if (kind === 'opaque' || !ArrayBuffer.isView(value) || value.byteLength === 0) return undefined;
  return kind === 'unknown' || value.byteLength === byteSize ? bytesOf(value).slice() : undefined;
}

/** The result shares nothing with `value`, which the caller may change before the kernel runs. */
export function valueArgument(kernel: CompiledKernel, index: number, value: unknown): Argument {
  const parameter = kernel.parameters[index] as Parameter;
  const converted = convert(parameter, value);
  if (converted !== undefined) return converted;
  const size = ArrayBuffer.isView(value) ? ` of ${value.byteLength} bytes` : '';
  throw argumentError(kernel, index, expectation(parameter), describe(value) + size);
}

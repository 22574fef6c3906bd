// Turns what users pass to a kernel into what a backend passes.
import {
  type Argument,
  type CompiledKernel,
  type Parameter,
  PointerStruct,
  Span,
} from '../../backend/operations.js';
import {
  argumentError,
  checkArgumentCount,
  expectation,
  matchesPointee,
  valueArgument,
} from '../../program/arguments.js';
import { type ImageShape, imageKindOf } from '../../support/image-formats.js';
import { SyclError, describe } from '../../support/errors.js';
import { type ElementType, checkStableArray, isHostArray } from '../../support/typed-arrays.js';
import type { DeviceContext } from '../devices/device-context.js';
import { type Allocation, type UsmView, usmViewOf } from '../memory/allocation.js';
import { modesOf, structValueBytes } from '../memory/by-value.js';
import { currentValueOf } from '../memory/dynamic-value.js';
import { type StructWithPointers, structWithPointers } from '../memory/pointer-structs.js';
import { imageClaimOf, localClaimOf, requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';

/** What was expected and what was given, if a kernel there cannot use the allocation. */
export function whyUnreachable(
  { target: own, kind }: Allocation,
  target: DeviceContext,
): [string, string] | undefined {
  if (own === target) return undefined;
  if (own.context !== target.context) return ["USM of the queue's context", 'USM of another context'];
  const isElsewhere = kind === 'device' && own.device.root !== target.device.root;
  return isElsewhere ? ["USM that the queue's device can reach", "another device's memory"] : undefined;
}

function checkElement(kernel: CompiledKernel, index: number, element: ElementType, what: string): void {
  const parameter = kernel.parameters[index] as Parameter;
  if (matchesPointee(parameter, element)) return;
  throw argumentError(kernel, index, expectation(parameter), `${what} of ${element.name}`);
}

function usmArgument(group: CommandGroup, kernel: CompiledKernel, index: number, view: UsmView): Argument {
  const { allocation, element, byteOffset, byteLength } = view;
  const { target } = group.queue;
  allocation.resource.requireOpen();
  checkElement(kernel, index, element, 'USM');
  const problem = whyUnreachable(allocation, target);
  if (problem) throw argumentError(kernel, index, ...problem);
  // A CPU's vector instructions fault on a misaligned address.
  const { scalar, lanes, byteSize } = kernel.parameters[index] as Parameter;
  if (scalar && lanes > 1 && byteOffset % byteSize !== 0) {
    throw argumentError(
      kernel,
      index,
      `USM aligned to ${byteSize} bytes`,
      `a subarray at byte ${byteOffset}`,
    );
  }
  group.useUsm(view);
  return byteLength === 0 ? null : new Span(allocation.memory, byteOffset, byteLength);
}

/** Undefined if the value is no kind of memory. */
function pointerArgument(
  group: CommandGroup,
  kernel: CompiledKernel,
  index: number,
  value: unknown,
): Argument | undefined {
  if (value === null) return null;
  const requirement = requirementOf(value, group);
  if (!requirement) {
    const view = usmViewOf(value);
    return view && usmArgument(group, kernel, index, view);
  }
  checkElement(kernel, index, requirement.view.element, 'an accessor');
  requirement.isUnprotected ||= !(kernel.parameters[index] as Parameter).isConst;
  return requirement.view.byteSize === 0 ? null : requirement.span;
}

function pointerStructArgument(
  group: CommandGroup,
  kernel: CompiledKernel,
  index: number,
  { bytes: plain, pointers }: StructWithPointers,
): Argument {
  const { target } = group.queue;
  const bytes = valueArgument(kernel, index, plain) as Uint8Array;
  const reached = pointers.map(({ offset, view }) => {
    const { allocation, byteOffset } = view;
    allocation.resource.requireOpen();
    const problem = whyUnreachable(allocation, target);
    if (problem) throw argumentError(kernel, index, ...problem);
    const address = target.context.interop.addressOf(allocation.memory);
    if (address === undefined || target.backend.info('address_bits') !== 64) {
      throw new SyclError(
        'feature_not_supported',
        `Kernel '${kernel.name}', parameter ${index}: ${allocation.kind} USM has no 64-bit address on ` +
          `${target.device.name}, so a struct cannot point at it. Make the pointer a parameter of its own.`,
      );
    }
    new DataView(bytes.buffer).setBigUint64(offset, address + BigInt(byteOffset), true);
    group.useUsm(view);
    return allocation.memory;
  });
  return new PointerStruct(bytes, reached);
}

function localArgument(
  group: CommandGroup,
  kernel: CompiledKernel,
  index: number,
  value: unknown,
): Argument | undefined {
  const state = localClaimOf(value, group);
  if (state) checkElement(kernel, index, state.element, 'a LocalAccessor');
  return state?.memory;
}

/** Refuses an image whose stand-in with four channels could give the kernel another result. */
function checkWidening(
  { images }: DeviceContext,
  { name, widening = 'seen' }: CompiledKernel,
  { handleType = 'read_write' }: Parameter,
  shape: ImageShape,
  values: readonly unknown[],
): void {
  if (!images.isWidened(shape)) return;
  const readsBorder =
    handleType.startsWith('read_only') && values.some((value) => modesOf(value)?.addressing === 'clamp');
  if (widening !== 'seen' && !readsBorder && !handleType.startsWith('read_write')) return;
  throw images.lackOf(
    shape,
    ` Four channels cannot stand in, as kernel '${name}' might tell: by a 'clamp' sampler, by the order of ` +
      'channels, by reading what it writes, or in code that sycl-node has not seen.',
  );
}

/** A kernel that only writes, or only reads, can take an accessor that may do both. */
function imageOrSampler(
  group: CommandGroup,
  kernel: CompiledKernel,
  index: number,
  values: readonly unknown[],
): Argument {
  const value = values[index];
  const parameter = kernel.parameters[index] as Parameter;
  const { handleType } = parameter;
  const isUnknown = parameter.kind === 'unknown';
  const modes = modesOf(value);
  if (modes && (isUnknown || handleType === 'sampler_t')) return group.queue.target.images.sampler(modes);
  const { requirement, shape } = imageClaimOf(value, group) ?? refuse(kernel, index, value);
  const type = `image${shape.size.length}d${shape.arraySize ? '_array' : ''}_t`;
  const accesses =
    requirement.mode === 'read_write'
      ? ['read_only', 'write_only', 'read_write']
      : [`${requirement.mode}_only`];
  if (isUnknown || accesses.some((access) => handleType === `${access} ${type}`)) {
    checkWidening(group.queue.target, kernel, parameter, shape, values);
    return requirement.span;
  }
  throw argumentError(
    kernel,
    index,
    expectation(parameter),
    `a '${requirement.mode}' accessor of a ${imageKindOf(shape)}`,
  );
}

function refuse(kernel: CompiledKernel, index: number, value: unknown): never {
  const parameter = kernel.parameters[index] as Parameter;
  let given = describe(value);
  if (parameter.kind === 'pointer' && isHostArray(value)) {
    checkStableArray(value, `Argument ${index} of kernel '${kernel.name}'`);
    given = `an ordinary ${given.replace(/^an? /, '')}. Allocate it with mallocShared, or wrap it in a Buffer`;
  } else if (given === 'a Buffer') {
    given = 'a Buffer. Pass buffer.getAccess(handler), inside queue.submit';
  }
  throw argumentError(kernel, index, expectation(parameter), given);
}

export function argumentFor(
  group: CommandGroup,
  kernel: CompiledKernel,
  index: number,
  values: readonly unknown[],
): Argument {
  const value = currentValueOf(values[index]);
  const { kind } = kernel.parameters[index] as Parameter;
  if (kind === 'opaque' || (kind === 'unknown' && (modesOf(value) ?? imageClaimOf(value, group)))) {
    return imageOrSampler(group, kernel, index, values);
  }
  if (kind === 'pointer' || kind === 'unknown') {
    const pointer = pointerArgument(group, kernel, index, value);
    if (pointer !== undefined) return pointer;
  }
  if (kind === 'local' || kind === 'unknown') {
    const local = localArgument(group, kernel, index, value);
    if (local) return local;
  }
  const struct = kind === 'struct' || kind === 'unknown' ? structWithPointers(value) : undefined;
  if (struct) return pointerStructArgument(group, kernel, index, struct);
  return kind === 'pointer' || kind === 'local'
    ? refuse(kernel, index, value)
    : valueArgument(
        kernel,
        index,
        (kind !== 'scalar' && kind !== 'vector' && structValueBytes(value)) || value,
      );
}

export function argumentsFor(group: CommandGroup, kernel: CompiledKernel, values: unknown): Argument[] {
  checkArgumentCount(kernel, values);
  const args = new Array<Argument>(kernel.parameters.length);
  for (let i = 0; i < args.length; i++) args[i] = argumentFor(group, kernel, i, values);
  return args;
}

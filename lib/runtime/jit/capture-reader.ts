// Reads a capture list: each entry's type, for finding a compiled kernel, and its value, for launching it.
import { Span } from '../../backend/operations.js';
import { isLargeWhole, numberWidths, partNames } from '../../compiler/signature.js';
import { isPlainObject } from '../../support/checks.js';
import { type OperatorName, identityIn } from '../../support/device-names.js';
import { SyclError, describe, mismatch } from '../../support/errors.js';
import { stateOf } from '../../support/hidden-state.js';
import { imageFormats } from '../../support/image-formats.js';
import { math } from '../../support/math.js';
import { type ElementType, bufferOf, checkStableArray, isHostArray } from '../../support/typed-arrays.js';
import { whyUnreachable } from '../actions/kernel-arguments.js';
import { usmViewOf } from '../memory/allocation.js';
import { structValueBytes } from '../memory/by-value.js';
import { type ImageClaim, imageClaimOf, localClaimOf, requirementOf } from '../submit/claims.js';
import type { CommandGroup } from '../submit/command-group.js';
import { Builtin, Factory, ReductionState } from './capturables.js';
import { Capture, type CapturedArray, textOf } from './capture.js';

const mostCaptures = 4096;

/** Two native handles may be of the same memory. */
const adoptedMemory = {};

const builtinNames = new Map<unknown, string>([
  ...Object.entries(math).map(([name, each]) => [each, `math.${name}`] as const),
  ...Object.getOwnPropertyNames(Math)
    .filter((name) => name !== 'random' && typeof Reflect.get(Math, name) === 'function')
    .map((name) => [Reflect.get(Math, name), `Math.${name}`] as const),
  [math, 'math'],
]);

function widthOf(value: number): number {
  if ((value | 0) === value)
    return value > 0 ? numberWidths.positive : Object.is(value, -0) ? numberWidths.float : numberWidths.int32;
  return Number.isSafeInteger(value) ? numberWidths.safeInteger : numberWidths.float;
}

function identityFor(name: OperatorName, { scalar, name: type }: ElementType): number | bigint {
  if (scalar.limits || !name.startsWith('bit')) return identityIn(name, scalar);
  throw new SyclError('invalid', `A reduction by '${name}' needs integers, not a ${type}.`);
}

export class CaptureReader {
  readonly list: Capture[] = [];
  /** Whether any array has 2^31 elements or more. Structs are indexed by their bytes. */
  isLarge = false;
  /** The alignment of the widest element. */
  alignment = 1;
  /** Whether two arrays may overlap. */
  sharesMemory = false;
  /** Whether two that may overlap differ in their type. */
  mixesTypes = false;
  /** For each array in global memory, what it has in common with all that may overlap it. */
  readonly #owners: object[] = [];
  readonly #ownersTypes: ElementType[] = [];

  constructor(
    private readonly group: CommandGroup,
    private readonly hasDouble: boolean,
  ) {}

  readAll(captures: unknown, parent = -1): this {
    if (!isPlainObject(captures))
      throw mismatch('invalid', "A kernel's capture list", 'an object, such as { x, y }', captures);
    for (const name in captures) {
      if (name.startsWith('#')) this.#refuse(name, 'has a name that starts with #');
      this.#read(name, parent, captures[name]);
    }
    return this;
  }

  #add(name: string, parent: number, kind: Capture['kind'], detail: string, value: unknown): Capture {
    const capture = new Capture(name, parent, kind, detail, value);
    if (this.list.push(capture) > mostCaptures)
      this.#refuse(name, `is past the limit of ${mostCaptures} captures`);
    return capture;
  }

  #refuse(name: string, problem: string): never {
    throw new SyclError('kernel_argument', `The capture '${name}' ${problem}.`);
  }

  #read(name: string, parent: number, value: unknown): void {
    if (typeof value === 'number') {
      const width = widthOf(value);
      this.#add(name, parent, 'number', this.#kindOfNumber(value, width), value).width = width;
    } else if (typeof value === 'object' && value !== null) {
      if (!this.#readArray(name, parent, value, name)) this.#readObject(name, parent, value);
    } else if (typeof value === 'function') {
      this.#readFunction(name, parent, value);
    } else if (typeof value === 'bigint') {
      if (value < -(2n ** 63n) || value >= 2n ** 64n) this.#refuse(name, 'does not fit in 64 bits');
      this.#add(name, parent, 'bigint', value >= 2n ** 63n ? 'unsigned' : 'signed', value);
    } else if (typeof value === 'boolean') {
      this.#add(name, parent, 'boolean', '', value);
    } else {
      this.#refuseValue(name, value);
    }
  }

  /** Numbers of different kinds never share a kernel. */
  #kindOfNumber(value: number, width: number): string {
    if (this.hasDouble) return isLargeWhole(value) ? 'large' : '';
    // Without doubles, a kernel for floats would round an integer.
    return width === numberWidths.float ? 'float' : '';
  }

  #refuseValue(name: string, value: unknown): never {
    const given = describe(value);
    if (isHostArray(value)) {
      checkStableArray(value, `The capture '${name}'`);
      this.#refuse(
        name,
        `is an ordinary ${given.replace(/^an? /, '')}. Allocate it with mallocShared, or wrap it in a Buffer`,
      );
    }
    if (/^an? (Buffer|SampledImage|UnsampledImage)$/.test(given)) {
      const owner = given === 'a Buffer' ? 'buffer' : 'image';
      this.#refuse(name, `is ${given}. Capture ${owner}.getAccess(handler), inside queue.submit`);
    }
    this.#refuse(
      name,
      `is ${given}. A kernel can capture USM, accessors, reductions, structs' values, numbers, bigints, booleans and functions`,
    );
  }

  /** False if the value is no kind of memory. */
  #readArray(name: string, parent: number, value: unknown, subject: string): boolean {
    const { group } = this;
    const usm = usmViewOf(value);
    if (usm) {
      const { allocation, element, byteOffset, byteLength } = usm;
      allocation.resource.requireOpen();
      const problem = whyUnreachable(allocation, group.queue.target);
      if (problem) this.#refuse(subject, `must be ${problem[0]}, but is ${problem[1]}`);
      group.useUsm(usm);
      this.#noteOwner(usm.anchor, element);
      const part = byteOffset === 0 ? undefined : new Span(undefined, byteOffset, byteLength).region;
      const memory = byteLength === 0 ? null : new Span(allocation.memory, 0, byteOffset + byteLength, part);
      const extents = [byteLength / element.bytes];
      this.#addArray(name, parent, 'global', {
        element,
        memory,
        offset: byteOffset / element.bytes,
        extents,
        shape: extents,
      });
      return true;
    }
    const requirement = requirementOf(value, group);
    if (requirement) {
      const { view, region, selection } = requirement;
      const { element, range: shape, storage } = view;
      this.#noteOwner(
        storage.user ? bufferOf(storage.user.array) : storage.home ? adoptedMemory : storage,
        element,
      );
      const memory = view.byteSize === 0 ? null : requirement.wholeSpan;
      const array = {
        element,
        memory,
        offset: region.offset / element.bytes,
        extents: selection.range,
        shape,
      };
      this.#addArray(name, parent, 'global', array).isReadOnly = !requirement.writes;
      return true;
    }
    const local = localClaimOf(value, group);
    if (local)
      this.#addArray(name, parent, 'local', {
        element: local.element,
        memory: local.memory,
        offset: 0,
        extents: local.range,
        shape: local.range,
      });
    return local !== undefined;
  }

  #noteOwner(owner: object, element: ElementType): void {
    const known = this.#owners.indexOf(owner);
    if (known >= 0) {
      this.sharesMemory = true;
      this.mixesTypes ||= this.#ownersTypes[known]?.name !== element.name;
    } else {
      this.#owners.push(owner);
      this.#ownersTypes.push(element);
    }
  }

  #addArray(name: string, parent: number, kind: 'global' | 'local', array: CapturedArray): Capture {
    const { element, memory, offset, extents } = array;
    const capture = this.#add(name, parent, kind, element.name, undefined);
    capture.array = array;
    capture.layout = element.layout;
    capture.width = offset > 0 ? 1 : 0;
    capture.dimensions = extents.length;
    this.isLarge ||= (memory?.byteLength ?? 0) >= 2 ** 31 * (element.layout ? 1 : element.bytes);
    this.alignment = Math.max(this.alignment, element.layout?.alignment ?? element.bytes);
    return capture;
  }

  #readObject(name: string, parent: number, value: object): void {
    const reduction = stateOf(value, ReductionState);
    if (reduction) return this.#readReduction(name, parent, reduction);
    if (structValueBytes(value)) return this.#readStruct(name, parent, value);
    const image = imageClaimOf(value, this.group);
    if (image) return this.#readImage(name, parent, image);
    // A bundler may copy the namespace.
    const isNamespace = stateOf((value as { atomicRef?: unknown }).atomicRef, Builtin)?.name === 'atomicRef';
    this.#add(
      name,
      parent,
      'builtin',
      isNamespace ? 'sycl' : (builtinNames.get(value) ?? this.#refuseValue(name, value)),
      value,
    );
  }

  #readStruct(name: string, parent: number, value: object): void {
    const index = this.list.length;
    this.#add(name, parent, Array.isArray(value) ? 'vector' : 'struct', '', value);
    for (const [field, part] of Object.entries(value) as [string, unknown][]) {
      if (typeof part === 'object') this.#readStruct(field, index, part as object);
      else this.#read(field, index, part);
    }
  }

  #readImage(
    name: string,
    parent: number,
    { requirement, shape: { format, size }, sampler }: ImageClaim,
  ): void {
    const { target } = this.group.queue;
    if (requirement.mode === 'read_write')
      this.#refuse(name, "is a 'read_write' accessor, but a kernel either reads an image or writes it");
    if (
      size.length === 3 &&
      target.device.has('image') &&
      requirement.writes &&
      !target.device.info('extensions').includes('cl_khr_3d_image_writes')
    ) {
      throw new SyclError(
        'feature_not_supported',
        `Kernels on ${target.device.name} can write only 1D and 2D images.`,
      );
    }
    const { channel } = imageFormats[format];
    const index = this.list.length;
    const capture = this.#add(
      name,
      parent,
      'image',
      channel === 'sint' ? 'int' : channel === 'uint' ? 'uint' : 'float',
      undefined,
    );
    capture.array = {
      element: requirement.view.element,
      memory: requirement.span,
      offset: 0,
      extents: size,
      shape: size,
    };
    capture.dimensions = size.length;
    capture.isReadOnly = !requirement.writes;
    if (sampler) this.#add(partNames.sampler, index, 'sampler', '', target.images.sampler(sampler));
  }

  #readFunction(name: string, parent: number, value: object): void {
    const builtin = stateOf(value, Builtin)?.name ?? builtinNames.get(value);
    if (builtin) return void this.#add(name, parent, 'builtin', builtin, value);
    const index = this.list.length;
    const factory = stateOf(value, Factory);
    this.#add(
      name,
      parent,
      factory ? 'factory' : 'function',
      textOf(factory?.make ?? value),
      factory?.make ?? value,
    );
    if (factory) this.readAll(factory.captures, index);
    const { identity } = value as { identity?: unknown };
    if (typeof identity === 'number' || typeof identity === 'bigint')
      this.#read(partNames.identity, index, identity);
  }

  #readReduction(
    name: string,
    parent: number,
    { target, operator, identity, keepsTarget }: ReductionState,
  ): void {
    if (parent >= 0) this.#refuse(name, "is a reduction, which must be in the kernel's own capture list");
    const index = this.list.length;
    const isNamed = typeof operator === 'string';
    this.#add(
      name,
      parent,
      'reduction',
      (keepsTarget ? 'keep' : 'replace') + (isNamed ? ` ${operator}` : ''),
      operator,
    );
    if (!this.#readArray(partNames.target, index, target, name)) this.#refuseValue(name, target);
    const { array, kind, isReadOnly } = this.list[index + 1] as Capture;
    const { element, extents } = array as CapturedArray;
    if (element.layout) this.#refuse(name, 'is a reduction, whose target cannot be a struct');
    if (kind === 'local' || extents.includes(0))
      this.#refuse(name, 'is a reduction, whose target must be an element of global memory');
    if (isReadOnly)
      throw new SyclError(
        'accessor',
        `The target of reduction '${name}' is a 'read' accessor. Give it the mode 'read_write'.`,
      );
    if (!isNamed) this.#readFunction(partNames.operator, index, operator);
    const neutral = identity ?? identityFor(operator as OperatorName, element);
    const wanted = element.name.startsWith('Big') ? 'bigint' : 'number';
    if (typeof neutral !== wanted)
      throw mismatch('invalid', `The identity of reduction '${name}'`, `a ${wanted}`, neutral);
    this.#read(partNames.identity, index, neutral);
  }
}
